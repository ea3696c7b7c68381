\i sql/lib/quiet.sql
-- What a write changes, what errors tell, and how large a request may be. The cases are model-written.
BEGIN;
SET LOCAL TimeZone = 'UTC';
CREATE ROLE regress_filterlang_writer;

-- A PostgREST request's status and body.
CREATE FUNCTION pg_temp.ask(relation regclass, method text, query text, payload jsonb DEFAULT NULL,
    allowed text[] DEFAULT NULL, document text DEFAULT NULL) RETURNS text
RETURN (SELECT concat_ws(' ', status, body)
        FROM filterlang.serve(relation, 'postgrest', method, query, payload, allowed_fields => allowed, document_column => document));

-- A value is stored as jsonb_populate_record converts it, or fails as it does.
CREATE DOMAIN short AS varchar(3);
CREATE TYPE point2 AS (x integer, y date);
CREATE TABLE trips (id integer PRIMARY KEY, day date, wall timestamp, at timestamptz(0), span interval year, code short,
    bits bit(3), price numeric(4, 1), days date[], spot point2, extra jsonb);
CREATE FUNCTION pg_temp.converted(payload jsonb) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    wanted text := outcome(format('SELECT jsonb_populate_record(NULL::trips, %L)::text', payload || '{"id": 1}'));
    answer json;
BEGIN
    DELETE FROM trips;
    INSERT INTO trips VALUES (1);
    SELECT body INTO answer FROM filterlang.serve('trips', 'postgrest', 'PATCH', 'id=eq.1', payload);
    IF answer IS NOT NULL THEN
        RETURN format('%s refused alike: %s', answer ->> 'code', wanted = (answer ->> 'code') || ' ' || (answer ->> 'message'));
    END IF;
    RETURN format('stored alike: %s', wanted = (SELECT trips::text FROM trips));
END $$;
SELECT payload, pg_temp.converted(payload::jsonb) FROM lines($$
    {"day": "2031-06-01T00:00:00+02:00", "wall": "2031-06-01T00:30:00+02:00"}
    {"at": "now()", "day": "today", "wall": "-infinity"}
    {"at": "2031-06-01 00:30:00.7 Europe/Oslo"}
    {"span": "2", "bits": "101", "price": 1.25, "code": "abc"}
    {"days": ["2031-06-01T00:00:00+02:00"], "spot": {"y": "2031-06-01T00:00:00+02:00"}, "extra": null}
    {"day": "1 day ago"}
    {"day": 5}
    {"code": "abcd"}
    {"bits": "1"}
$$) payload;
SET LOCAL TimeZone = 'Asia/Tokyo';
SELECT pg_temp.converted('{"at": "2031-06-01T09:00:00"}');
SET LOCAL TimeZone = 'UTC';
SELECT to_json(at) FROM trips;

-- A limit counts rows, also where inheritance repeats a primary key.
CREATE TABLE parent (id integer PRIMARY KEY, v text);
CREATE TABLE child () INHERITS (parent);
INSERT INTO parent VALUES (1, 'x');
INSERT INTO child VALUES (1, 'x'), (1, 'x'), (2, 'x');
SELECT pg_temp.ask('parent', 'PATCH', 'v=eq.x&order=id&limit=2', '{"v": "y"}');
SELECT pg_temp.ask('parent', 'DELETE', 'v=eq.x&order=id&limit=1');
SELECT id, v FROM parent ORDER BY id;

GRANT SELECT (id, v), DELETE ON parent TO regress_filterlang_writer;
SET LOCAL ROLE regress_filterlang_writer;
SELECT pg_temp.ask('parent', 'DELETE', 'v=eq.x&limit=1');
RESET ROLE;

-- A limited write finds its rows by the key's index, whatever the key's type.
CREATE SCHEMA hidden;
CREATE TYPE size AS ENUM ('s', 'l');
CREATE TYPE hidden.shade AS ENUM ('red', 'blue');
CREATE DOMAIN boxed AS size;
CREATE TABLE crates (id integer, size boxed, label varchar(9), PRIMARY KEY (id, size, label));
INSERT INTO crates SELECT i, 's', 'a' FROM generate_series(1, 10000) i;
ANALYZE crates;
CREATE FUNCTION pg_temp.rows_read(relation regclass) RETURNS bigint
RETURN pg_stat_get_xact_tuples_returned(relation)
    + (SELECT sum(pg_stat_get_xact_tuples_returned(indexrelid)) FROM pg_index WHERE indrelid = relation);
SELECT pg_temp.rows_read('crates') AS before \gset
SELECT pg_temp.ask('crates', 'DELETE', 'id=gt.0&order=id&limit=2&offset=1');
SELECT pg_temp.rows_read('crates') - :before < 100;
SELECT id FROM crates ORDER BY id LIMIT 2;
CREATE TABLE paints (shade hidden.shade PRIMARY KEY, n integer);
INSERT INTO paints VALUES ('red', 1), ('blue', 1);
GRANT ALL ON paints TO regress_filterlang_writer;
SET LOCAL ROLE regress_filterlang_writer;
SELECT pg_temp.ask('paints', 'DELETE', 'n=eq.1&limit=1');
RESET ROLE;
TABLE paints;

