\i sql/lib/quiet.sql
BEGIN;
CREATE TABLE items (id integer, gone text, size integer, double integer GENERATED ALWAYS AS (size * 2) STORED) PARTITION BY RANGE (id);
ALTER TABLE items DROP gone;
CREATE TABLE low_items PARTITION OF items FOR VALUES FROM (1) TO (3);
CREATE TABLE high_items (double integer GENERATED ALWAYS AS (size * 2) STORED, size integer, id integer);
ALTER TABLE items ATTACH PARTITION high_items FOR VALUES FROM (3) TO (9);
INSERT INTO items VALUES (1, 1), (2, 20), (3, 30), (4, NULL);
CREATE VIEW item_view AS SELECT id, double FROM items;
CREATE VIEW item_barrier WITH (security_barrier) AS SELECT id, double FROM items;

-- Any row: the ids for a constant filter, whether it was inlined, and the ids for one known at run time.
SELECT outcome(format(query, filter)), plan(format(query, filter)) !~ 'filterlang',
    outcome(format(query, '(SELECT ' || filter || '::filterlang.filter)'))
FROM lines($$
    items t
    high_items t
    item_view t
    item_barrier t
    (SELECT id, size + size AS double FROM items) t
    (SELECT id, sum(double) AS double FROM items GROUP BY id) t
    (SELECT id, double FROM low_items UNION ALL SELECT id, double FROM high_items) t
    (SELECT id, size * 2 FROM items OFFSET 0) t (id, double)
    (VALUES (1, 2), (2, 40)) t (id, double)
    materialized t
    (low_items JOIN (VALUES (1), (2)) v (id) USING (id)) t
    jsonb_to_recordset('[{"id": 2, "double": 40}, {"id": 1}]') t (id integer, double integer)
$$) source, quote_literal('faucet:double > 10') filter,
    format('WITH materialized AS MATERIALIZED (TABLE items) SELECT array_agg(t.id ORDER BY t.id) FROM %s WHERE filterlang.row_matches(t, %%s)',
        source) query;

