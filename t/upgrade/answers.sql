-- Prints "name|answer" for everything that was stored. It leaves the database unchanged.

BEGIN;

SELECT 'stored ' || name, md5(filter::text), md5(filterlang.filter_send(filter)), filterlang.filter_hash(filter),
    filterlang.dialect(filter), rank() OVER (ORDER BY filter)
FROM stored;

SELECT format('case %s by %s', number, route), a.ids, a.unknown, 'FAILED ' || a.error
FROM cases c JOIN stored s ON s.name = 'case ' || number, unnest(routes("only")) route,
    answer(route, "table"::regclass, s.filter, coalesce(variables, '{}')) a
WHERE status IS NULL AND route IN ('document', 'sql', 'late filter');

CREATE FUNCTION pg_temp.ask(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    result text;
BEGIN
    EXECUTE statement INTO result;
    RETURN translate(result, E'\n', ' ');
EXCEPTION WHEN OTHERS THEN
    RETURN format('FAILED %s %s', SQLSTATE, SQLERRM);
END $$;

SELECT name, pg_temp.ask(statement) FROM questions;

SELECT format('REFRESH MATERIALIZED VIEW %I', matviewname) FROM pg_matviews WHERE matviewname <> 'mistaken_rows' \gexec
SELECT name || ' refreshed', pg_temp.ask(statement) FROM questions JOIN pg_matviews ON matviewname = name;

ROLLBACK;
