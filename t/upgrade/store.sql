-- What a user could have stored with any release. It runs on the release, after that release's own
-- data/load.sql and sql/lib/helpers.sql. The filters are model-written.

CREATE EXTENSION amcheck SCHEMA addons;
CREATE ROLE reader;

-- Each row is a statement whose first value must stay the same. answers.sql runs them. The value may
-- hold neither a message nor SQL that was generated for a relation, since a release may change those.
CREATE TABLE questions (name text PRIMARY KEY, statement text NOT NULL);

-- What a statement gives first, or its SQLSTATE. Whatever it changed is undone.
CREATE FUNCTION attempt(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    result text;
BEGIN
    EXECUTE statement INTO result;
    RAISE SQLSTATE 'UNDO0';
EXCEPTION
    WHEN SQLSTATE 'UNDO0' THEN RETURN coalesce(result, 'NULL');
    WHEN OTHERS THEN RETURN SQLSTATE;
END $$;

-- A filter column: every case that the type accepts, with its indexes.

CREATE TABLE stored (name text PRIMARY KEY, filter filterlang.filter);

INSERT INTO stored
SELECT 'case ' || number, filterlang.parse(filter, dialect) FROM cases
WHERE (filterlang.validate(filter, dialect)).valid;

INSERT INTO stored VALUES ('null', NULL), ('white space', E'faucet:\r\n bio = ''tab\there \\. é''  ');
INSERT INTO stored SELECT 'compressed', filterlang.parse('name=eq.' || repeat('ab', 500000), 'postgrest');

-- Sources that 0.1.0 accepted and parse refuses as mistakes. They must still load.
CREATE TABLE mistakes (name text PRIMARY KEY, filter filterlang.filter);
INSERT INTO mistakes VALUES
    ('operator without the prefix', 'temba:age[lt]=5'),
    ('misspelled prefix', 'temba:fitler.age=30&filter.name=Bob'),
    ('plural prefix', 'directus:filters[age][_lt]=5&filter[name][_eq]=Bob'),
    ('condition beside a Faucet filter', 'faucet:?filter=id>0&id>1'),
    ('list in brackets', 'directus:filter[name][_nin]=["Ada","Ben"]'),
    ('unknown pattern flag', 'directus:filter[name][_regex]=/^ada$/gi'),
    ('wildcard that is not encoded', 'postgrest:name=like.%41%'),
    ('fragment that may be a value', 'postgrest:?name=neq.#fff'),
    ('condition on limit', 'postgrest:limit=lt.500'),
    ('condition on order', 'postgrest:order=gt.1&name=eq.Bob');
INSERT INTO stored TABLE mistakes;

CREATE INDEX stored_btree ON stored (filter) WHERE name <> 'compressed';
CREATE INDEX stored_hash ON stored USING hash (filter);
CREATE INDEX stored_dialect ON stored (filterlang.dialect(filter), md5(filterlang.source(filter)));
ANALYZE stored;

CREATE TABLE mistaken (id integer, age integer, rule filterlang.filter DEFAULT 'temba:age[lt]=5',
    history filterlang.filter[] DEFAULT '{postgrest:limit=lt.500}');
INSERT INTO mistaken VALUES (1, 30);
CREATE VIEW mistaken_view AS SELECT id FROM mistaken m WHERE filterlang.row_matches(m, 'temba:age[lt]=5');
CREATE POLICY mistaken ON mistaken USING (filterlang.row_matches(mistaken, 'postgrest:limit=lt.500'));
ALTER TABLE mistaken ENABLE ROW LEVEL SECURITY;
GRANT SELECT ON mistaken, mistaken_view TO reader;
CREATE TABLE mistaken_check (age integer, CHECK (filterlang.row_matches(mistaken_check, 'temba:age[lt]=5')));

-- After 0.1.0 only a restore can fill these two, and these are its settings.
SET check_function_bodies = off;
SET row_security = off;
INSERT INTO mistaken_check VALUES (30);
CREATE MATERIALIZED VIEW mistaken_rows AS TABLE mistaken_view;
RESET check_function_bodies;
RESET row_security;

INSERT INTO questions VALUES ('rows under a mistaken constraint', 'SELECT age::text FROM mistaken_check');
INSERT INTO questions VALUES ('rows of a mistaken materialized view', 'SELECT id::text FROM mistaken_rows');
INSERT INTO questions VALUES ('mistakes in defaults', 'SELECT m::text FROM mistaken m');

-- Views: for each filter, one that calls the extension and one made of to_sql's text.

CREATE TABLE viewed AS
SELECT 'case ' || number AS name, "table" AS relation, dialect || ':' || filter AS filter,
    coalesce(variables, '{}') AS variables, "only"
FROM cases WHERE status IS NULL;

-- These make to_sql call its helper functions, and json_matches in each way.
INSERT INTO viewed (name, relation, filter, variables)
SELECT 'helper ' || row_number() OVER (), relation, filter, '{"CURRENT_USER": "beer", "CURRENT_ROLES": ["red", "x"]}'
FROM (VALUES
    ('people', 'temba:filter.name[regex]=^[AB]'),
    ('people', 'likha:{"name": {"_regex": "^A"}, "zip": {"_gt": 9}}'),
    ('people', 'faucet:zip > 10115'),
    ('people', 'likha:{"attributes": {"drink": "beer"}}'),
    ('people', 'temba:filter.attributes[exists]=true'),
    ('people', 'likha:{"attributes": {"drink": "$CURRENT_USER"}}'),
    ('people', 'likha:{"attributes": {"drink": {"_nin": ["beer", "wine"]}}}'),
    ('people', 'likha:filter[attributes][level][_between]=2,7'),
    ('people', 'likha:{"tags": {"_some": {"_in": "$CURRENT_ROLES"}}}'),
    ('people', 'likha:{"tags": {"_none": {"_eq": "red"}}}'),
    ('people', 'likha:{"count(tags)": {"_gt": 1}}'),
    ('people', 'postgrest:attributes->>drink=eq.beer'),
    ('people', 'postgrest:tags=cs.["red"]'),
    ('docs', 'likha:{"doc": {"address": {"city": {"_icontains": "BER"}}}}'),
    ('docs', 'likha:{"doc": {"year(date)": 2026}}'),
    ('docs', 'likha:{"doc": {"date": {"_lt": "$NOW(+100 years)"}}}'),
    ('moments', 'likha:{"year(at)": 2026}'),
    ('gadgets', 'likha:{"extra": {"a": {"b": 1}}}'),
    ('gadgets', 'postgrest:extent->width=gt.5')
) helpers (relation, filter);

CREATE TABLE moments (id integer PRIMARY KEY, at jsonb);
INSERT INTO moments VALUES (1, '"2026-03-04T05:06:07Z"'), (2, '"2025-12-31"'), (3, '"soon"'), (4, NULL);

-- Stores a view, and the question that reads it.
CREATE PROCEDURE store_view(kind text, name text, query text) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('CREATE %s %I AS %s', kind, name, query);
    INSERT INTO questions VALUES (name, format('SELECT array_agg(v::text ORDER BY v::text) FROM %I v', name));
END $$;

DO $$
DECLARE
    v record;
    condition text;
    query text;
BEGIN
    FOR v IN TABLE viewed LOOP
        IF v."only" = 'document' OR (v.relation = 'docs' AND v.name LIKE 'case %') THEN
            CALL store_view('VIEW', v.name || ' matches', format('SELECT id, filterlang.matches(%s, %L, %L) FROM %I t',
                CASE v.relation WHEN 'docs' THEN 'doc' ELSE 'as_document(t)' END, v.filter, v.variables, v.relation));
            CONTINUE;
        END IF;
        condition := filterlang.to_sql(v.filter::filterlang.filter, v.relation::regclass, 't', v.variables);
        query := format('SELECT id, %s AS by_text, filterlang.row_matches(t, %L, %L) AS by_call FROM %I t',
            condition, v.filter, v.variables, v.relation);
        CALL store_view('VIEW', v.name || ' view', query);
        IF condition LIKE '%filterlang.%' THEN
            CALL store_view('MATERIALIZED VIEW', v.name || ' materialized', query);
            -- An application may keep the text itself, and have it parsed on each use.
            INSERT INTO questions VALUES (v.name || ' text', format('SELECT ids_where(%L, %L)', v.relation, condition));
        END IF;
    END LOOP;
END $$;

-- The release documents as_instant among those helpers, though no filter above leads to it.
CALL store_view('VIEW', 'instants', 'SELECT id, filterlang.as_instant(at) FROM moments');
CALL store_view('MATERIALIZED VIEW', 'instants materialized', 'SELECT id, filterlang.as_instant(at) FROM moments');

-- The rows that to_prepared's condition finds, if that many other parameters come before its own.
CREATE FUNCTION prepared_ids(relation regclass, condition text, params text[], before integer DEFAULT 0)
RETURNS integer[] LANGUAGE plpgsql AS $$
DECLARE
    ids integer[];
BEGIN
    IF EXISTS (SELECT FROM pg_prepared_statements WHERE name = 'prepared_ids') THEN
        DEALLOCATE prepared_ids;
    END IF;
    EXECUTE format('PREPARE prepared_ids (%sunknown) AS SELECT ARRAY(SELECT id FROM %s WHERE %s ORDER BY 1)',
        repeat('text, ', before), relation, condition);
    EXECUTE format('EXECUTE prepared_ids (%s%s)', repeat('NULL, ', before),
        (SELECT string_agg(quote_literal(value), ', ') FROM unnest(params) value)) INTO ids;
    RETURN ids;
END $$;

-- Calls that rely on default arguments, argument names and untyped literals. They are resolved
-- again on restore, or on each use, so a new overload could make one ambiguous.
CREATE PROCEDURE store_calls(prefix text, queries text) LANGUAGE plpgsql AS $$
DECLARE
    call record;
BEGIN
    FOR call IN SELECT prefix || ' ' || number AS name, query FROM lines(queries) WITH ORDINALITY calls (query, number) LOOP
        CALL store_view('VIEW', call.name, call.query);
        INSERT INTO questions VALUES (call.name || ' text',
            format('SELECT array_agg(q::text ORDER BY q::text) FROM (%s) q', call.query));
    END LOOP;
END $$;

CALL store_calls('call', $$
    SELECT id FROM docs WHERE filterlang.matches(doc, 'temba:filter.age=30')
    SELECT id FROM docs WHERE filterlang.matches(filter => 'temba:filter.age=30', document => doc)
    SELECT filterlang.matches('{"a": 1}', 'minimal:a=eq.1')
    SELECT id FROM people p WHERE filterlang.row_matches(p, 'faucet:age > 21')
    SELECT id FROM people p WHERE filterlang.row_matches(value => p, filter => filterlang.parse('age > 21', 'faucet'))
    SELECT ids_where('people', filterlang.to_sql('faucet:age > 21'))
    SELECT ids_where('people', filterlang.to_sql('faucet:age > 21', 'people'))
    SELECT ids_where('people', filterlang.to_sql('faucet:age > 21', relation => 'people', alias => 't'))
    SELECT * FROM filterlang.to_prepared('faucet:age > 21')
    SELECT * FROM filterlang.to_prepared('faucet:age > 21', placeholders => '?')
    SELECT prepared_ids('people', sql, params, 2) FROM filterlang.to_prepared('faucet:age > 21', 'people', first_number => 3)
    SELECT * FROM filterlang.validate('age > 21', 'faucet')
    SELECT valid, status, code, location FROM filterlang.validate('agee > 21', 'faucet', 'people')
    SELECT filterlang.fields('faucet:age > 21 OR name = ''Bob''')
    SELECT filterlang.restrict('faucet:age > 21', '{age}')
    SELECT filterlang.tree('faucet:age > 21') IS NOT NULL AS has_tree
    SELECT filterlang.current_variables()
    SELECT * FROM filterlang.parse_request('select=id&age=gt.21&order=name&limit=2', 'postgrest')
    SELECT id FROM filterlang.query(NULL::people, 'age=gt.21&order=id&limit=3', 'postgrest')
    SELECT status, body FROM filterlang.serve('people', 'postgrest', 'GET', 'select=id&age=gt.64')
    SELECT status, body FROM filterlang.serve('people', 'directus', 'GET', '', allowed_fields => '{id}', max_rows => 2)
$$);

CREATE FUNCTION people_matching(rule filterlang.filter DEFAULT 'faucet:age > 64') RETURNS integer[] STABLE
RETURN ARRAY(SELECT id FROM people p WHERE filterlang.row_matches(p, rule) ORDER BY id);
INSERT INTO questions VALUES ('function body', 'SELECT people_matching()');

-- Policies: a constant filter, variables, a rules table, a relation and a document.

CREATE TABLE rules (role name, rule filterlang.filter);
INSERT INTO rules VALUES ('reader', 'likha:{"_or": [{"city": {"name": "Berlin"}}, {"id": "$CURRENT_USER"}]}');

CREATE POLICY constant ON cities USING (filterlang.row_matches(cities, 'postgrest:name=neq.Madrid'));
CREATE POLICY variables ON people USING (filterlang.row_matches(people,
    'likha:{"_or": [{"id": "$CURRENT_USER"}, {"role": {"_in": "$CURRENT_ROLES"}}]}'));
CREATE POLICY rules_table ON authors
    USING (filterlang.row_matches(authors, (SELECT rule FROM rules WHERE role = current_user)));
CREATE POLICY relation ON articles
    USING (filterlang.row_matches(articles, 'likha:{"categories": {"_some": {"name": "Recipe"}}}'))
    WITH CHECK (filterlang.row_matches(articles, 'faucet:views >= 0'));
CREATE POLICY document ON docs USING (filterlang.matches(doc, 'temba:filter.age[gte]=21'));
CREATE INDEX ON docs USING gin (doc);

SELECT format('ALTER TABLE %I ENABLE ROW LEVEL SECURITY', name)
FROM unnest('{cities,people,authors,articles,docs}'::text[]) name \gexec
GRANT SELECT, UPDATE ON cities, people, authors, articles, docs, categories, rules TO reader;

CREATE FUNCTION as_reader(statement text) RETURNS text LANGUAGE sql
SET role = reader SET filterlang.variables = '{"CURRENT_USER": 3, "CURRENT_ROLES": ["editor"]}'
AS 'SELECT attempt(statement)';

INSERT INTO questions
SELECT 'policy on ' || name, format('SELECT as_reader(%L)', format('SELECT array_agg(id ORDER BY id) FROM %I', name))
FROM unnest('{cities,people,authors,articles,docs}'::text[]) name;
INSERT INTO questions VALUES
    ('policy refuses a write', $$SELECT as_reader('UPDATE articles SET views = -1 RETURNING id')$$);

-- Constraints, generated columns and expression indexes.

CREATE DOMAIN adult AS jsonb CHECK (filterlang.matches(VALUE, 'minimal:age=gt.17'));
CREATE TABLE orders (
    id       integer PRIMARY KEY,
    quantity integer,
    code     text CHECK (filterlang.regex_matches(code, '^\d+$')),
    details  jsonb CHECK (filterlang.matches(details, 'likha:{"state": {"_in": ["open", "paid"]}}')),
    buyer    adult,
    search   filterlang.filter CHECK (filterlang.restrict(search, '{name}') IS NOT NULL),
    reads    text[] GENERATED ALWAYS AS (filterlang.fields(search)) STORED,
    CONSTRAINT some_quantity CHECK (filterlang.row_matches(orders, 'faucet:quantity BETWEEN 1 AND 99'))
);
CREATE INDEX ON orders (filterlang.as_number(code), filterlang.as_instant(details -> 'at'))
    WHERE filterlang.regex_matches(code, '^0');
INSERT INTO orders VALUES
    (1, 5, '007', '{"state": "open", "at": "2026-01-02T03:04:05+01:00"}', '{"age": 30}', 'minimal:name=eq.a');

INSERT INTO questions
SELECT 'constraint on ' || change, format('SELECT attempt(%L)', format('UPDATE orders SET %s RETURNING reads', change))
FROM lines($$
    quantity = 6
    quantity = 100
    code = 'x'
    details = '{"state": "lost"}'
    buyer = '{"age": 17}'
$$) change;
