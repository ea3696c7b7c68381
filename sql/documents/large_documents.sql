\i sql/lib/quiet.sql
BEGIN;
\set ECHO none
\i sql/lib/agreement.sql
\set ECHO all
SELECT setseed(0.3);
CALL fill_samples();

-- Keys are stored by length, so a key of random length puts the bulk before, among or after the other values.
CREATE FUNCTION with_bulk(doc jsonb, key_length integer) RETURNS jsonb VOLATILE
RETURN CASE WHEN jsonb_typeof(doc) <> 'object' THEN doc ELSE doc || jsonb_build_object(repeat('z', key_length),
    (SELECT string_agg(repeat(md5(random()::text), 3), '') FROM generate_series(1, pick('{30,300}'::integer[])))) END;

-- Runs of documents whose values lie early teach a scan to fetch their start, and then comes one that differs.
CREATE TABLE large (id serial, doc jsonb);
INSERT INTO large (doc)
SELECT CASE
    WHEN random() < 0.85 THEN with_bulk(doc, 40)
    WHEN random() < 0.4 THEN with_bulk(doc, pick('{1,2,4,7}'::integer[]))
    WHEN random() < 0.6 THEN doc || jsonb_build_object('j', with_bulk(doc -> 'j', pick('{1,2,9}'::integer[])))
    ELSE pick(ARRAY[jsonb_build_array(with_bulk(doc, 1)), to_jsonb(with_bulk(doc, 1)::text)]) END
FROM sample_documents, generate_series(1, 2);
CREATE TABLE uncompressed (LIKE large);
ALTER TABLE uncompressed ALTER doc SET STORAGE external;
INSERT INTO uncompressed SELECT id, doc::text::jsonb FROM large;
CREATE TABLE in_lz4 (id integer, doc jsonb COMPRESSION lz4);
INSERT INTO in_lz4 SELECT id, doc::text::jsonb FROM large;

-- "#>" with no path hands on the whole document, detoasted.
CREATE FUNCTION answers(relation regclass, filter filterlang.filter, variables jsonb, OUT differing bigint, OUT matching bigint)
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('SELECT count(*) FILTER (WHERE stored IS DISTINCT FROM whole), count(*) FILTER (WHERE whole)
        FROM (SELECT filterlang.matches(doc, $1, $2) AS stored, filterlang.matches(doc #> ''{}'', $1, $2) AS whole FROM %s) t', relation)
    INTO differing, matching USING filter, variables;
EXCEPTION WHEN data_exception THEN
    RETURN;
END $$;

CREATE TABLE tried AS SELECT dialect, random_source(dialect) AS source, random_variables() AS variables
FROM unnest(vendor_dialects()) dialect, generate_series(1, 40);
SELECT relation, count(differing) > 200, count(*) FILTER (WHERE matching BETWEEN 1 AND 79) > 100, sum(differing)
FROM (SELECT * FROM tried WHERE (filterlang.validate(source, dialect)).valid OFFSET 0) valid,
    unnest('{large,uncompressed,in_lz4}'::regclass[]) relation, answers(relation, filterlang.parse(source, dialect), variables)
GROUP BY 1 ORDER BY relation::text;

-- Only the start is read: the first document whole, and one chunk of each other.
CREATE FUNCTION chunks_read(query text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    toast_index oid := (SELECT indexrelid FROM pg_index JOIN pg_class c ON indrelid = reltoastrelid WHERE c.oid = 'uncompressed'::regclass);
    before bigint := pg_stat_get_xact_tuples_returned(toast_index);
BEGIN
    EXECUTE query;
    RETURN pg_stat_get_xact_tuples_returned(toast_index) - before;
END $$;
TRUNCATE uncompressed;
INSERT INTO uncompressed SELECT id, jsonb_build_object('a', jsonb_build_object('b', id, 'bulk', repeat('x', 19000)), 'late', id)
FROM generate_series(1, 100) id;
SELECT filter, chunks_read(format('SELECT count(*) FROM uncompressed WHERE filterlang.matches(doc, %L)', filter))
FROM unnest('{faucet:a.b > 5, faucet:missing IS NULL, faucet:late > 5}'::text[]) filter;

-- After 20 documents whose value lies late, a scan still finds out that the next 80 have it early.
TRUNCATE uncompressed;
INSERT INTO uncompressed SELECT id, jsonb_build_object('id', id, CASE WHEN id <= 20 THEN 'b' ELSE 'bulk' END, repeat('x', 19000))
FROM generate_series(1, 100) id;
SELECT chunks_read($$SELECT count(*) FROM uncompressed WHERE filterlang.matches(doc, 'faucet:id > 5')$$);
ROLLBACK;