-- A view that takes no writes is the client's mistake. One with a trigger takes them.
CREATE VIEW totals AS SELECT v, count(*) AS n FROM parent GROUP BY v;
SELECT pg_temp.ask('totals', method, 'n=eq.1', '{"v": "z"}') FROM unnest('{DELETE,PATCH}'::text[]) method;
CREATE FUNCTION pretend() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN OLD; END';
CREATE TRIGGER pretend INSTEAD OF DELETE ON totals FOR EACH ROW EXECUTE FUNCTION pretend();
SELECT pg_temp.ask('totals', method, 'n=eq.1', '{"v": "z"}') FROM unnest('{DELETE,PATCH}'::text[]) method;

-- Keys are merged only into an object.
CREATE TABLE blobs (id integer PRIMARY KEY, doc json);
INSERT INTO blobs VALUES (1, '{}');
SELECT pg_temp.ask('blobs', 'PATCH', 'a=is.null', '{"a": 5}', document => 'doc');
CREATE FUNCTION pg_temp.merge_into(document json) RETURNS text LANGUAGE sql AS $$
    DELETE FROM blobs WHERE id = 2;
    INSERT INTO blobs VALUES (2, document);
    SELECT pg_temp.ask('blobs', 'PATCH', 'b=is.null', '{"b": 5}', document => 'doc');
$$;
SELECT doc, pg_temp.merge_into(doc::json) FROM unnest(ARRAY['[1]', '[]', '"a"', 'null']) doc;
TABLE blobs;

-- Under an allow-list, a violation names no constraint and no hidden column.
CREATE TABLE staff (name text NOT NULL, salary integer, bonus integer CONSTRAINT below_salary CHECK (bonus <= salary),
    secret_copy integer NOT NULL GENERATED ALWAYS AS (bonus) STORED, UNIQUE (name, salary));
INSERT INTO staff VALUES ('a', 100, 1), ('b', 100, 1);
SELECT payload, pg_temp.ask('staff', 'PATCH', 'name=eq.a', payload::jsonb, '{name,bonus}') FROM lines($$
    {"bonus": 1000}
    {"bonus": null}
    {"name": "b"}
    {"name": null}
$$) payload;
SELECT pg_temp.ask('staff', 'PATCH', 'name=eq.a', '{"bonus": 1000}');

-- A role is told nothing of a column that it cannot read or write, not even its type.
CREATE TABLE wages (name text, salary integer, size size, notes point);
INSERT INTO wages VALUES ('a');
GRANT SELECT (name), UPDATE (name) ON wages TO regress_filterlang_writer;
SET LOCAL ROLE regress_filterlang_writer;
SELECT query, pg_temp.ask('wages', 'GET', query) FROM lines($$
    salary=eq.x
    salary=like.x*
    select=salary->>a
    select=salary::uuid
    order=notes
$$) query;
SELECT pg_temp.ask('wages', 'PATCH', 'name=eq.a', payload::jsonb) FROM unnest(ARRAY['{"salary": "x"}', '{"size": "x"}']) payload;
RESET ROLE;

-- A policy reads the session's variables, not those given to serve.
CREATE TABLE cards (name text);
INSERT INTO cards VALUES ('Ada');
ALTER TABLE cards ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON cards USING (filterlang.row_matches(cards, 'directus:{"name": "$CURRENT_USER"}'));
GRANT SELECT ON cards TO regress_filterlang_writer;
SET LOCAL ROLE regress_filterlang_writer;
SELECT body FROM filterlang.serve('cards', 'postgrest', 'GET', '', variables => '{"CURRENT_USER": "Ada"}');
SET LOCAL filterlang.variables = '{"CURRENT_USER": "Ada"}';
SELECT body FROM filterlang.serve('cards', 'postgrest', 'GET', '');
RESET ROLE;

-- A circular policy is no mistake of the client's, so its error is raised.
ALTER POLICY own ON cards USING (EXISTS (SELECT FROM cards));
SET LOCAL ROLE regress_filterlang_writer;
SELECT outcome($$SELECT pg_temp.ask('cards', 'GET', '')$$);
RESET ROLE;

-- Selected fields and sort keys share one limit.
SELECT left(pg_temp.ask('trips', 'GET', 'select=' || string_agg('extra->>k' || i, ',') || '&order=' || string_agg('extra->>' || other || i, ',')), 130)
FROM generate_series(1, 1000) i, unnest('{k,z}'::text[]) other GROUP BY other ORDER BY other;

-- Hundreds of conditions on related rows are answered, and the others still use their index.
CREATE TABLE nodes (id integer PRIMARY KEY, parent integer REFERENCES nodes);
INSERT INTO nodes SELECT i, i FROM generate_series(1, 10000) i;
CREATE INDEX ON nodes (parent);
ANALYZE nodes;
SELECT pg_stat_get_xact_numscans('nodes'::regclass) AS before \gset
SELECT body FROM filterlang.serve('nodes', 'directus', 'GET', (
    SELECT format('filter={"id": {"_in": [300, 301]}, "_and": [%s]}', string_agg(format('{"nodes": {"_some": {"id": {"_neq": %s}}}}', i), ','))
    FROM generate_series(1, 300) i));
SELECT pg_stat_get_xact_numscans('nodes'::regclass) - :before AS sequential_scans;
SELECT status, body FROM filterlang.serve('nodes', 'directus', 'GET',
    'filter={"_and": [' || repeat('{"nodes": {"_some": {"id": 1}}}, ', 8001) || '{}]}');
ROLLBACK;
