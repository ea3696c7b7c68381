\i sql/lib/quiet.sql
-- Three-valued logic. A NULL element is unknown.
WITH truths (name, filter) AS (VALUES ('true', 'faucet:a = 1'::filterlang.filter), ('false', 'rsql:a==2'), ('unknown', 'minimal:b=eq.1'), ('NULL', NULL))
SELECT l.name, r.name, filterlang.matches('{"a": 1}', filterlang.all_of(l.filter, r.filter)),
    filterlang.matches('{"a": 1}', filterlang.any_of(l.filter, r.filter)), filterlang.matches('{"a": 1}', filterlang.negate(r.filter))
FROM truths l, truths r ORDER BY l.name COLLATE "C", r.name COLLATE "C";
SELECT filterlang.all_of(VARIADIC '{}'), filterlang.any_of(VARIADIC '{}'),
    filterlang.all_of(VARIADIC NULL::filterlang.filter[]) IS NULL, filterlang.any_of(VARIADIC NULL::filterlang.filter[]) IS NULL;

-- A join inlines, and uses indexes.
BEGIN;
CREATE TABLE joined (id integer PRIMARY KEY, owner integer);
SET LOCAL enable_seqscan = off;
SELECT plan($$SELECT * FROM joined j WHERE filterlang.row_matches(j, filterlang.all_of('faucet:id = 5', filterlang.negate('rsql:owner==2')))$$);
ROLLBACK;

-- Joins do not nest, whether made at once or one by one.
SELECT jsonb_array_length(filterlang.to_ast(filter) -> 'args'), filterlang.matches('{"a": 5000}', filter), filterlang.matches('{"a": 0}', filter)
FROM filterlang.any_of(VARIADIC ARRAY(SELECT filterlang.parse('a = ' || i, 'faucet') FROM generate_series(1, 5000) i)) filter;
SELECT jsonb_array_length(filterlang.to_ast(filterlang.all_of(filterlang.all_of('faucet:a = 1', 'faucet:b = 1'), 'faucet:c = 1 AND d = 1')) -> 'args');
