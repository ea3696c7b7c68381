\i sql/lib/quiet.sql
-- PostgREST's headers and error codes. The cases are model-written.
BEGIN;
CREATE SCHEMA live;
CREATE TABLE live.memos (id integer PRIMARY KEY, body text);
INSERT INTO live.memos VALUES (1, 'a'), (2, 'b');

-- The answer to a request, and how many rows it leaves. The request is then undone.
CREATE FUNCTION pg_temp.try(method text, query text, headers text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    shown text;
BEGIN
    SELECT concat_ws(' ', status, body) INTO shown
    FROM filterlang.serve('live.memos', 'postgrest', method, query, '{"body": "c"}', try.headers::jsonb);
    shown := format(E'%s %s %s\n    %s -- %s left', method, query, headers, shown, (SELECT count(*) FROM live.memos));
    RAISE SQLSTATE 'UNDO0';
EXCEPTION WHEN SQLSTATE 'UNDO0' THEN
    RETURN shown;
END $$;

-- A read names its schema in Accept-Profile, and a write in Content-Profile.
SELECT pg_temp.try(method, 'id=eq.1', headers) FROM (VALUES
    ('GET', '{"Accept-Profile": "live"}'), ('GET', '{"Accept-Profile": "archive"}'), ('HEAD', '{"accept-profile": "LIVE"}'),
    ('GET', '{"content-profile": "archive"}'), ('DELETE', '{"content-profile": "live"}'),
    ('DELETE', '{"content-profile": "archive"}'), ('PATCH', '{"Content-Profile": "archive"}'),
    ('DELETE', '{"accept-profile": "archive"}'), ('DELETE', '{"content-profile": ["archive"]}'),
    ('DELETE', '{"Content-Profile": "live", "content-profile": "archive"}')) asked (method, headers);

-- Under handling=strict, a misspelt preference stops the request.
SELECT pg_temp.try(method, 'id=gt.0', jsonb_build_object('prefer', prefer)::text) FROM (VALUES
    ('GET', 'handling=strict, cout=exact'), ('GET', 'count=exakt,handling=strict'), ('GET', 'handling=lenient, cout=exact'),
    ('GET', 'handling=strict, count=exact, tx=commit, missing=null,'), ('DELETE', 'handling=strict, max-afected=1'),
    ('DELETE', 'handling=strict, max-affected=2, return=minimal'), ('DELETE', 'max-affected=1')) asked (method, prefer);
SELECT pg_temp.try('DELETE', 'id=gt.0', '{"prefer": ["handling=strict", "max-afected=1"]}');

-- A preference may have blanks, capitals in its name, quotes and parameters.
SELECT pg_temp.try('DELETE', 'id=gt.0', jsonb_build_object('prefer', prefer)::text) FROM unnest(ARRAY[
    'handling = strict, max-afected=1', 'max-affected = 1', 'Max-Affected="1"', 'tx = rollback', 'return=representation; a=b']) prefer;

-- A cast that is not supported is told apart from an aggregate and from an embedding.
SELECT pg_temp.try('GET', query, '{}') FROM lines($$
    select=id::pg_catalog.text
    select=id::numeric(5,2)
    select=id::text[]
    select=id::integer.sum()
    select=count()
    select=id.body
    select=notes(id)
$$) query;
ROLLBACK;
