-- Random requests for serve, over the rows and filters of sql/lib/agreement.sql.
\i sql/lib/agreement.sql
\i sql/lib/generators/odata.sql
\i sql/lib/generators/rsql.sql

-- How each language writes its parameters, as formats.
CREATE TABLE spellings (dialect text, filter text, selection text, sort text, ascending text, descending text, page text);
INSERT INTO spellings VALUES
    ('postgrest', '%s', 'select=%s', 'order=%s', '%s', '%s.desc', 'limit=%s&offset=%s'),
    ('directus', 'filter=%s', 'fields=%s', 'sort=%s', '%s', '-%s', 'limit=%s&offset=%s'),
    ('odata', '$filter=%s', '$select=%s', '$orderby=%s', '%s', '%s+desc', '$top=%s&$skip=%s'),
    ('faucet', 'filter=%s', 'fields=%s', 'order=%s', '%s', '%s+DESC', 'limit=%s&offset=%s'),
    ('rsql', 'filter=%s', 'fields=%s', '%s', 'sort=%s', 'sort=%s,desc', 'limit=%s&offset=%s'),
    ('instasent', '%s', NULL, '_sort=%s', '%s', '%s:-', '_limit=%s&_start=%s'),
    ('minimal', '%s', NULL, NULL, NULL, NULL, NULL),
    ('temba', '%s', NULL, NULL, NULL, NULL, NULL);

CREATE FUNCTION spelling(language text) RETURNS spellings STABLE RETURN (SELECT spellings FROM spellings WHERE dialect = language);

-- Joins parameters, and leaves out those that are NULL.
CREATE FUNCTION query_string(VARIADIC parameters text[]) RETURNS text RETURN array_to_string(parameters, '&');

-- NULL if the language lacks the parameter.
CREATE FUNCTION parameter(form text, VARIADIC arguments text[]) RETURNS text RETURN format(form, VARIADIC arguments);

-- The parameters for a filter in the language.
CREATE FUNCTION filter_parameters(dialect text, source text) RETURNS text
RETURN CASE WHEN dialect = 'instasent' AND source LIKE '{%' THEN '_q=' || url_encoded(source)
    WHEN (spelling(dialect)).filter = '%s' THEN source ELSE parameter((spelling(dialect)).filter, url_encoded(source)) END;

-- One or two sort keys, from columns that are full of ties and NULLs.
CREATE FUNCTION random_sort(language text) RETURNS text VOLATILE
RETURN (SELECT parameter(sort, string_agg(parameter(pick(ARRAY[ascending, descending]), key), CASE language WHEN 'rsql' THEN '&' ELSE ',' END))
        FROM spelling(language), (SELECT key FROM unnest('{flag,i,d,u}'::text[]) key ORDER BY random() LIMIT pick('{1,1,2}'::integer[])) keys
        GROUP BY sort);

-- The rows of an answer, whichever language shaped it.
CREATE FUNCTION rows_of(body json) RETURNS jsonb[]
RETURN ARRAY(SELECT jsonb_path_query(coalesce(body -> 'data', body -> 'value', body -> 'resource', body -> 'content', body)::jsonb, 'lax $[*]'));

CREATE FUNCTION column_of(items jsonb[], name text) RETURNS jsonb[] RETURN ARRAY(SELECT item -> name FROM unnest(items) item);

CREATE FUNCTION sorted(items anyarray) RETURNS anyarray LANGUAGE sql AS 'SELECT ARRAY(SELECT unnest(items) ORDER BY 1)';

CREATE FUNCTION shortest(texts text[]) RETURNS text RETURN (SELECT item FROM unnest(texts) item ORDER BY length(item), item LIMIT 1);
