\i sql/lib/quiet.sql
CREATE EXTENSION filterlang;
\set ECHO none
\i data/load.sql
\i sql/lib/helpers.sql
\set ECHO all

-- Every object has a comment, and every function is ours to call.
SELECT count(*) > 50, count(*) FILTER (WHERE obj_description(objid, classid::regclass::text) IS NULL)
FROM pg_depend
WHERE refobjid = (SELECT oid FROM pg_extension WHERE extname = 'filterlang') AND deptype = 'e'
    AND NOT (classid = 'pg_type'::regclass AND objid IN (SELECT typarray FROM pg_type));

-- The interface, which later releases must keep.
SELECT format('%s(%s) %s %s%s', proname, pg_get_function_arguments(oid), pg_get_function_result(oid), provolatile, proparallel)
FROM pg_proc
WHERE pronamespace = 'filterlang'::regnamespace AND obj_description(oid) !~ '^(internal|planner)' AND proname !~ '^filter_'
ORDER BY proname;
SELECT count(*) FROM pg_proc WHERE pronamespace = 'filterlang'::regnamespace AND (proleakproof OR prosecdef);
