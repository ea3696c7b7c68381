\i sql/lib/quiet.sql
BEGIN;
\set ECHO none
\i sql/lib/agreement.sql
\set ECHO all
\pset tuples_only off

-- These languages have no variables to unbind. Each of the others has a test of its own.
SELECT dialect, tried, answered > tried * 0.7 AS enough_answered, selective > tried * 0.3 AS enough_selective, difference
FROM agreement(0.5, 250, '{temba,minimal,faucet,instasent,postgrest}');

-- Whatever a column, a key, a value or a variable is called or holds, it stays data.
CREATE FUNCTION stays_data(name text, value text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    found boolean;
BEGIN
    EXECUTE format('CREATE TABLE odd AS SELECT id, v AS %I, jsonb_build_object(%1$L, v) AS j FROM (VALUES (1, $1), (2, $1 || ''x'')) v (id, v)', name)
    USING value;
    SELECT bool_and(ids IS NOT DISTINCT FROM '{1}') INTO found
    FROM unnest(routes(NULL)) route, unnest(ARRAY[
        format('faucet:%s IN (%s, ''y'') AND j.%1$s = %2$s', quoted(name, '"', '"'), quoted(value, '''', '''')),
        format('likha:{%s: {"_ends_with": "$CURRENT_USER"}, "j": {%1$s: {"_in": "$CURRENT_ROLES"}}}', to_json(name)),
        format('postgrest:%s=eq.%s', url_encoded('j->>' || quoted(name, '"', '\')), url_encoded(value))]) filter,
        answer(route, 'odd', filter::filterlang.filter, jsonb_build_object('CURRENT_USER', value, 'CURRENT_ROLES', ARRAY[value]));
    found := found AND (filterlang.serve('odd', 'faucet', 'PATCH', 'filter=id=2', jsonb_build_object(name, value))).body
        -> 'resource' -> 0 ->> name = value;
    DROP TABLE odd;
    RETURN found;
END $$;
SELECT count(*) AS tried, string_agg(format('%L %L', name, value), ', ') FILTER (WHERE stays_data(name, value) IS NOT TRUE) AS failed
FROM (SELECT 'c' || ' ' || random_text() || random_text() AS name, random_text() || chr(n) || random_text() || '.' AS value
      FROM generate_series(1, 160) n) odd;
ROLLBACK;
