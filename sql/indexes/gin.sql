\i sql/lib/quiet.sql
BEGIN;
SET LOCAL default_statistics_target = 300; -- so that ANALYZE reads every row
CREATE TABLE events AS
SELECT id, jsonb_build_object('id', id, 'kind', 'k' || get_byte(decode(md5(id::text), 'hex'), 0) % 4, 'user', jsonb_build_object('id', id % 1000), 'score', get_byte(decode(md5(id::text), 'hex'), 1) % 100,
    'at', '2026-01-01T00:00:00Z') AS doc
FROM generate_series(1, 20000) id;
CREATE INDEX events_doc ON events USING gin (doc jsonb_path_ops);
ANALYZE events;
SET LOCAL filterlang.variables = '{"CURRENT_USER": 7}';

SELECT indexes_used(statement), outcome(statement), filter FROM lines($$
    faucet:id = 5
    faucet:id IN (5, 6) OR user.id = 7
    faucet:id = 5 AND score >= 0
    likha:{"user": {"id": "$CURRENT_USER"}}
    likha:{"user": {"id": "$CURRENT_ROLE"}}
    faucet:id = 5 OR score < 0
    faucet:NOT id = 5
    faucet:at = '2026-01-01'
    temba:filter.kind=K1
    mongodb:{"user.id": {"$in": [7, 8]}}
    cql2:id = 5
    odata:user/id eq 7
    rsql:user.id==7
$$) filter, format('SELECT count(*) FROM events WHERE filterlang.matches(doc, %L)', filter) statement;

-- A filter known only at run time, also when a plan made for one filter meets another.
SET LOCAL app.rule = 'faucet:id = 5';
PREPARE counted AS SELECT count(*) FROM events WHERE filterlang.matches(doc, current_setting('app.rule')::filterlang.filter);
EXECUTE counted;
SET LOCAL app.rule = 'faucet:id IS NOT NULL';
EXECUTE counted;
SELECT indexes_used('EXECUTE counted');
CREATE TABLE rules AS SELECT filter::filterlang.filter FROM unnest(ARRAY['faucet:id = 5', 'faucet:id < 5', NULL]) filter;
ANALYZE rules;
SELECT indexes_used(statement), outcome(statement)
FROM format('SELECT count(*) FROM rules JOIN events ON filterlang.matches(doc, filter)') statement;

-- Estimates are within a factor of two for what the statistics can see, and small for what they cannot.
SELECT estimate BETWEEN low AND high, filter
FROM (VALUES ('faucet:kind = ''k1''', 2500, 10000), ('faucet:score >= 10', 9000, 20000), ('faucet:id = 5', 1, 250),
        ('faucet:', 19000, 20000)) wanted (filter, low, high),
    outcome(format('EXPLAIN (FORMAT JSON) SELECT * FROM events WHERE filterlang.matches(doc, %L)', filter)) plan,
    CAST(plan::jsonb #>> '{0,Plan,Plan Rows}' AS numeric) estimate;

-- The default variables are not computed for a filter that has none.
SELECT plan($$SELECT * FROM events WHERE filterlang.matches(doc, 'faucet:score > 1')$$);
ROLLBACK;
