\i sql/lib/quiet.sql
-- A random update or delete changes just the rows that the same GET shows.
BEGIN;
\set ECHO none
\i sql/lib/random_requests.sql
\set ECHO all
\pset tuples_only off
SELECT setseed(0.5) \gset
CALL fill_samples();
SELECT set_config('filterlang.variables', random_variables()::text, true) \gset

-- The foreign keys stay for filters to follow, and do not stop a delete.
ALTER TABLE samples ADD mark text, ALTER CONSTRAINT samples_parent_fkey DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE sample_notes ALTER CONSTRAINT sample_notes_parent_fkey DEFERRABLE INITIALLY DEFERRED;
CREATE TABLE originals AS SELECT id, to_jsonb(samples) AS original FROM samples;
CREATE FUNCTION changed_ids() RETURNS jsonb[] SECURITY DEFINER
RETURN ARRAY(SELECT to_jsonb(id) FROM originals FULL JOIN samples USING (id) WHERE original IS DISTINCT FROM to_jsonb(samples) ORDER BY 1);

CREATE ROLE regress_writer;
GRANT SELECT ON ALL TABLES IN SCHEMA public TO regress_writer;
GRANT UPDATE, DELETE ON samples TO regress_writer;
ALTER TABLE samples ENABLE ROW LEVEL SECURITY;
CREATE POLICY some_rows ON samples USING (id % 3 <> 0 AND filterlang.row_matches(samples, 'odata:i ne @CURRENT_ROLE'));

-- Each write, with the parameters that give its GET every row, and the ways in which it can be narrowed beyond its filter.
CREATE TABLE writes (dialect text, method text, everything text, narrowings text[]);
INSERT INTO writes
SELECT dialect, unnest(methods::text[]), everything, narrowings::text[] FROM (VALUES
    ('postgrest', '{PATCH,DELETE}', NULL, '{filter,limit}'),
    ('directus', '{PATCH,DELETE}', 'limit=-1', '{filter,limit,item key}'),
    ('faucet', '{PATCH,PUT,DELETE}', 'limit=100', '{filter,limit}'),
    ('minimal', '{PUT,DELETE}', 'ps=100&pg=0', '{filter,limit}'),
    ('temba', '{DELETE}', NULL, '{filter}')) languages (dialect, methods, everything, narrowings);

-- Makes one random write as the role, and undoes it. A small max_rows cuts only its answer.
CREATE FUNCTION try_write(role text, write writes, narrowing text, OUT answered boolean, OUT changed integer, OUT failure text)
LANGUAGE plpgsql AS $$
DECLARE
    size text := pick('{1,2,5}'::text[]);
    page text := CASE WHEN narrowing <> 'limit' THEN NULL WHEN write.dialect = 'minimal' THEN format('ps=%s&pg=%s', size, pick('{0,1}'::text[]))
        ELSE query_string(parameter((spelling(write.dialect)).page, size, pick('{0,0,1,3}'::text[])),
            CASE WHEN random() < 0.6 THEN random_sort(write.dialect) END) END;
    request text := query_string(page,
        CASE WHEN narrowing <> 'item key' OR random() < 0.4 THEN filter_parameters(write.dialect, random_source(write.dialect)) END);
    headers jsonb := CASE WHEN narrowing = 'item key' THEN jsonb_build_object('X-Item-Key', floor(random() * 43)::text)
        WHEN write.dialect = 'postgrest' AND random() < 0.5 THEN '{"Prefer": "return=representation"}' ELSE '{}' END;
    payload jsonb := CASE WHEN write.method = 'DELETE' THEN NULL
        WHEN write.dialect = 'directus' AND narrowing <> 'item key' THEN '{"data": {"mark": "x"}}' ELSE '{"mark": "x"}'::jsonb END;
    read record;
    written record;
    shown jsonb[];
    ids jsonb[];
BEGIN
    PERFORM set_config('role', role, true);
    read := filterlang.serve('samples', write.dialect, 'GET',
        query_string(nullif(request, ''), CASE WHEN narrowing = 'filter' THEN write.everything END), NULL, headers);
    shown := CASE WHEN read.status = 200 THEN sorted(column_of(rows_of(read.body), 'id')) ELSE '{}' END;
    written := filterlang.serve('samples', write.dialect, write.method, request, payload, headers, max_rows => pick('{2,1000}'::integer[]));
    ids := changed_ids();
    answered := written.status < 300;
    changed := cardinality(ids);

    -- A write is refused if its filter is true whatever the row.
    IF ids <> (CASE WHEN written.body::text LIKE '%a write needs a filter%' THEN '{}' ELSE shown END) THEN
        failure := format('%s %s with %s: GET shows %s, but %s changed with %s', write.method, request, headers, shown, ids, left(show(written), 200));
    END IF;
    RAISE SQLSTATE 'UNDO1';
EXCEPTION WHEN SQLSTATE 'UNDO1' THEN
    RETURN;
END $$;

CREATE TABLE tried AS
SELECT (write).dialect, narrowing, role <> 'none' AS has_row_security, result.*
FROM (SELECT writes AS write, narrowing, role
      FROM writes, unnest(narrowings) narrowing, unnest('{none,regress_writer}'::text[]) role, generate_series(1, 60) round
      ORDER BY writes::text, narrowing, role) cases,
    try_write(role, write, narrowing) result;

SELECT dialect, narrowing, CASE WHEN has_row_security THEN 'on' ELSE 'off' END AS row_security, count(*) AS writes,
    avg(answered::integer) > 0.5 AS enough_answered, avg((changed BETWEEN 1 AND 39)::integer) > 0.25 AS enough_change_some_rows,
    shortest(array_agg(failure)) AS failure
FROM tried GROUP BY 1, 2, 3 ORDER BY 1, 2, 3;
ROLLBACK;
