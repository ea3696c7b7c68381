\i sql/lib/quiet.sql
-- Inserts, upserts, and embeds in the answer to a write. The cases are model-written.
BEGIN;
\set ECHO none
\i sql/lib/library.sql
\set ECHO all
\set show '''{"prefer": "return=representation"}'''
\set tags '''SELECT string_agg(id || label, '''' '''' ORDER BY id) FROM tags'''

-- One row or many, in one statement: a failure leaves none.
SELECT try('POST tags', payload::jsonb, after => :tags) FROM unnest(ARRAY[
    '{"id": 3, "label": "it''s"}', '[{"id": 3, "label": "a"}, {"label": "b", "id": 4}]', '[]', '7', NULL,
    '[{"id": 3, "label": "a"}, {"id": 1, "label": "b"}]', '[{"id": 3, "label": "a"}, {"id": 4}]', '[{"id": 3}, 4]',
    '{"id": 3, "lable": "a"}', '{"id": "x"}']) payload;
SELECT try('POST books', '{}', :show);
SELECT try('POST books?select=title,authors(name)', '[{"title": "Z", "author_id": 2}, {"title": "Y", "author_id": null}]', :show);
SELECT try('POST books?select=title,authors!inner(name)', '[{"title": "Z", "author_id": null}, {"title": "Y", "author_id": 2}]',
    '{"prefer": "return=representation, count=exact"}');
SELECT try('POST writers', '{"number": 4, "pen_name": "Di"}', '{"prefer": "return=headers-only"}');
SELECT try('POST all_titles', '{"title": "x"}');
SELECT try('POST tags', '[{"id": 3}, {"id": 4}]', '{"accept": "application/vnd.pgrst.object+json"}', 'SELECT count(*) FROM tags');
SELECT try('POST books?select=count()', '{}', :show);

-- With columns, other keys are ignored, and an absent one is NULL or the default.
SELECT try(method || ' books?columns=title,pages&select=title,pages&id=eq.1', '[{"title": "Z", "junk": 1}, {"pages": 7}]',
    jsonb_build_object('prefer', 'return=representation, missing=' || missing))
FROM unnest('{POST,PATCH}'::text[]) method, unnest(ARRAY['null', 'default']) missing;
CREATE TABLE squares (side integer, area integer GENERATED ALWAYS AS (side * side) STORED);
SELECT try('POST squares?columns=side,area', '{"side": 2}', '{"prefer": "missing=default"}');

-- Upserts. One that only merges is 200.
SELECT try('POST tags', payload::jsonb, jsonb_build_object('prefer', 'return=representation, resolution=' || resolution))
FROM (VALUES ('[{"id": 1, "label": "a"}, {"id": 3, "label": "b"}]', 'merge-duplicates'), ('{"id": 1, "label": "a"}', 'merge-duplicates'),
    ('[{"id": 1, "label": "a"}, {"id": 3, "label": "b"}]', 'ignore-duplicates'),
    ('[{"id": 1, "label": "a"}, {"id": 1, "label": "b"}]', 'merge-duplicates')) cases (payload, resolution);
SELECT try('POST authors?on_conflict=' || target, '{"id": 3, "name": "Cy", "fee": 1}', '{"prefer": "resolution=merge-duplicates"}',
    'SELECT fee FROM authors WHERE id = 3') FROM unnest('{name,fee,nothing}'::text[]) target;

-- PUT.
SELECT try('PUT tags?' || query, payload::jsonb, :show, :tags) FROM (VALUES
    ('id=eq.1', '{"id": 1, "label": "a"}'), ('id=eq.3', '{"id": 3, "label": "a"}'), ('id=eq.3', '{"id": 1, "label": "a"}'),
    ('id=eq.1', '{"label": "a"}'), ('id=gt.0', '{"id": 1}'), ('', '{"id": 1}'), ('id=eq.1&limit=1', '{"id": 1}')) cases (query, payload);

-- PATCH and DELETE. An embed limits them only by a test for null, and what only seems to is refused.
SELECT try('PATCH tags?id=eq.1', payload::jsonb, :show) FROM unnest(ARRAY['[{"label": "a"}, {"label": "b"}]', '{}', '[]']) payload;
SELECT try('DELETE books?id=in.(1,3)&select=id,authors!inner(name)&authors.id=eq.2', NULL, :show, 'SELECT count(*) FROM books');
SELECT try('DELETE books?select=authors!inner()&authors.id=eq.2', after => 'SELECT count(*) FROM books');
SELECT try('PATCH books?id=gt.0&select=authors!inner()&authors.id=eq.9', '{"pages": 1}');
SELECT try('DELETE books?id=gt.0&select=authors(id)&authors.id=eq.2' || test, after => 'SELECT count(*) FROM books')
FROM unnest(ARRAY['', '&authors=not.is.null']) test;
SELECT try('DELETE books?id=in.(1,3)&select=id,authors(name)&authors.id=eq.2', NULL, :show, 'SELECT count(*) FROM books');
SELECT try('POST books?select=id,authors!inner(name)', '[{"id": 5, "author_id": 1}, {"id": 6, "author_id": null}]', :show, 'SELECT count(*) FROM books');

-- A trigger may set the status and headers.
CREATE FUNCTION accept() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    PERFORM set_config('response.status', NEW.label, true), set_config('response.headers', '[{"X-Queue": "7"}]', true);
    RETURN NEW;
END $$;
CREATE TRIGGER accept BEFORE UPDATE ON tags FOR EACH ROW EXECUTE FUNCTION accept();
SELECT try('PATCH tags?id=eq.1', jsonb_build_object('label', label), '{}') FROM unnest('{202,soon}'::text[]) label;

-- Directus.
SELECT try(request, payload::jsonb, after => 'SELECT count(*) FROM books', dialect => 'directus') FROM (VALUES
    ('POST books?fields=title,author_id.name', '{"title": "Z", "author_id": 1}'),
    ('POST books?fields=title,pages', '[{"title": "Z"}, {"pages": 7}]'), ('POST books', '{"titel": "Z"}'),
    ('PATCH books?fields=id,pages', '{"keys": [1, "3"], "data": {"pages": 9}}'), ('DELETE books', '{"keys": [2, 4]}'),
    ('DELETE books', '[2]'), ('DELETE books', '{"keys": []}'), ('DELETE books', '[]'), ('DELETE books', '{"keys": [{}]}'),
    ('DELETE books_tags', '[1]')) cases (request, payload);
SELECT try('PATCH books?fields=id,pages', '{"pages": 9}', '{"x-item-key": "2"}', dialect => 'directus');
ROLLBACK;
