\i sql/lib/quiet.sql
-- What a client cannot reach through embeds, aggregates and inserts. The cases are model-written.
BEGIN;
\set ECHO none
\i sql/lib/library.sql
\set ECHO all
CREATE ROLE regress_reader;
GRANT USAGE ON SCHEMA library TO regress_reader;
GRANT SELECT, INSERT, UPDATE ON books, tags TO regress_reader;
GRANT SELECT ON books_tags, long_books TO regress_reader;
GRANT SELECT (id, name, mentor), INSERT, UPDATE ON authors TO regress_reader;
ALTER TABLE books ENABLE ROW LEVEL SECURITY;
CREATE POLICY short ON books USING (pages < 200);
ALTER TABLE authors ENABLE ROW LEVEL SECURITY;
CREATE POLICY not_cy ON authors USING (name <> 'Cy');
CREATE FUNCTION thick(books) RETURNS boolean STABLE RETURN $1.pages > 100;
CREATE FUNCTION wipe(books) RETURNS integer VOLATILE RETURN 1;
CREATE FUNCTION reprints(books) RETURNS SETOF books VOLATILE BEGIN ATOMIC SELECT * FROM books; END;
CREATE FUNCTION private(books) RETURNS integer STABLE RETURN 1;
REVOKE EXECUTE ON FUNCTION private FROM PUBLIC;
CREATE FUNCTION any_row(anyelement) RETURNS integer STABLE LANGUAGE sql AS 'SELECT 1';
CREATE FUNCTION first_tag(books) RETURNS tags STABLE BEGIN ATOMIC SELECT * FROM tags ORDER BY id LIMIT 1; END;
CREATE SCHEMA elsewhere;
CREATE TABLE elsewhere.loans (book integer CONSTRAINT lent REFERENCES books);
GRANT USAGE ON SCHEMA elsewhere TO regress_reader;
GRANT SELECT ON elsewhere.loans TO regress_reader;
SET LOCAL ROLE regress_reader;

-- Row security hides Chess and Cy at every level, and refuses a new or merged row.
SELECT try(unnest(ARRAY[
    'authors?select=name,books(title),authors(name)', 'tags?select=id,...books(title)', 'authors?select=id,books(count(),pages.max())',
    'authors?select=id,books!inner()', 'books?select=pages.sum()', 'books_tags?select=book,books(pages)&order=books(pages).desc']));
SELECT try('authors?fields=id,books.title', dialect => 'directus');
SELECT try('POST books', '{"pages": 500}');
SELECT try('POST books', '{"id": 3, "pages": 5}', '{"prefer": "resolution=merge-duplicates"}');

-- Column privileges hide the fee.
SELECT try(unnest(ARRAY[
    'books?select=authors(*)&id=eq.1', 'books?select=...authors(*)&id=eq.1', 'books?select=authors(fee)', 'books?select=...authors(fee)',
    'authors?select=fee.sum()', 'books?select=authors(id)&order=authors(fee)', 'authors?select=authors(id)&authors.order=fee',
    'books?select=authors!inner()&authors.fee=gt.15', 'authors?select=shout']));
SELECT try('POST authors?on_conflict=fee', '{"id": 4, "name": "Di"}', '{"prefer": "resolution=ignore-duplicates"}');
SELECT try('authors?fields=id&search=20', dialect => 'directus');

-- A table that the role cannot read, or that is in another schema, reads like a missing one.
SELECT try(unnest(ARRAY['authors?select=portraits(*)', 'authors?select=letters(*)', 'authors?select=nothing(*)', 'books?select=lent(*)']));
SELECT try(unnest(ARRAY['authors?fields=portraits.*', 'authors?fields=nothing.*', 'books?fields=loans.*']), dialect => 'directus');

-- The allow-list names an embed's fields by their path.
\set allowed '''{id,title,author_id,authors.name,tags,tags.*}'''
SELECT try(unnest(ARRAY[
    'books?select=*,authors(*),tags(*)&id=eq.1', 'books?select=...authors(*)&id=eq.1', 'books?select=id,tags!inner()',
    'books?select=id,authors!inner()&authors.name=eq.Ada',
    'books?select=authors(id)', 'books?select=authors(nothing)', 'books?select=...authors(id)', 'books?select=authors(id.max())',
    'books?select=pages.sum()', 'books?select=authors(name)&order=authors(id)', 'books?select=authors(name)&authors.id=eq.1',
    'books?select=authors(name)&authors.order=id', 'books?select=authors(books(id))', 'books?select=author_id(*)',
    'books?select=books_tags(*)', 'books?select=nothing(*)', 'books?select=thick']), allowed => :allowed);
SELECT try(request, payload::jsonb, '{"prefer": "resolution=merge-duplicates"}', allowed => :allowed) FROM (VALUES
    ('POST books', '{"pages": 1}'), ('POST books', '{"nothing": 1}'), ('POST books?columns=pages', '{}'),
    ('POST books?on_conflict=pages', '{"id": 1}'), ('POST books', '{"author_id": 9}')) cases (request, payload);
SELECT body FROM filterlang.serve('authors', 'postgrest', 'POST', '', '{"id": 9, "name": "Ada"}', allowed_fields => '{id,name}');
SELECT try('POST tags', '{"id": 3}', '{"prefer": "return=headers-only"}', allowed => '{id}');
SELECT try('POST books', '{"title": "Z"}', '{"prefer": "return=headers-only"}', allowed => '{title}');
SELECT try(unnest(ARRAY['books?search=120', 'books?aggregate[max]=pages', 'books?aggregate[count]=*&groupBy=pages']),
    dialect => 'directus', allowed => '{title}');
