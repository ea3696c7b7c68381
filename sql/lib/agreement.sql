-- Random rows and random filters in every dialect, and a count of where the routes differ.
-- Where docs/semantics.md says that documents and tables differ, the routes on each are compared only with each other.

CREATE FUNCTION pick(choices anyarray) RETURNS anyelement LANGUAGE sql VOLATILE
AS 'SELECT choices[1 + floor(random() * cardinality(choices))]';

-- Text made to be mistaken for syntax, in SQL, LIKE, arrays, JSON, jsonpath or a URL.
CREATE FUNCTION random_text() RETURNS text VOLATILE
RETURN (SELECT coalesce(string_agg(pick(ARRAY['a', 'a', 'A', 'b', 'é', 'É', '1', '0', '🙂', ' ', '''', '"', '\', '%', '_', '?', '$1', ',', '|',
            '&', '=', '+', '{', '}', '(', ')', '*', '.', ';--', '/*', E'\n', E'\x01', 'NULL', '!']), ''), '')
        FROM generate_series(1, pick('{0,1,1,1,2,2,3}'::integer[])));

CREATE FUNCTION random_value(kind text) RETURNS text LANGUAGE plpgsql VOLATILE AS $$
BEGIN
    RETURN CASE kind
        WHEN 'text' THEN random_text()
        WHEN 'integer' THEN pick('{-1,0,1,2,3,10,32767}'::text[])
        WHEN 'number' THEN pick('{-1,-0.5,0,1,1.5,2.0,3,1e1,0.1,32768,3000000000,1e20}'::text[])
        WHEN 'boolean' THEN pick('{true,false}'::text[])
        WHEN 'date' THEN pick('{2025-12-31,2026-01-01,2026-01-02,2026-03-29}'::text[])
        WHEN 'time' THEN random_value('date') || pick('{"",T00:00:00Z,T01:00+01:00,T23:30:00.5-02:00," 12:00"}'::text[])
        WHEN 'uuid' THEN '00000000-0000-4000-8000-00000000000' || pick('{1,2,a}'::text[])
        ELSE random_value(pick('{text,number,boolean,time}'::text[]))
    END;
END $$;

CREATE FUNCTION random_json(depth integer) RETURNS jsonb LANGUAGE plpgsql VOLATILE AS $$
BEGIN
    RETURN CASE pick(CASE depth WHEN 0 THEN '{1,2,3}' ELSE '{1,2,3,4,4,4,4,4,5}'::integer[] END)
        WHEN 1 THEN to_jsonb(random_value('any'))
        WHEN 2 THEN random_value('number')::jsonb
        WHEN 3 THEN pick('{true,false,"null",[]}'::text[])::jsonb
        WHEN 4 THEN jsonb_build_object(pick('{k,k,x}'::text[]), random_json(0), 'o', random_json(depth - 1))
        ELSE jsonb_build_array(random_json(depth - 1), random_json(depth - 1))
    END;
END $$;

CREATE FUNCTION sometimes(kind text) RETURNS text VOLATILE RETURN CASE WHEN random() < 0.85 THEN random_value(kind) END;

CREATE FUNCTION random_array(kind text) RETURNS text[] VOLATILE
RETURN CASE WHEN random() < 0.85 THEN ARRAY(SELECT sometimes(kind) FROM generate_series(1, pick('{0,1,2,4}'::integer[]))) END;

-- An array of objects that have some of a sample's fields, and at times such an array of their own.
CREATE FUNCTION random_members(depth integer) RETURNS jsonb LANGUAGE plpgsql VOLATILE AS $$
BEGIN
    IF depth = 0 OR random() < 0.15 THEN
        RETURN pick('{NULL,"null",[1]}'::text[])::jsonb;
    END IF;
    RETURN (SELECT coalesce(jsonb_agg(jsonb_build_object('s', sometimes('text'), 'i', sometimes('integer')::integer,
                'flag', sometimes('boolean')::boolean, 'j', random_json(1), 'members', random_members(depth - 1))), '[]')
            FROM generate_series(1, pick('{0,1,2,4}'::integer[])));
END $$;

CREATE TABLE samples (id integer PRIMARY KEY, s text, "it's ""odd"" $1?" varchar(20), i smallint, b bigint, n numeric, f float8, flag boolean,
    d date, ts timestamptz, u uuid, j jsonb, members jsonb, parent integer REFERENCES samples,
    integers integer[], texts text[], properties jsonb);
CREATE TABLE sample_notes (LIKE samples, FOREIGN KEY (parent) REFERENCES samples);
CREATE INDEX ON samples (s);
CREATE INDEX ON samples (lower(s));
CREATE INDEX ON samples (i, b);
CREATE INDEX ON samples (n);
CREATE INDEX ON samples (d);
CREATE INDEX ON samples (ts);
CREATE INDEX ON samples USING gin (j);
CREATE INDEX ON samples USING gin (integers);
CREATE TABLE sample_documents (id integer, doc jsonb);
CREATE INDEX ON sample_documents USING gin (doc jsonb_path_ops);

CREATE PROCEDURE fill_samples() LANGUAGE sql AS $$
    DELETE FROM sample_notes;
    DELETE FROM samples;
    DELETE FROM sample_documents;
    INSERT INTO samples
    SELECT id, sometimes('text'), sometimes('text'), sometimes('integer')::smallint, sometimes('integer')::bigint,
        sometimes('number')::numeric, sometimes('number')::float8, sometimes('boolean')::boolean, sometimes('date')::date,
        filterlang.as_instant(to_jsonb(sometimes('time'))), sometimes('uuid')::uuid, CASE WHEN random() < 0.9 THEN random_json(2) END,
        random_members(2), CASE WHEN random() < 0.75 THEN 1 + floor(random() * 25) END,
        random_array('integer')::integer[], random_array('text'), CASE WHEN random() < 0.85 THEN jsonb_build_object('k', random_json(0)) END
    FROM generate_series(1, 40) id;
    INSERT INTO sample_notes SELECT * FROM samples;
    UPDATE sample_notes SET parent = 15 + floor(random() * 25) WHERE parent IS NOT NULL;
    INSERT INTO sample_documents SELECT id, as_document(sample) FROM samples sample;
$$;

CREATE FUNCTION url_encoded(value text) RETURNS text
RETURN upper(regexp_replace(encode(convert_to(value, 'UTF8'), 'hex'), '(..)', '%\1', 'g'));

CREATE FUNCTION quoted(value text, quote text, escape text) RETURNS text
RETURN quote || replace(CASE escape WHEN '\' THEN replace(value, '\', '\\') ELSE value END, quote, escape || quote) || quote;

-- A value as JSON, and as a bare number or boolean if it can be one and chance has it so.
CREATE FUNCTION json_value_of(value text) RETURNS text VOLATILE
RETURN CASE WHEN value ~ '^(true|false|-?(0|[1-9]\d*)(\.\d+)?(e\d+)?)$' AND random() < 0.5 THEN value ELSE to_json(value)::text END;

CREATE FUNCTION random_condition(dialect text, in_tree boolean) RETURNS text LANGUAGE plpgsql VOLATILE AS $$
DECLARE
    field text[] := string_to_array(pick(ARRAY['text:s', 'text:s', 'text:it''s "odd" $1?', 'number:i', 'integer:i', 'integer:b', 'number:n',
        'number:f', 'boolean:flag', 'date:d', 'uuid:u'] || CASE WHEN dialect <> 'temba' THEN '{time:d,time:ts}'::text[] END
        || CASE WHEN dialect <> 'minimal' THEN '{any:j:k,any:j:k,any:j:o:k}'::text[] END), ':');
    path text[] := field[2:];
    is_text boolean := field[1] IN ('text', 'any');
    a text := random_value(field[1]);
    b text := random_value(field[1]);
    list text[] := ARRAY(SELECT random_value(field[1]) FROM generate_series(1, pick('{1,2,6}'::integer[])));
    op text;
    rule text;
BEGIN
    CASE dialect
    WHEN 'temba' THEN
        op := pick('{eq,neq,gt,gte,lt,lte,in,nin,contains,startsWith,endsWith,regex}'::text[]);
        RETURN url_encoded(format('filter.%s[%s]', array_to_string(path, '.'), op)) || '=' || url_encoded(CASE
            WHEN op ~ 'in$' THEN array_to_string(list, ',') WHEN op = 'regex' THEN pick('{^a,(?i)é,\\d$,.}'::text[]) ELSE a END);
    WHEN 'minimal' THEN
        op := pick('{eq,ne,lt,gt,le,ge,in,nin}'::text[] || CASE WHEN is_text THEN '{li,rli,nli,il}'::text[] END);
        RETURN url_encoded(path[1]) || '=' || op || '.' || url_encoded(CASE WHEN op ~ 'in$' THEN array_to_string(list, ',') ELSE a END);
    WHEN 'faucet' THEN
        op := pick('{=,!=,<,<=,>,>=,IN,NOT IN,BETWEEN,NOT BETWEEN,IS NULL,IS NOT NULL}'::text[]
            || CASE WHEN is_text THEN '{LIKE,NOT ILIKE,CONTAINS,STARTS WITH,NOT ENDS WITH}'::text[] END);
        RETURN (SELECT string_agg(quoted(step, '"', '"'), '.') FROM unnest(path) step) || ' ' || op || ' ' || CASE
            WHEN op ~ 'NULL' THEN ''
            WHEN op ~ 'IN$' THEN (SELECT '(' || string_agg(quoted(item, '''', ''''), ',') || ')' FROM unnest(list) item)
            WHEN op ~ 'BETWEEN' THEN quoted(a, '''', '''') || ' AND ' || quoted(b, '''', '''')
            WHEN op ~ '^[=!<>]' AND json_value_of(a) = a THEN a
            ELSE quoted(a, '''', '''') END;
    WHEN 'instasent' THEN
        op := pick('{eq,ne,lt,lte,gt,gte,in,nin,range,between,betweeneq,exists}'::text[]
            || CASE WHEN is_text THEN '{eqi,nei,ini,nini,contains,ncontainsi,startsi,ends}'::text[] END);
        list := CASE WHEN op = 'exists' THEN ARRAY[random_value('boolean')] WHEN op ~ 'range|between' THEN ARRAY[a, b]
                     WHEN op ~ '^(eq|ne|lt|gt)' THEN ARRAY[a] ELSE list END;
        IF NOT in_tree THEN
            RETURN url_encoded(array_to_string(path, '*') || '_' || op) || '=' || url_encoded(array_to_string(list, '|'));
        END IF;
        RETURN format('{"field": %s, "operator": "%s", "value": %s}', to_json(array_to_string(path, '*')), op,
            (SELECT format(CASE count(*) WHEN 1 THEN '%s' ELSE '[%s]' END, string_agg(json_value_of(item), ',')) FROM unnest(list) item));
    WHEN 'directus' THEN
        op := pick('{eq,neq,lt,lte,gt,gte,in,nin,between,nbetween,null,nnull,empty,nempty}'::text[]
            || CASE WHEN is_text THEN '{ieq,nieq,contains,nicontains,istarts_with,nstarts_with,ends_with,niends_with}'::text[] END);
        rule := CASE WHEN op ~ 'null|empty' THEN random_value('boolean')
            WHEN op ~ 'between' THEN format('[%s,%s]', json_value_of(a), json_value_of(b))
            WHEN random() < 0.3 THEN format('"$CURRENT_USER.%s%s"', replace(field[1], 'number', 'integer'), pick('{"","",s,x}'::text[]))
            WHEN op ~ 'in$' THEN (SELECT '[' || string_agg(json_value_of(item), ',') || pick('{],],",null]"}'::text[]) FROM unnest(list) item)
            ELSE json_value_of(a) END;
        IF field[1] = 'time' AND random() < 0.3 THEN
            RETURN format('{"%s(%s)": {"_%s": %s}}', pick('{year,month,week,day,weekday,hour,second}'::text[]), path[1],
                pick('{eq,gt,nin}'::text[]), pick('{0,1,12,2026}'::text[]));
        END IF;
        rule := format('{"_%s": %s}', op, rule);
        FOR step IN REVERSE cardinality(path) .. 1 LOOP
            rule := format('{%s: %s}', to_json(path[step]), rule);
        END LOOP;
        RETURN rule;
    WHEN 'postgrest' THEN
        op := pick('{eq,neq,lt,gte,in,is,isdistinct,gt(any),lte(all)}'::text[] || CASE WHEN is_text THEN '{like,ilike(any)}'::text[] END);
        rule := pick('{"",not.}'::text[]) || op || '.' || CASE
            WHEN op = 'is' THEN 'null'
            WHEN op = 'in' THEN (SELECT '(' || string_agg(quoted(item, '"', '\'), ',') || ')' FROM unnest(list) item)
            ELSE quoted(CASE WHEN op ~ '\(' THEN list::text ELSE a END, '"', '\') END;
        RETURN regexp_replace((SELECT string_agg(quoted(step, '"', '\'), '->') FROM unnest(path) step), '->("\w+")$', '->>\1') || '.' || rule;
    END CASE;
END $$;

-- A Directus condition that uses a variable, as a value or as the field.
CREATE FUNCTION random_variable_condition() RETURNS text VOLATILE
RETURN format(pick(ARRAY[
    '{"i": {"_%1$s": "$CURRENT_USER.integer"}}',
    '{"i": {"_%1$s": "$CURRENT_ROLE"}}',
    '{"i": {"_%2$s": "$CURRENT_USER.integers"}}',
    '{"i": {"_%2$s": ["$CURRENT_ROLES", %3$s]}}',
    '{"i": {"_%2$s": "$CURRENT_ROLES.level"}}',
    '{"flag": "$CURRENT_USER.boolean"}',
    '{"j": {"k": {"_%1$s": "$CURRENT_USER.any"}}}',
    '{"$CURRENT_USER.integer": {"_%1$s": %3$s}}',
    '{"$CURRENT_USER.integer": {"_null": %4$s}}',
    '{"$CURRENT_USER": {"integer": {"_%1$s": "$CURRENT_ROLE"}}}',
    '{"$CURRENT_USER": {"integers": {"_none": {"_%1$s": %3$s}}}}',
    '{"$CURRENT_ROLE.id": {"_%1$s": %3$s}}',
    '{"$CURRENT_ROLES.level": {"_%1$s": %3$s}}',
    '{"$CURRENT_ROLES": {"_none": {"level": {"_%1$s": %3$s}}}}']),
    pick('{eq,neq,lt,gte}'::text[]), pick('{in,nin}'::text[]), random_value('integer'), random_value('boolean'));

-- A Directus rule with quantifiers, for a row of samples or of sample_notes, or for one of their members.
CREATE FUNCTION random_quantified(scope text, depth integer) RETURNS text LANGUAGE plpgsql VOLATILE AS $$
DECLARE
    field text := pick(CASE scope WHEN 'samples' THEN '{members,members,parent,samples,sample_notes}'
                                  WHEN 'sample_notes' THEN '{members,parent}' ELSE '{members}'::text[] END);
    inner_scope text := CASE field WHEN 'parent' THEN 'samples' ELSE field END;
    quantifier text := CASE field WHEN 'parent' THEN '%s' ELSE pick(ARRAY['%s', '{"_some": %s}', '{"_none": %s}', '{"_none": %s}']) END;
BEGIN
    IF random() < 0.2 THEN
        RETURN format('{"_%s": [%s,%s]}', pick('{and,or}'::text[]), random_quantified(scope, depth), random_quantified(scope, 0));
    ELSIF depth = 0 THEN
        RETURN CASE WHEN random() < 0.7 THEN random_variable_condition() ELSE random_condition('directus', true) END;
    END IF;
    RETURN format('{"%s": %s}', field, format(quantifier, random_quantified(inner_scope, floor(random() * depth)::integer)));
END $$;

CREATE FUNCTION random_tree(dialect text, depth integer) RETURNS text LANGUAGE plpgsql VOLATILE AS $$
DECLARE
    joiner text := pick('{and,or,or}'::text[]);
    parts text[];
BEGIN
    IF depth = 0 OR random() < 0.4 THEN
        RETURN random_condition(dialect, true);
    END IF;
    parts := ARRAY[random_tree(dialect, depth - 1), random_tree(dialect, depth - 1)];
    RETURN CASE dialect
        WHEN 'faucet' THEN format('%s(%s %s %s)', pick('{"","NOT "}'::text[]), parts[1], joiner, parts[2])
        WHEN 'instasent' THEN format('{"field": "", "operator": "%s", "value": [%s,%s]}', joiner, parts[1], parts[2])
        WHEN 'directus' THEN format('{"_%s": [%s,%s]}', joiner, parts[1], parts[2])
        ELSE format('%s%s(%s,%s)', pick('{"",not.}'::text[]), joiner, parts[1], parts[2]) END;
END $$;

CREATE FUNCTION random_vendor_source(dialect text) RETURNS text VOLATILE
RETURN CASE
    WHEN dialect IN ('temba', 'minimal') OR (dialect = 'instasent' AND random() < 0.5)
        THEN concat_ws('&', random_condition(dialect, false), CASE WHEN random() < 0.3 THEN random_condition(dialect, false) END)
    WHEN dialect = 'instasent' THEN format('{"filter": [%s]}', random_tree(dialect, 2))
    WHEN dialect = 'postgrest' THEN 'and=' || url_encoded('(' || random_tree(dialect, 2) || ')')
    WHEN dialect = 'directus' AND random() < 0.5 THEN random_quantified('samples', 3)
    ELSE random_tree(dialect, 2) END;

CREATE FUNCTION vendor_dialects() RETURNS text[] RETURN '{temba,minimal,faucet,instasent,directus,postgrest}'::text[];

-- Every other dialect has its generator, random_DIALECT_source(), in sql/lib/generators/DIALECT.sql.
CREATE FUNCTION random_source(dialect text, OUT source text) LANGUAGE plpgsql VOLATILE AS $$
BEGIN
    IF dialect = ANY (vendor_dialects()) THEN
        source := random_vendor_source(dialect);
    ELSE
        EXECUTE format('SELECT random_%s_source()', dialect) INTO source;
    END IF;
END $$;

-- Each kind of value under its own name, and a list of them under that name and "s": at the top, since OData's
-- variables have no paths, and again in CURRENT_USER. Then a role, and a list of roles.
CREATE FUNCTION random_variables() RETURNS jsonb VOLATILE
RETURN (SELECT kinds || jsonb_build_object('CURRENT_USER', kinds)
        FROM (SELECT jsonb_object_agg(kind, json_value_of(random_value(kind))::jsonb)
                || jsonb_object_agg(kind || 's', ARRAY(SELECT random_value(kind) FROM generate_series(1, pick('{0,1,5}'::integer[]))))
              FROM unnest('{text,integer,boolean,date,time,uuid,any}'::text[]) kind) made (kinds))
    || jsonb_build_object('CURRENT_ROLE', random_value('integer')::integer, 'CURRENT_ROLES', ARRAY(
        SELECT jsonb_build_object('id', random_value('integer')::integer, 'level', random_value('integer')::integer)
        FROM generate_series(1, pick('{0,1,2,3}'::integer[]))));

-- The path of a field or a variable, which ast writes as a name or an array.
CREATE FUNCTION steps_of(named jsonb) RETURNS text[] RETURN ARRAY(SELECT jsonb_path_query(named, 'lax $[*]') #>> '{}');

-- The variables without one that the filter uses, or without a part or an item of it. NULL if it uses none that is bound.
CREATE FUNCTION with_one_unbound(variables jsonb, filter filterlang.filter) RETURNS jsonb LANGUAGE plpgsql VOLATILE AS $$
DECLARE
    named jsonb := pick(ARRAY(SELECT jsonb_path_query(filterlang.to_ast(filter), 'strict $.**.variable')));
    path text[];
    step text;
    is_item boolean;
BEGIN
    FOREACH step IN ARRAY steps_of(named) LOOP
        path := path || step;
        is_item := jsonb_typeof(variables #> path) = 'array' AND random() < 0.6;
        IF is_item THEN
            path := path || '0'::text;
        END IF;
        EXIT WHEN jsonb_typeof(variables #> path) <> 'object' OR random() < 0.2;
    END LOOP;

    -- A list that loses an item is a shorter list, and is still bound.
    RETURN nullif(CASE WHEN is_item OR random() < 0.5 THEN jsonb_set(variables, path, 'null', false) ELSE variables #- path END, variables);
END $$;

CREATE FUNCTION reads_related_rows(filter filterlang.filter) RETURNS boolean
RETURN filterlang.to_ast(filter)::text ~ '"(parent|samples|sample_notes)"';

-- The nodes of ast for which a document may rightly answer otherwise than the row that it was made from, as tests of jsonpath.
-- The generators of the other languages keep clear of such differences.
CREATE TABLE designed_differences (reason text, node text);
INSERT INTO designed_differences VALUES
    ('any_case applies only to columns', '@.field like_regex "^[A-Z]" || @.field.name like_regex "^[A-Z]"'),
    ('a column that the table lacks has no parent', '@.op == "has_parent" && @.args[0].field == "missing"'),
    ('a NULL column is missing, unless the field that names it says null_is_present',
        '(@.op == "is_present" || @.function like_regex "^(kind|same|compare)$") && exists(@.args ? (
            @.field.size() == 0 || @.field.size() == 1 && !(@.field == "missing") && !exists(@.null_is_present)))'),
    ('a whole json column has its own equality', '(@.closed_arrays == true || @.op like_regex "=|in$")
        && exists(@.args ? (@.field like_regex "^(j|members)$" && @.field.size() == 1 && !exists(@.json_is_document)))'),
    ('a whole array column has its own equality and order', '@.closed_arrays == true && @.args[0].field like_regex "^(integers|texts)$"
        && exists(@.args[1].** ? (exists(@.args[0].field) && exists(@.args[1].field)))'),
    ('column_as_json compares a timestamp as an instant', '@.column_as_json == true && @.field == "ts"'),
    ('sql_json compares as SQL does', 'exists(@.op) && exists(@.args ? (@.sql_json == true && @.field like_regex "^(j|k|members)$"))'),
    ('sql_json searches no arrays', '@.sql_json == true && @.searches_arrays == true');

CREATE FUNCTION differs_by_design(filter filterlang.filter) RETURNS boolean
RETURN reads_related_rows(filter) OR filterlang.dialect(filter) = 'ast' AND EXISTS (
    SELECT FROM designed_differences WHERE filterlang.to_ast(filter) @? format('lax $.** ? (%s)', node)::jsonpath);

CREATE PROCEDURE use_indexes(indexed boolean) LANGUAGE sql AS $$
    SELECT set_config('enable_seqscan', (NOT indexed)::text, true), set_config('enable_indexscan', indexed::text, true),
        set_config('enable_bitmapscan', indexed::text, true);
$$;

-- How some route on the table differs from the answer that to_sql gave, with and without indexes; or NULL.
CREATE FUNCTION table_difference(filter filterlang.filter, variables jsonb, reference record) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    other record;
    route text;
    indexed boolean;
BEGIN
    FOREACH indexed IN ARRAY '{false,true}'::boolean[] LOOP
        CALL use_indexes(indexed);
        FOREACH route IN ARRAY routes('table') LOOP
            other := answer(route, 'samples', filter, variables);
            IF other::text <> reference::text OR other.error IS NOT NULL THEN
                RETURN format('%s by sql, %s by %s', reference, other, route);
            END IF;
        END LOOP;
    END LOOP;
    RETURN NULL;
END $$;

-- The same for the rows as documents, and for stored documents under an index.
CREATE FUNCTION document_difference(filter filterlang.filter, variables jsonb, reference record, document record)
RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    ids integer[];
BEGIN
    IF document.error LIKE 'XX%' OR (document::text <> reference::text AND NOT differs_by_design(filter)) THEN
        RETURN format('%s by sql, %s by document', reference, document);
    ELSIF document.error IS NOT NULL THEN
        RETURN NULL;
    END IF;
    CALL use_indexes(true);
    EXECUTE 'SELECT ARRAY(SELECT id FROM sample_documents WHERE filterlang.matches(doc, $1, $2) ORDER BY id)' INTO ids USING filter, variables;
    RETURN CASE WHEN ids <> document.ids THEN format('%s by document, %s by stored documents', document.ids, ids) END;
END $$;

-- A table refuses a value of the wrong type or an unknown name, where a document is unknown, and SQL cannot say a few things.
CREATE FUNCTION is_refusal(error text) RETURNS boolean RETURN error ~ '^(22|42804|42703|0A000)';

-- How some route fails to refuse a filter that to_sql refused; or NULL. A variable that is read at run time may never be
-- reached, behind another condition or in a quantifier.
CREATE FUNCTION refusal_difference(filter filterlang.filter, variables jsonb, refusal text) RETURNS text
RETURN (SELECT format('%s by sql, %s by %s', refusal, coalesce(error, 'no error'), route)
        FROM unnest(routes(NULL)) route, answer(route, 'samples', filter, variables)
        WHERE CASE WHEN route = 'document' THEN error LIKE 'XX%'
            WHEN error IS NOT NULL THEN NOT is_refusal(error)
            ELSE NOT (route IN ('late variables', 'late filter', 'opaque row') AND refusal LIKE '22%'
                AND filterlang.to_ast(filter) @? 'strict $.** ? (@.op like_regex "^(and|or|some|all|none)$").args.**.variable') END
        LIMIT 1);

-- How a row's answer changed when a variable was unbound, if not to unknown; or NULL.
CREATE FUNCTION widening(bound record, unbound record) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN CASE WHEN NOT unbound.ids <@ bound.ids THEN format('%s widens to %s', bound, unbound)
        WHEN NOT (bound.ids || bound.unknown) <@ (unbound.ids || unbound.unknown) THEN format('the negation of %s widens by %s', bound, unbound) END;
END $$;

-- The constructs within which the filter uses a variable that was unbound.
CREATE FUNCTION around_unbound(filter filterlang.filter, variables jsonb, fewer jsonb) RETURNS text[]
RETURN ARRAY(SELECT DISTINCT construct
    FROM (VALUES ('negations', '@.op == "not" || @.op == "!=" || @.op == "not_in"'), ('holds', '@.op == "holds"'),
            ('functions', 'exists(@.function)'), ('quantifiers', '@.op like_regex "^(some|all|none)$"'),
            ('related rows', '@.op like_regex "^(some|all|none)$" && @.args[0].field like_regex "^(parent|samples|sample_notes)$"')
        ) constructs (construct, test),
        jsonb_path_query(filterlang.to_ast(filter), format('strict $.** ? (%s).args.**.variable', test)::jsonpath) named,
        steps_of(named) path
    WHERE variables #> path IS DISTINCT FROM fewer #> path);

-- Whether a filter was answered, and found some rows but not all; whether it lost rows when a variable was unbound,
-- and within which constructs; and how it failed.
-- Routes must not differ, and unbinding a variable may change a row's answer only to unknown.
CREATE FUNCTION try_filter(filter filterlang.filter, variables jsonb,
    OUT answered boolean, OUT selective boolean, OUT narrowed boolean, OUT narrowed_within text[], OUT difference text)
LANGUAGE plpgsql SET jit = off AS $$
DECLARE
    fewer jsonb := with_one_unbound(variables, filter);
    reference record := answer('sql', 'samples', filter, variables);
    document record := answer('document', 'samples', filter, variables);
    unbound record;
    unbound_document record;
BEGIN
    answered := reference.error IS NULL;
    selective := cardinality(reference.ids) BETWEEN 1 AND 39;
    difference := format('%s with %s: ', filter, variables) || CASE WHEN is_refusal(reference.error)
        THEN refusal_difference(filter, variables, reference.error)
        ELSE coalesce(table_difference(filter, variables, reference), document_difference(filter, variables, reference, document)) END;
    IF fewer IS NULL OR NOT answered OR difference IS NOT NULL THEN
        RETURN;
    END IF;
    unbound := answer('sql', 'samples', filter, fewer);
    unbound_document := answer('document', 'samples', filter, fewer);
    narrowed := unbound.ids <> reference.ids;
    narrowed_within := CASE WHEN narrowed THEN around_unbound(filter, variables, fewer) END;
    difference := format('%s with %s and then %s: ', filter, variables, fewer) || coalesce(
        widening(reference, unbound), 'in documents, ' || widening(document, unbound_document),
        table_difference(filter, fewer, unbound), document_difference(filter, fewer, unbound, unbound_document));
END $$;

-- Tries random filters of a dialect, and leaves out the sources that do not parse.
CREATE FUNCTION try_random_filters(dialect text, rounds integer)
RETURNS TABLE (filter filterlang.filter, answered boolean, selective boolean, narrowed boolean, narrowed_within text[], difference text)
LANGUAGE plpgsql AS $$
DECLARE
    source text;
BEGIN
    FOR round IN 0 .. rounds - 1 LOOP
        IF round % 500 = 0 THEN
            CALL fill_samples();
        END IF;
        source := random_source(dialect);
        CONTINUE WHEN NOT (filterlang.validate(source, dialect)).valid;
        filter := filterlang.parse(source, dialect);
        ASSERT filterlang.source(filter::text::filterlang.filter) = source;
        RETURN QUERY SELECT filter, * FROM try_filter(filter, random_variables());
    END LOOP;
END $$;

-- For each dialect: the counts of what try_filter says, the constructs within which at least one filter
-- in a hundred was narrowed, and the shortest failure.
CREATE FUNCTION agreement(seed float8, rounds integer, dialects text[] DEFAULT vendor_dialects())
RETURNS TABLE (dialect text, tried integer, answered bigint, selective bigint, narrowed bigint, narrowed_within text, difference text)
LANGUAGE sql SET jit = off AS $$
    SELECT setseed(seed);
    SELECT dialect, rounds, counts.* FROM unnest(dialects) dialect, LATERAL (
        WITH results AS MATERIALIZED (SELECT * FROM try_random_filters(dialect, rounds)),
        usual AS (SELECT construct FROM results, unnest(narrowed_within) construct GROUP BY 1 HAVING count(*) >= rounds / 100.0)
        SELECT count(*) FILTER (WHERE answered), count(*) FILTER (WHERE selective), count(*) FILTER (WHERE narrowed),
            (SELECT string_agg(construct, ', ' ORDER BY construct) FROM usual), (array_agg(difference ORDER BY length(difference)))[1]
        FROM results) counts;
$$;
