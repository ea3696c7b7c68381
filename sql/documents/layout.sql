\i sql/lib/quiet.sql
-- src/eval/layout.h, src/tree/decimal.c and src/text/ beside the server's own functions.
SELECT setseed(0.25) \gset

CREATE FUNCTION pg_temp.random_number() RETURNS text VOLATILE
RETURN (ARRAY['', '-'])[1 + floor(random() * 2)]
    || (ARRAY[floor(random() * 3), floor(random() * 20000), floor(random() * 1e15)])[1 + floor(random() * 3)]::numeric
    || (ARRAY['', '.0', '.5', '.0001', '.' || floor(random() * 1e9)])[1 + floor(random() * 5)]
    || (ARRAY['', '', 'e4', 'e-7', 'e300', 'e-300'])[1 + floor(random() * 6)];

CREATE TEMP TABLE numbers AS SELECT pg_temp.random_number() AS written FROM generate_series(1, 200);
SELECT count(*), count(*) FILTER (WHERE
    filterlang.matches(doc, ('faucet:n < ' || b.written)::filterlang.filter) IS DISTINCT FROM (a.written::numeric < b.written::numeric)
    OR filterlang.matches(doc, ('faucet:n IN (0.7, 0.8, 0.9, ' || b.written || ')')::filterlang.filter)
        IS DISTINCT FROM (a.written::numeric = b.written::numeric)
    OR filterlang.as_number(b.written) IS DISTINCT FROM b.written::numeric)
FROM numbers a, jsonb_build_object('', 'x', 'n', a.written::numeric) doc, numbers b;

-- Objects of 0 to 299 keys, so that they are stored short, plain, compressed and out of line.
CREATE TEMP TABLE objects AS
SELECT (SELECT coalesce(jsonb_object_agg(left(md5(k::text), 1 + k % 9), (ARRAY[to_jsonb(k), to_jsonb(md5(random()::text)), 'true', 'null',
            jsonb_build_array(k, 'é', k)])[1 + floor(random() * 5)]), '{}') FROM generate_series(1, size) k) AS doc
FROM generate_series(0, 299) size;
SELECT count(*), count(*) FILTER (WHERE filterlang.matches(doc, filterlang.parse(format('"%s" %s', key,
    CASE WHEN doc ->> key IS NULL THEN 'IS NULL' ELSE '= ' || quote_literal(doc ->> key) END), 'faucet')) IS NOT TRUE)
FROM objects, generate_series(1, 310) k, left(md5(k::text), 1 + k % 9) key;

-- One filter over all of them, so that the key keeps moving from where it was last found.
SELECT count(*) FILTER (WHERE filterlang.matches(doc, 'faucet:"c81" IS NULL OR "3c59" IS NULL')
                            <> (doc ->> 'c81' IS NULL OR doc ->> '3c59' IS NULL)),
    count(*) FILTER (WHERE doc ->> 'c81' IS NOT NULL AND doc ->> '3c59' IS NOT NULL) > 100
FROM objects;

SET TimeZone = 'UTC';
SELECT count(*), count(*) FILTER (WHERE filterlang.as_instant(to_jsonb(written)) IS DISTINCT FROM written::timestamptz)
FROM (SELECT to_char(timestamp '0001-01-02' + random() * interval '3650000 days',
            (ARRAY['YYYY-MM-DD HH24:MI', 'YYYY-MM-DD"T"HH24:MI:SS', 'YYYY-MM-DD"T"HH24:MI:SS.US'])[1 + n % 3])
        || (ARRAY['', 'Z', '+02', '-0930', '+05:45'])[1 + n % 5] AS written
      FROM generate_series(1, 5000) n) times;
SELECT count(filterlang.as_instant(to_jsonb(written)))
FROM unnest(ARRAY['2026-02-29', '2026-13-01', '0000-01-01', '2026-1-01', '2026-01-01T', '2026-01-01T24:01', '2026-01-01T10:00:61',
                  '2026-01-01T10:00+16', '2026-01-01T10:00Zx', '2026-01-01T10:00:00.', '2026-01-01T10:00+02:', '20x6-01-01']) written;

CREATE FUNCTION pg_temp.random_text(alphabet text[], longest integer) RETURNS text VOLATILE
RETURN (SELECT coalesce(string_agg(alphabet[1 + floor(random() * cardinality(alphabet))], ''), '')
        FROM generate_series(1, floor(random() * longest)::integer));
CREATE TEMP TABLE texts AS
SELECT pg_temp.random_text(CASE n % 2 WHEN 0 THEN '{a,A,Z,@,[,%,_}' ELSE '{a,Z,é,É}'::text[] END, 20) AS text
FROM generate_series(1, 200) n;
CREATE TEMP TABLE patterns AS
SELECT pg_temp.random_text('{a,z,é,%,%,%,_,\\%,\\_}', 6) AS pattern FROM generate_series(1, 200);
SELECT count(*), count(*) FILTER (WHERE text ILIKE pattern) > 1000, count(*) FILTER (WHERE
    filterlang.matches(doc, format('faucet:t LIKE ''%s''', pattern)::filterlang.filter) <> (text LIKE pattern)
    OR filterlang.matches(doc, format('faucet:t ILIKE ''%s''', pattern)::filterlang.filter) <> (text ILIKE pattern)
    OR filterlang.matches(doc, format('faucet:t CONTAINS ''%s''', pattern)::filterlang.filter) <> (strpos(text, pattern) > 0)
    OR filterlang.matches(doc, ('minimal:t=il.' || replace(pattern, '%', '%25'))::filterlang.filter) <> (strpos(lower(text), pattern) > 0))
FROM texts, jsonb_build_object('t', text) doc, patterns;

-- Short keys and strings are compared a word at a time. Each length, differing at each place or nowhere.
SELECT count(*), count(*) FILTER (WHERE
    filterlang.matches(jsonb_build_object('t', other), format('faucet:t = ''%s''', text)::filterlang.filter) <> (text = other)
    OR filterlang.matches(jsonb_build_object(other, 1), format('faucet:"%s" IS NULL', text)::filterlang.filter) <> (text <> other))
FROM generate_series(1, 20) length, left(md5(length::text), length) text, generate_series(1, length + 1) place,
    left(overlay(text PLACING 'z' FROM place), length) other;