-- The nullable side of a join is a row of NULLs.
SELECT outcome(format('SELECT array_agg(n ORDER BY n) FROM generate_series(3, 5) n LEFT JOIN %s t ON id = n
                       WHERE filterlang.row_matches(%s, %s)', source, value, filter))
FROM unnest(ARRAY['items', 'item_view', '(SELECT id, coalesce(double, NULL) AS double, 1 AS one FROM items)']) source,
    unnest(ARRAY['t', 'COALESCE(t)']) value,
    unnest(ARRAY[$$'faucet:double IS NULL'$$, $$(SELECT 'faucet:double IS NULL'::filterlang.filter)$$]) filter
GROUP BY 1;
SELECT filterlang.row_matches(NULL::items, 'faucet:size IS NULL'), filterlang.row_matches(NULL, 'temba:filter.a[neq]=1'),
    filterlang.row_matches(NULL::items, 'faucet:size = 1') IS NULL, filterlang.row_matches(ROW(1, 'a'::text), 'faucet:f2 = ''a''');
SELECT outcome($$SELECT filterlang.row_matches(t, 'faucet:a = 1') FROM (SELECT 1 AS a, 2 AS a) t$$);

-- An EXISTS whose first relation has the same column as the outer query's first, in another place.
WITH inner_rows AS MATERIALIZED (SELECT id, 1 AS a, 2 AS b FROM items), outer_rows AS MATERIALIZED (SELECT id, 0 AS b, 0 AS a FROM items)
SELECT count(*) FROM outer_rows o, generate_series(1, 500)
WHERE o.id < 0 OR EXISTS (SELECT FROM inner_rows i WHERE i.id = o.id AND filterlang.row_matches(i, 'faucet:a = 1'));

-- A row of an outer query, and a row that must be computed only once.
SELECT array_agg(id ORDER BY id) FROM items t WHERE EXISTS (SELECT FROM people WHERE id = 1 AND filterlang.row_matches(t, 'faucet:size > 1') OFFSET 0);
CREATE SEQUENCE calls;
SELECT filterlang.row_matches(ROW(nextval('calls')), 'faucet:f1 >= 1 AND f1 <= 1'), currval('calls');

-- Partitions are pruned.
SELECT plan($$SELECT * FROM items t WHERE filterlang.row_matches(t, 'minimal:id=in.1,2')$$);

-- Triggers, and a CHECK constraint.
CREATE TABLE notes (id integer, size integer, rule filterlang.filter, CHECK (filterlang.row_matches(notes, 'faucet:size >= 0')));
CREATE FUNCTION check_rule() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RETURN CASE WHEN filterlang.row_matches(NEW, NEW.rule) AND filterlang.row_matches(NEW, 'faucet:id != 4') THEN NEW END;
END $$;
CREATE TRIGGER check_rule BEFORE INSERT ON notes FOR EACH ROW WHEN (filterlang.row_matches(NEW, 'faucet:id > 1')) EXECUTE FUNCTION check_rule();
INSERT INTO notes VALUES (1, 1, 'faucet:size > 5'), (2, 1, 'faucet:size > 5'), (3, 9, 'temba:filter.size=9'), (4, 9, 'faucet:') RETURNING id;
SELECT outcome('INSERT INTO notes VALUES (1, -1) RETURNING id');
SELECT id, filterlang.row_matches(n, rule) FROM notes n ORDER BY id;

-- PL/pgSQL keeps an expression while the table changes under it.
CREATE FUNCTION note_matches(note notes, filter filterlang.filter) RETURNS boolean LANGUAGE plpgsql
AS 'BEGIN RETURN filterlang.row_matches(note, filter); END';
SELECT note_matches(NULL, 'faucet:size IS NULL');
ALTER TABLE notes ADD colour text DEFAULT 'red';
SELECT note_matches(n, 'faucet:colour = ''red''') FROM notes n WHERE id = 1;

-- More columns than a function can take, and a filter for each row.
DO $$ BEGIN
    EXECUTE (SELECT format('CREATE TABLE wide AS SELECT %s FROM generate_series(1, 3000) id', string_agg('id + ' || n || ' AS c' || n, ', '))
             FROM generate_series(1, 150) n);
END $$;
SELECT count(*) FROM wide t WHERE filterlang.row_matches(t, ('faucet:c150 = ' || c1 + 149 - c1 % 2)::filterlang.filter);
SELECT count(*) FROM (SELECT generate_series(1, 10000) AS n) t WHERE filterlang.row_matches(t, ('faucet:n = ' || n - n % 2)::filterlang.filter);

-- An index or a generated column must not follow the names of columns. It may use ROW(...), whose fields have no names to change.
CREATE TABLE pairs (id integer PRIMARY KEY, a integer, b integer);
INSERT INTO pairs VALUES (1, 1, 0), (2, 0, 1), (3, NULL, NULL);
SELECT outcome(statement || '; SELECT true'), statement FROM lines($$
    CREATE INDEX ON pairs (id) WHERE filterlang.row_matches(pairs, 'minimal:a=eq.1')
    CREATE INDEX ON pairs (filterlang.row_matches(pairs, 'minimal:a=eq.1'))
    CREATE INDEX ON pairs (id) WHERE filterlang.row_matches(ROW(a), 'minimal:f1=eq.1')
    CREATE TABLE flags (n integer, is_one boolean GENERATED ALWAYS AS (filterlang.row_matches(ROW(n), 'minimal:f1=eq.1')) STORED)
$$) statement;
INSERT INTO flags VALUES (1), (2) RETURNING *;

-- A dump may hold such an index. It is restored, and neither it nor a constraint misleads the planner after a rename.
CREATE TABLE swapped (id integer, a integer, b integer, CHECK (filterlang.row_matches(swapped, 'minimal:a=lt.5')));
INSERT INTO swapped VALUES (1, 1, 7), (2, 0, 1);
SET LOCAL check_function_bodies = off;
CREATE INDEX ON swapped (id) WHERE filterlang.row_matches(swapped, 'minimal:a=eq.1');
RESET check_function_bodies;
ALTER TABLE swapped RENAME a TO old_a;
SELECT count(*) FROM swapped;
ALTER TABLE swapped RENAME b TO a;
SET LOCAL enable_seqscan = off;
SET LOCAL constraint_exclusion = on;
SELECT (SELECT id FROM swapped WHERE a = 1), (SELECT id FROM swapped WHERE a = 7);
RESET enable_seqscan;
RESET constraint_exclusion;

-- Grouping sets make the row of a total NULL.
SET LOCAL enable_sort = off;
SELECT outcome(format(query, filter)), filter FROM lines($$
    SELECT array_agg(t) FROM (SELECT t FROM pairs t GROUP BY ROLLUP (t) HAVING filterlang.row_matches(t, %s)) s
    SELECT array_agg(t) FROM (SELECT t FROM pairs t GROUP BY ROLLUP (t)) s WHERE filterlang.row_matches(t, %s)
    SELECT array_agg(t) FILTER (WHERE m) FROM (SELECT t, filterlang.row_matches(t, %s) m FROM pairs t GROUP BY CUBE (t)) s
    SELECT array_agg(t) FROM (SELECT t FROM (TABLE pairs) t GROUP BY ROLLUP (t) HAVING filterlang.row_matches(t, %s)) s
$$) query, unnest(ARRAY[$$'minimal:a=eq.1'$$, $$(SELECT 'minimal:a=eq.1'::filterlang.filter)$$]) filter;
SELECT plan($$SELECT t FROM (TABLE pairs OFFSET 0) t GROUP BY ROLLUP (t) HAVING filterlang.row_matches(t, 'minimal:a=eq.1')$$) ~ 'row_matches';
RESET enable_sort;

-- An argument that returns a set keeps its rows, though the filter does not read it.
SELECT count(*) FROM (SELECT filterlang.row_matches(ROW(generate_series(1, 3), 1), 'minimal:f2=eq.1')) s;
SELECT count(*) FROM (SELECT filterlang.row_matches(ROW(1), 'minimal:f1=eq.1', jsonb_array_elements('[{}, {}, {}]'))) s;

-- The alias is known whatever the plan. Each of these finds the first row.
CREATE VIEW pair_view AS TABLE pairs;
SELECT outcome(format(query, $$'faucet:x.a = 1'$$)), outcome(format(query, $$(SELECT 'faucet:x.a = 1'::filterlang.filter)$$)), query
FROM lines($$
    SELECT array_agg(id) FROM pairs o WHERE EXISTS (SELECT FROM pairs x WHERE x.id = o.id AND filterlang.row_matches(x, %s))
    SELECT array_agg(id) FROM pairs o WHERE id = 9 OR EXISTS (SELECT FROM pairs x WHERE x.id = o.id AND filterlang.row_matches(x, %s))
    SELECT array_agg(id) FROM pairs o WHERE id = 9 OR EXISTS (SELECT FROM (TABLE pairs) x WHERE x.id = o.id AND filterlang.row_matches(x, %s))
    SELECT array_agg(id) FROM pairs x WHERE id = 9 OR EXISTS (SELECT FROM pairs i WHERE i.id = x.id AND filterlang.row_matches(x, %s))
    SELECT array_agg(id) FROM pairs x WHERE (SELECT filterlang.row_matches(x, %s))
    SELECT array_agg(id) FROM (TABLE pairs) x WHERE filterlang.row_matches(x, %s)
    SELECT array_agg(id) FROM (TABLE pairs OFFSET 0) x WHERE filterlang.row_matches(x, %s)
    SELECT array_agg(id) FROM (TABLE pairs OFFSET 0) x WHERE (SELECT filterlang.row_matches(x, %s))
    SELECT array_agg(id) FROM (SELECT 1 AS id, 1 AS a) x WHERE filterlang.row_matches(x, %s)
    SELECT array_agg(id) FROM pair_view x WHERE filterlang.row_matches(x, %s)
    SELECT array_agg(id) FROM (TABLE pairs) y JOIN (TABLE pairs) x USING (id) WHERE filterlang.row_matches(x, %s)
$$) query;
SELECT plan($$SELECT (SELECT filterlang.row_matches(x, 'faucet:x.a = 1')) FROM (TABLE pairs OFFSET 0) x$$) ~ 'filterlang';

-- A literal without a type is text.
SELECT filterlang.row_matches(ROW('a'), 'minimal:f1=eq.a'), filterlang.row_matches(ROW('a', id), 'minimal:f1=eq.b'),
    filterlang.row_matches(ROW('a', NULL), (SELECT 'faucet:f1 = ''a'' AND f2 IS NULL'::filterlang.filter)),
    filterlang.row_matches(COALESCE(ROW('a', id)), 'minimal:f1=eq.a')
FROM pairs WHERE id = 1;
ROLLBACK;
