\i sql/lib/quiet.sql
BEGIN;
CREATE TABLE extremes (id integer, f float8, n numeric);
INSERT INTO extremes VALUES (1, 'NaN', 'NaN'), (2, 'Infinity', 'Infinity'), (3, '-Infinity', '-Infinity'), (4, 7, 7), (5, -1, -1);

-- Arithmetic on what is no finite number is null, and so is a power of over 1,000 digits.
SELECT filter,
    array_agg(id ORDER BY id) FILTER (WHERE filterlang.row_matches(e, filter::filterlang.filter)),
    array_agg(id ORDER BY id) FILTER (WHERE filterlang.matches(to_jsonb(e), filter::filterlang.filter))
FROM extremes e, lines($$
    cql2:f + 1 > 0
    cql2:NOT n * 2 > 0
    odata:round(f) lt 0
    odata:-n eq null
    cql2:n ^ 1000 > 0
    cql2:n ^ 1000000 > 0
    cql2:(n * 1e-400) ^ -2 > 0
    cql2:(n * 1e-400) ^ -3 <> 0
$$) filter
GROUP BY filter ORDER BY filter COLLATE "C";
ROLLBACK;
