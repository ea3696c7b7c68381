\i sql/lib/quiet.sql
BEGIN;
CREATE TYPE thing_size AS (w integer, h integer);
CREATE TABLE things (id integer, tags text[], sizes integer[], days date[], parts jsonb[], f float8, n numeric, fs float8[], box thing_size, doc jsonb);
INSERT INTO things VALUES
    (1, '{red,blue}', '{1,9}', '{2026-01-01}', ARRAY['{"a": 1}'::jsonb], 1, 1, '{1}', (1, 2), '{"tags": ["red"]}'),
    (2, '{red}', '[5:6]={4,1}', '{}', '{}', 'NaN', 'NaN', '{NaN}', (NULL, NULL), '{"tags": "red"}'),
    (3, '{}', '{{1,2},{3,4}}', '{NULL}', NULL, 'Infinity', 'Infinity', '{Infinity}', NULL, '{"tags": [["red"]]}'),
    (4, '{NULL,blue}', '{NULL}', NULL, NULL, '-Infinity', '-Infinity', '{-1}', NULL, 'null'),
    (5, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);

-- An array column is a JSON array, and a composite one an object.
SELECT agree('things', 'mongodb', $$
    {"tags": "red"} ==> id IN (1, 2)
    {"tags": {"$ne": "red"}} ==> id IN (3, 4, 5)
    {"tags": ["red"]} ==> id = 2
    {"tags": []} ==> id = 3
    {"tags": null} ==> id IN (4, 5)
    {"tags": {"$nin": ["red", null]}} ==> id = 3
    {"tags": {"$in": []}} ==> false
    {"tags": {"$all": ["blue", "red"]}} ==> id = 1
    {"tags": {"$regex": "^b"}} ==> id IN (1, 4)
    {"tags": {"$size": 2}} ==> id IN (1, 4)
    {"tags": {"$type": "array"}} ==> id < 5
    {"tags": {"$exists": true}} ==> true
    {"tags": 1} ==> false
    {"tags": {"$not": {"$elemMatch": {"$eq": "red"}}}} ==> id IN (3, 4, 5)
    {"sizes": 1} ==> id IN (1, 2)
    {"sizes": {"$ne": 1}} ==> id IN (3, 4, 5)
    {"sizes": {"$in": [1.5, "1", 9]}} ==> id = 1
    {"sizes": [3, 4]} ==> id = 3
    {"sizes.0": 4} ==> id = 2
    {"sizes.1.0": 3} ==> id = 3
    {"sizes": {"$gt": 5, "$lt": 3}} ==> id = 1
    {"sizes": {"$elemMatch": {"$gt": 1, "$lt": 9}}} ==> id = 2
    {"sizes": {"$elemMatch": {"1": 2}}} ==> id = 3
    {"days": {"$date": "2026-01-01T01:00:00+01:00"}} ==> id = 1
    {"days": {"$date": "2026-01-01T01:00:00Z"}} ==> false
    {"parts.a": 1} ==> id = 1
    {"parts": {"$elemMatch": {"a": {"$gte": 1}}}} ==> id = 1
    {"box.w": 1} ==> id = 1
    {"box": null} ==> id > 2
    {"box": {"$exists": true}} ==> true
    {"box": {"h": 2, "w": 1}} ==> id = 1
    {"doc": null} ==> id > 3
    {"doc": {"$exists": true}} ==> true
    {"doc.tags": "red"} ==> id IN (1, 2)
$$);

-- NaN and the infinities are strings in JSON.
SELECT agree('things', 'mongodb', $$
    {"f": {"$gt": 0}} ==> id = 1
    {"f": {"$lte": 1}} ==> id = 1
    {"f": {"$lt": 1e400}} ==> id = 1
    {"n": {"$gte": 0}} ==> id = 1
    {"n": {"$not": {"$lt": 2}}} ==> id > 1
    {"f": {"$type": "number"}} ==> id = 1
    {"f": "NaN"} ==> id = 2
    {"f": "nan"} ==> false
    {"n": {"$gt": "A"}} ==> id IN (2, 3)
    {"n": {"$regex": "Inf"}} ==> id IN (3, 4)
    {"fs": {"$gt": 0}} ==> id = 1
    {"fs": "NaN"} ==> id = 2
    {"$expr": {"$gt": [{"$add": ["$f", 1]}, 0]}} ==> id = 1
$$);

-- The SQL is never NULL, and indexes answer it.
SELECT source || '  ==>  ' || filterlang.to_sql(filterlang.parse(source, 'mongodb'), 'things') FROM lines($$
    {"id": 5}
    {"id": {"$ne": 5}}
    {"id": {"$in": [1, 2, null]}}
    {"f": {"$gt": 1}}
    {"tags": "red"}
$$) source;
CREATE INDEX things_id ON things (id);
CREATE INDEX things_f ON things (f);
CREATE INDEX things_tags ON things USING gin (tags);
CREATE INDEX things_doc ON things USING gin (doc);
SET LOCAL enable_seqscan = off;
SELECT source, indexes_used(format('SELECT t FROM things t WHERE filterlang.row_matches(t, %L)', 'mongodb:' || source)) FROM lines($$
    {"id": 5}
    {"id": null}
    {"id": {"$in": [1, 2, null]}}
    {"f": {"$gt": 1}}
    {"tags": "red"}
    {"tags": {"$in": ["red", "blue"]}}
    {"tags": {"$all": ["red", "blue"]}}
    {"doc.tags": "red"}
$$) source;
SELECT source, indexes_used(format('SELECT FROM things WHERE %s', condition)), ids_where('things', condition)
FROM lines($$
    {"tags": "red"}
    {"tags": {"$in": ["red", 1]}}
    {"tags": {"$elemMatch": {"$eq": "red"}}}
    {"tags": {"$elemMatch": {"0": "red"}}}
    {"tags": ["red"]}
$$) source, format('filterlang.matches(doc, %L)', 'mongodb:' || source) condition;
SELECT source, indexes_used(format('SELECT FROM things WHERE filterlang.matches(doc, %L)', 'mongodb:' || source))
FROM lines('{"items": {"$elemMatch": {"sku": "pen", "count": {"$gt": 1}}}}') source;
ROLLBACK;
