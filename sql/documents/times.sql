\i sql/lib/quiet.sql
BEGIN;
-- Whatever to_jsonb prints is read back, in zones whose old offsets have seconds.
CREATE TABLE moments (id integer, at timestamptz, day date);
INSERT INTO moments
SELECT id, at, at AT TIME ZONE 'UTC'
FROM unnest('{-infinity, 4713-01-01 00:00Z BC, 2030-01-01 00:00Z BC, 0001-02-29 12:00Z BC, 1900-01-01 00:00Z, 2026-01-02 00:00Z,
              12000-01-01 00:00Z, 294276-12-30 00:00Z, infinity}'::timestamptz[]) WITH ORDINALITY AS list (at, id);
CREATE FUNCTION pg_temp.read_back(zone text) RETURNS bigint LANGUAGE sql AS $$
    SELECT set_config('TimeZone', zone, true);
    SELECT count(*) FROM moments a, moments b, filterlang.parse(format('at <= %s', quote_literal(to_jsonb(b.at) #>> '{}')), 'faucet') filter
    WHERE filterlang.matches(to_jsonb(a), filter) = (a.id <= b.id) AND filterlang.row_matches(a, filter) = (a.id <= b.id)
$$;
SELECT zone, pg_temp.read_back(zone) FROM unnest('{UTC, Europe/Amsterdam, America/Caracas}'::text[]) zone;
SELECT agree('moments', 'faucet', $$
    at > '2026-01-01'                                       ==> id >= 6
    day > '2026-01-01'                                      ==> id >= 6
    day < '0001-01-01 BC'                                   ==> id <= 3
    at = '1900-01-01T00:19:32+00:19:32'                     ==> id = 5
    at IN ('infinity', '12000-01-01', '1999-01-01', '-infinity')  ==> id IN (1, 7, 9)
    at <= '2026-01-01T23:59:59.9999999Z'                    ==> id <= 5
    day <= '2026-01-01T23:59:59.9999999Z'                   ==> id <= 5
    at = '2026-01-01T24:00:00Z'                             ==> id = 6
    at = '2026-01-01T23:59:60Z'                             ==> id = 6
    at = '2026-01-02 00:00:00 +0000'                        ==> id = 6
    at = '2026-01-02 00:00:00 UTC'                          ==> id = 6
$$);
SELECT agree('moments', 'postgrest', 'at=gt.1000-01-01&at=not.eq.now ==> id >= 5');
SELECT agree('moments', 'likha', $$
    {"at": {"_gt": "$NOW(+1000 years)"}}    ==> id >= 7
    {"year(at)": -2030}                     ==> id = 3
    {"month(at)": 2}                        ==> id = 4
$$);
ROLLBACK;

-- What programs print.
SET TimeZone = 'UTC';
SET DateStyle = 'ISO';
SELECT written, filterlang.as_instant(to_jsonb(written))
FROM unnest(ARRAY['2026-01-01T12:00:00+02:00[Europe/Athens]', '2026-01-01T10:00Z[UTC]', '2026-01-01 12:00:00 +02:00',
    '2026-01-01 12:00:00  0200', '2026-01-01 10:00:00 UTC', '2026-01-01 10:00:00.5 +0000 UTC', '2016-12-31T23:59:60Z',
    '2026-12-31T24:00', '2026-12-31T23:59:59.9999999Z', '2026-12-31T23:59:59.99999999999999999999Z']) written;
SELECT count(filterlang.as_instant(to_jsonb(written)))
FROM unnest(ARRAY['2026-01-01T24:00:01', '2026-01-01T24:00:00.1', '2026-01-01T10:00:61', '2026-01-01T10:00[Europe/Athens]',
    '2026-01-01T10:00+02[', '2026-01-01 10:00 EST', '2026-01-01 10:00 +0200 UTC', '2026-01-01 10:00 ', '0002-02-29 BC', '0000-01-01 BC',
    '4715-01-01 BC', '294277-01-01', '9999999-01-01', '99999999999-01-01']) written;

-- A fraction rounds as the server's does, halves included.
SELECT count(*), count(*) FILTER (WHERE filterlang.as_instant(to_jsonb(written)) IS DISTINCT FROM written::timestamptz)
FROM generate_series(0, 999998, 997) n, unnest('{"", 4, 5, 6, 500, 499, 5000000001, 49999999999999999}'::text[]) tail,
    concat('2026-01-01T10:00:00.', lpad(n::text, 6, '0'), tail, 'Z') written;

-- What only starts like a time is unknown beside one, on either side. Beside other text it is text.
SELECT string, filter, filterlang.matches(jsonb_build_object('t', string), ('faucet:' || filter)::filterlang.filter)
FROM (VALUES ('2026-01-01 10:00 EST', $$t > '2025-01-01'$$), ('2026-02-30', $$t != '2026-03-02'$$),
        ('2026-1-5', $$t < '2026-02-01'$$), ('2026-02-30', $$t IN ('a', 'b', 'c', '2026-03-02')$$),
        ('2026-01-01', $$t < '2026-13-01'$$), ('2026-01-01', $$t != '2026-02-30'$$),
        ('2026-01-01', $$t IN ('a', 'b', 'c', '2026-02-30')$$),
        ('2026-01-01', $$t IN ('a', 'b', '2026-01-01T00:00Z', '2026-02-30')$$),
        ('2026-02-30', $$t IN ('a', 'b', '2026-03-02', '2026-02-30')$$), ('2026-02-30', $$t = '2026-02-30'$$),
        ('2026-02-30', $$t < 'a'$$), ('soon', $$t > '2026-01-01'$$), ('2026-01-01', $$t > '2025'$$)) tests (string, filter);

-- A long list of relative times is one condition.
BEGIN;
CREATE TABLE recent AS
SELECT id, at, at AT TIME ZONE 'UTC' AS local, at::date AS day
FROM unnest(ARRAY[now() - interval '2 days', now() - interval '1 month', now() - interval '5 days', now()]) WITH ORDINALITY AS list (at, id);
SET LOCAL TimeZone = 'Pacific/Auckland';
SELECT agree('recent', 'instasent', $$
    at_in=1 day ago|2 days ago|3 days ago|1 month ago           ==> id <= 2
    local_nin=1 day ago|2 days ago|3 days ago|1 month ago       ==> id > 2
$$, 'table');
SELECT agree('recent', 'postgrest', 'day=in.(today,tomorrow,yesterday,today) ==> id = 4', 'table');
SELECT outcome(format('SELECT filterlang.variable_list(%L, ''{}'', NULL::%s)', object, type))
FROM (VALUES ('{"moments": [1]}', 'timestamp'), ('{"moments": ["now 0 0"]}', 'text'), ('{"moments": 1}', 'timestamp'), (NULL, 'timestamp')) calls (object, type);
SELECT filterlang.to_sql('instasent:at_in=1 day ago|2 days ago|3 days ago|1 month ago', 'recent');
ROLLBACK;