SELECT try('books', headers => '{"x-item-key": "1"}', dialect => 'directus', allowed => '{title}');

-- Only a function of just this table's row can be called, and none that is volatile.
SELECT try('books?id=eq.1&select=' || unnest(ARRAY['thick', 'first_tag(label)', 'first_tag', 'wipe', 'reprints(id)', 'private', 'any_row',
    'to_json', 'pg_column_size', 'id&wipe=eq.1', 'id&order=wipe']));

-- Limits.
SELECT try('tags?select=id,books(id,tags(id),...books_tags(tag))', max_rows => 1);
SELECT try('authors?id=eq.2&select=' || repeat('mentor(', levels) || 'id' || repeat(')', levels)) FROM unnest('{10,11}'::int[]) levels;
SELECT try('tags?id=eq.0&select=id' || repeat(',books(id)', embeds)) FROM unnest('{100,101}'::int[]) embeds;
SELECT try('authors?select=id,authors(authors(authors()))' || repeat('&authors=is.null', 30) || repeat('&authors.authors=is.null', 30)
    || repeat('&authors.authors.authors=is.null', 30));

-- Each feature is off until it is listed.
CREATE FUNCTION pg_temp.statuses() RETURNS text RETURN concat_ws(' ',
    (filterlang.serve('tags', 'postgrest', 'PUT', 'id=eq.1', '{"id": 1}')).status,
    (filterlang.serve('books', 'directus', 'POST', '', '{}')).status,
    (filterlang.serve('books', 'postgrest', 'GET', 'select=tags(id)')).status,
    (filterlang.serve('long_books', 'directus', 'GET', 'filter[writer][name]=Ada')).status,
    (filterlang.serve('books', 'postgrest', 'GET', 'select=id.sum()')).status,
    (filterlang.serve('books', 'postgrest', 'GET', 'thick=is.true')).status);
SELECT format('%s: %s', set_config('filterlang.serve_features', features, true), pg_temp.statuses())
FROM unnest(ARRAY['insert', 'embed', 'aggregate', 'computed', '']) features;
SELECT try(unnest(ARRAY['POST tags', 'books?select=tags(id)', 'books?select=id.sum()']), '{}');

-- A count by groups, a time zone and a path into a related row each need their feature.
SELECT try(unnest(ARRAY['books?select=count', 'books?select=author_id,count']));
SELECT try('tags?id=eq.1', headers => '{"prefer": "timezone=Asia/Tokyo"}');
SELECT try('books?$select=author_id/name', dialect => 'odata'), try('books?fields=author_id.name', dialect => 'rsql');
SET LOCAL filterlang.serve_features = 'aggregate';
SELECT try('books?aggregate[max]=author_id.name', dialect => 'directus');
SET LOCAL filterlang.serve_features = 'insert, embed, aggregate, computed';
SELECT try('tags?id=eq.1', headers => jsonb_build_object('prefer', 'timezone=' || zone)) FROM unnest('{UTC-14,UTC-100,UTC+100}'::text[]) zone;

-- Such a path stays within the schema.
RESET ROLE;
CREATE TABLE elsewhere.accounts (id integer PRIMARY KEY, password text);
CREATE TABLE memos (id integer PRIMARY KEY, owner text, account integer REFERENCES elsewhere.accounts, book integer REFERENCES books);
CREATE TABLE pins (memo integer REFERENCES memos);
INSERT INTO elsewhere.accounts VALUES (1, 'secret');
INSERT INTO memos VALUES (1, 'me', 1, 1), (2, 'you', 1, 2);
SELECT try(unnest(ARRAY['memos?$select=book/title', 'memos?$select=account/password', 'pins?$select=memo/account/password']), dialect => 'odata');
SELECT try(unnest(ARRAY['memos?aggregate[max]=book.title', 'memos?aggregate[max]=account.password']), dialect => 'directus');

-- An upsert into a view leaves alone the rows that the view hides. The refusal's words depend on the server's release.
CREATE VIEW my_memos AS SELECT * FROM memos WHERE owner = 'me';
CREATE VIEW over_my_memos AS SELECT id, owner FROM my_memos;
CREATE VIEW checked_memos AS SELECT * FROM memos WHERE owner = 'me' WITH CHECK OPTION;
SELECT regexp_replace(try('POST ' || view, payload::jsonb, '{"prefer": "resolution=merge-duplicates"}',
    'SELECT array_agg(owner ORDER BY id) FROM memos'), ' -- .*, then', ', then')
FROM unnest('{my_memos,over_my_memos,checked_memos}'::text[]) view,
    unnest(ARRAY['[{"id": 1, "owner": "me"}, {"id": 3, "owner": "me"}]', '[{"id": 3, "owner": "me"}, {"id": 2, "owner": "me"}]']) payload;
SELECT status IN (400, 409) FROM filterlang.serve('my_memos', 'postgrest', 'PUT', 'id=eq.2', '{"id": 2, "owner": "me"}');
SELECT owner FROM memos WHERE id = 2;

-- No condition of a write is dropped.
\set remaining '''SELECT count(*) FROM books'''
SELECT try('DELETE books', '{"query": {"filter": {"id": 9}}}', '{"x-item-key": "4"}', :remaining, 'directus');
SELECT try(method || ' books?filter[id]=4&deep[author_id][_filter][name]=Ada', '{"data": {"pages": 1}}', NULL, :remaining, 'directus')
FROM unnest('{DELETE,PATCH}'::text[]) method;
SELECT try('authors?$expand=books($filter=@a eq 1)&@a=$it/id', dialect => 'odata');
SET filterlang.serve_features = embeds;
ROLLBACK;
