-- Writes to the indexed filters of store_0.2.0.sql, and compares searches with scans. Prints "name|answer".
-- The writes stay, so the index comes to hold the keys of the release and of each stage since.

SELECT max(n) AS last FROM subscriptions \gset

-- New filters; changed filters; and unchanged ones in rows that move, which are indexed again.
-- The filters up to 20 stay as they are, and most of them keep the entries that the index was built with.
WITH added AS (
    INSERT INTO subscriptions (n, shape, filter)
    SELECT n, s.* FROM generate_series(:last + 1, :last + 3) n, subscription_shapes(n) s RETURNING id)
SELECT count(*) AS added FROM added \gset
WITH changed AS (
    UPDATE subscriptions old SET n = :last + 4, filter = new.filter
    FROM subscription_shapes(:last + 4) new
    WHERE old.shape = new.shape AND old.n = (SELECT min(n) FROM subscriptions WHERE n > 20) RETURNING id)
SELECT count(*) AS changed FROM changed \gset
WITH moved AS (UPDATE subscriptions SET id = -id WHERE n = 20 RETURNING id)
SELECT count(*) AS moved FROM moved \gset
SELECT 'written', least(:added, :changed, :moved) > 0;

CREATE TEMP TABLE events AS
SELECT 'event ' || n AS name, event(n) AS document FROM generate_series(0, :last + 5) n
UNION ALL SELECT 'docs ' || id, doc FROM docs
UNION ALL SELECT 'order_docs ' || id, doc FROM order_docs
UNION ALL SELECT 'people ' || id, as_document(p) FROM people p;

CREATE TEMP VIEW deliveries AS
SELECT name, id FROM events, LATERAL (SELECT id FROM subscriptions WHERE filterlang.matches(document, filter) OFFSET 0) found;

SET enable_bitmapscan = off;
SELECT 'scanned', indexes_used('TABLE deliveries');
CREATE TEMP TABLE scanned AS TABLE deliveries;
SELECT 'never found', string_agg(filter::text, ' ')
FROM subscriptions WHERE n IS NOT NULL AND ('event ' || n, id) NOT IN (TABLE scanned);

RESET enable_bitmapscan;
SET enable_seqscan = off;
SELECT 'indexed', indexes_used('TABLE deliveries');

-- New entries wait in the pending list, which is searched in another way than the tree.
CREATE TEMP TABLE searched AS SELECT 'pending' AS state, * FROM deliveries;
SELECT gin_clean_pending_list('subscriptions_filter') \g /dev/null
INSERT INTO searched SELECT 'merged', * FROM deliveries;

SELECT kind || ' ' || states.state, left(string_agg(name || ': ' || translate(filter::text, E'\n', ' '), '; '), 1000)
FROM unnest('{pending,merged}'::text[]) states (state) CROSS JOIN unnest('{missed,extra}'::text[]) kind
    LEFT JOIN LATERAL (
        (SELECT name, id FROM scanned WHERE kind = 'missed' EXCEPT ALL SELECT name, id FROM searched WHERE state = states.state)
        UNION ALL
        (SELECT name, id FROM searched WHERE state = states.state AND kind = 'extra' EXCEPT ALL TABLE scanned)) wrong ON true
    LEFT JOIN subscriptions USING (id)
GROUP BY 1;

-- An index that offered every filter would give the right rows too. This counts those that it offers.
CREATE FUNCTION pg_temp.candidates(document jsonb) RETURNS numeric LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE format('EXPLAIN (ANALYZE, FORMAT JSON) SELECT FROM subscriptions WHERE filterlang.matches(%L, filter)', document)
    INTO plan;
    RETURN jsonb_path_query_first(plan, 'strict $.** ? (@."Index Name" == "subscriptions_filter")."Actual Rows"');
END $$;

-- A document with no field has only the candidates of every search, and an event adds a few of each shape.
SELECT 'narrows', pg_temp.candidates('{}') < count(*) - count(n) * 0.75
    AND pg_temp.candidates(event(7)) - pg_temp.candidates('{}') BETWEEN 1 AND count(n) / 2
FROM subscriptions;
