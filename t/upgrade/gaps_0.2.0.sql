-- What the stored filters and calls leave out of the release, by its own schema of ast and its own
-- catalog. Prints "kind|what is left out".

\set schema `cat "$RELEASE_SOURCE/docs/languages/ast.schema.json"`

-- Each kind of object in the schema, named by its required keys and its first op.
CREATE TEMP TABLE shapes AS
SELECT concat_ws(' ', coalesce(shape -> 'required', '[]'), shape #>> '{properties,op,enum,0}') AS name,
    ARRAY(SELECT jsonb_array_elements_text(shape -> 'required')) AS required, shape -> 'properties' AS properties
FROM jsonb_path_query(:'schema', 'strict $.** ? (@.additionalProperties == false)') shape;

-- Each object in an ast filter, with its place and its kind.
CREATE TEMP TABLE nodes AS
WITH RECURSIVE parts (number, path, part) AS (
    SELECT number, '{}'::text[], filter::jsonb FROM cases WHERE origin = 'ast'
    UNION ALL
    SELECT number, path || step, child
    FROM parts, LATERAL (
        SELECT * FROM jsonb_each(CASE jsonb_typeof(part) WHEN 'object' THEN part END)
        UNION ALL
        SELECT (place - 1)::text, item
        FROM jsonb_array_elements(CASE jsonb_typeof(part) WHEN 'array' THEN part END) WITH ORDINALITY items (item, place)
    ) children (step, child))
SELECT number, path, part AS node, name AS shape
FROM parts, shapes
WHERE CASE WHEN jsonb_typeof(part) = 'object' THEN
    part ?& required AND properties ?& ARRAY(SELECT jsonb_object_keys(part))
    AND coalesce((properties #> '{op,enum}') @> (part -> 'op'), true) END;

-- Every key of every kind, every name that a key can hold, and every reading.
WITH words (word, used) AS (
    SELECT name || ' ' || key, EXISTS (SELECT FROM nodes WHERE shape = name AND node ? key)
    FROM shapes, jsonb_object_keys(properties) key
    UNION ALL
    SELECT key || ' ' || choice, EXISTS (SELECT FROM nodes WHERE shape = name AND node -> key = choice)
    FROM shapes, jsonb_each(properties), jsonb_array_elements(value -> 'enum') choice
    UNION ALL
    SELECT 'reads ' || reading, EXISTS (SELECT FROM nodes WHERE node -> 'reads' ? reading)
    FROM jsonb_array_elements_text(:'schema'::jsonb #> '{definitions,readings,items,enum}') reading)
SELECT 'words of ast that no filter has', string_agg(word, ', ') FILTER (WHERE NOT used) FROM words HAVING count(*) > 150;

CREATE FUNCTION pg_temp.truths(c cases, source text) RETURNS text LANGUAGE sql AS $$
    SELECT CASE WHEN (filterlang.validate(source, 'ast')).valid THEN (
        SELECT string_agg(a::text, ' ' ORDER BY route)
        FROM unnest(routes(c."only")) route,
            answer(route, c."table"::regclass, filterlang.parse(source, 'ast'), coalesce(c.variables, '{}')) a
        WHERE route IN ('document', 'sql')) END
$$;

-- A release that came to ignore an option would pass, unless some filter answers otherwise without it.
SELECT 'options of ast that decide no answer', string_agg(name || ' ' || key, ', ')
FROM shapes, jsonb_each(properties)
WHERE value ->> 'type' = 'boolean' AND NOT EXISTS (
    SELECT FROM nodes JOIN cases c USING (number)
    WHERE CASE WHEN shape = name AND node ? key
        THEN pg_temp.truths(c, (filter::jsonb #- (path || key))::text) <> pg_temp.truths(c, filter) END);

SELECT 'ast filters that tell no rows apart', string_agg(filter, ' ')
FROM cases c, answer((routes("only"))[1], "table"::regclass, filterlang.parse(filter, dialect), coalesce(variables, '{}')) a
WHERE origin = 'ast' AND (a.ids = '{}' OR a.ids = ids_where("table"::regclass, 'true'));

SELECT 'standards with few filters', string_agg(standard, ', ')
FROM unnest('{odata,mongodb,rsql,cql2}'::text[]) standard
WHERE (SELECT count(*) FROM cases WHERE dialect = standard AND status IS NULL) < 60;

SELECT 'public functions that nothing stored calls', string_agg(proname, ', ')
FROM pg_proc p
WHERE pronamespace = 'filterlang'::regnamespace AND obj_description(oid) !~ '^(internal|planner)' AND proname !~ '^filter_'
    AND NOT EXISTS (SELECT FROM pg_depend WHERE refclassid = 'pg_proc'::regclass AND refobjid = p.oid);
