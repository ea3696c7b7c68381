\i sql/lib/quiet.sql
-- A short filter that repeats a large field must not exhaust the server's memory.
SELECT jsonb_build_object('a', repeat('x', 1024 * 1024)) AS document \gset
SELECT count, outcome(format('SELECT filterlang.matches(%L, %L::filterlang.filter)', :'document',
    'mongodb:{"$expr": [' || repeat('"$a", ', count) || '1]}'))
FROM unnest('{4,40}'::integer[]) count;
SELECT count, outcome(format('SELECT filterlang.matches(%L, %L::filterlang.filter)', :'document',
    'odata:' || repeat('concat(', count) || 'a' || repeat(',a)', count) || ' ne a'))
FROM unnest('{4,90,4}'::integer[]) count;

-- Each of these paths builds an array.
SELECT outcome(format('SELECT filterlang.matches(%L, %L::filterlang.filter)', jsonb_build_object('b', jsonb_build_array(:'document'::jsonb)),
    'mongodb:{"$expr": {"$ifNull": [' || repeat('"$b.a", ', 400) || '1]}}'));
