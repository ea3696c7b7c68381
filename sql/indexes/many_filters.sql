\i sql/lib/quiet.sql
-- A filter that comes once is not kept, and one that comes again is. Both give the written condition's answer.
SELECT setseed(0.4);
CREATE TEMP TABLE pairs AS
SELECT n, bound, me, format('directus:{"n": {"_gt": %s, "_neq": "$CURRENT_USER"}}', bound)::filterlang.filter AS filter
FROM (SELECT floor(random() * 1000)::integer AS n, floor(random() * 1000)::integer AS me,
        CASE WHEN random() < 0.4 THEN floor(random() * 1000) ELSE -id END::integer AS bound
      FROM generate_series(1, 40000) id) random_values;

SELECT count(DISTINCT filter::text) > 20000,
    count(*) FILTER (WHERE filterlang.matches(jsonb_build_object('n', n), filter, jsonb_build_object('CURRENT_USER', me))
        IS DISTINCT FROM (n > bound AND n <> me))
FROM pairs;
SELECT count(*) FILTER (WHERE filterlang.row_matches(p, filter, jsonb_build_object('CURRENT_USER', me))
        IS DISTINCT FROM (n > bound AND n <> me))
FROM (TABLE pairs LIMIT 5000) p;
