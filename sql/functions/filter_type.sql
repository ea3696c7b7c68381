\i sql/lib/quiet.sql
SELECT filter, filterlang.dialect(filter), '[' || filterlang.source(filter) || ']'
FROM unnest(ARRAY[filterlang.parse(' age > 1 ', 'faucet'), 'likha:{"a": 1}', E'\n temba:', 'minimal:?a=eq.b:c']::filterlang.filter[]) filter;
SELECT text, outcome(format('SELECT %L::filterlang.filter', text))
FROM unnest(ARRAY['age > 1', 'fawcet:age > 1', 'sql:1', 'faucet:age >']) text;

-- Equality, in each way that the server uses it.
SET search_path = public, filterlang;
SELECT 'likha:{}'::filter = 'directus:{}', 'faucet:a=1'::filter = 'faucet:a = 1', 'temba:'::filter <> 'minimal:';
CREATE TEMP TABLE stored (filter filter UNIQUE);
CREATE INDEX ON stored USING hash (filter);
INSERT INTO stored VALUES ('faucet:b=1'), ('faucet:a=1'), ('temba:'), (parse('a = ''' || repeat('x', 100000) || '''', 'faucet'));
INSERT INTO stored VALUES ('faucet:a=1');
SELECT left(filter::text, 16) FROM (TABLE stored UNION TABLE stored) both_copies ORDER BY filter;
RESET search_path;

-- Format 1, byte for byte, as it is sent and as it lies on disk. Every later release must read these.
BEGIN;
CREATE CAST (bytea AS filterlang.filter) WITHOUT FUNCTION;
SELECT bytes::filterlang.filter, filterlang.filter_send(bytes::filterlang.filter),
    filterlang.matches('{"a": "é"}', bytes::filterlang.filter),
    bytes::filterlang.filter::text::filterlang.filter OPERATOR(filterlang.=) bytes::filterlang.filter
FROM unnest(ARRAY['\x010166696c7465722e613dc3a9', '\x0102613d65712ec3a9', '\x0103613d27c3a927', '\x0104615f65713dc3a9',
                  '\x01057b2261223a22c3a9227d', '\x0106613d65712ec3a9']::bytea[]) bytes;
SELECT bytes, outcome(format('SELECT %L::bytea::filterlang.filter', bytes)) FROM unnest('{\\x,\\x0203,\\x0100,\\x01ff}'::text[]) bytes;
ROLLBACK;

-- More values than a filter may hold still load, and cannot be used.
SELECT filterlang.dialect(filter), outcome(format('SELECT filterlang.fields(%L)', filter))
FROM unnest(ARRAY['postgrest:a=cs.[' || repeat('1,', 500000) || '1]',
                  'directus:{"_or": [' || repeat('{"_or": [' || repeat('{},', 99999) || '{}]},', 5) || '{}]}']::filterlang.filter[]) filter;

-- Blank and NULL.
SELECT bool_and(filterlang.matches('{}', filterlang.parse(' ', dialect))), bool_and(filterlang.to_sql(filterlang.parse('', dialect)) = '(TRUE)')
FROM unnest('{temba,minimal,faucet,instasent,directus,postgrest}'::text[]) dialect;
SELECT num_nulls(filterlang.matches(NULL, 'faucet:'), filterlang.matches('{}', NULL), filterlang.to_sql(NULL),
    filterlang.row_matches(ROW(1), NULL), filterlang.parse(NULL, 'faucet'), filterlang.restrict('faucet:a=1', NULL));

SELECT filterlang.tree($$faucet:a > 1 AND NOT (b IN ('x', 2) OR c.d ILIKE 'e%')$$);
SELECT filterlang.tree('likha:{"posts": {"_none": {"year(at)": {"_lt": 2000}, "by": "$CURRENT_USER"}}}');

SELECT * FROM filterlang.validate('age > 1', 'faucet', 'people');
SELECT * FROM filterlang.validate('age > 1', 'sql');
