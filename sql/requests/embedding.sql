\i sql/lib/quiet.sql
-- Related rows and aggregates in reads, and embeds as filters. The cases are model-written.
BEGIN;
\set ECHO none
\i sql/lib/library.sql
\set ECHO all

-- Each kind of relationship, and each way to name one.
SELECT try(unnest(ARRAY[
    'books?select=title,authors(name)', 'authors?select=name,books(title)', 'authors?select=id,portraits(file)',
    'books?select=id,tags(label)&id=lt.3', 'tags?select=label,books!books_tags(id)',
    'books?select=*,author_id(name)&id=eq.1', 'books?select=by:books_author_id_fkey(name)&id=eq.1',
    'authors?select=name,pupils:authors(name),mentor(name)&id=lt.3',
    'letters?select=from:authors!sender(name),to:receiver(name)', 'letters?select=authors(name)',
    'books?select=shelves(id)', 'books?select=authors!nothing(id)',
    'tags?select=label,books(title,authors(name,portraits(file)))&id=eq.1']));
SELECT body -> 'details' FROM filterlang.serve('letters', 'postgrest', 'GET', 'select=authors(name)');

-- Views take on the keys whose columns they give, but not through a UNION.
SELECT try(unnest(ARRAY[
    'long_books?select=title,writers(pen_name)', 'writers?select=pen_name,long_books(title)', 'long_books?select=id,tags(label)',
    'all_titles?select=authors(name)']));

-- Filters, order and pages within an embed. Only !inner and a test for null drop parents.
SELECT try(unnest(ARRAY[
    'authors?select=id,books(id)&books.pages=gt.100', 'authors?select=id,books!inner(id)&books.or=(pages.lt.100,id.eq.9)',
    'authors?select=id,b:books(id)&b.order=id.desc&b.limit=1&b.offset=1', 'authors?select=id,books()&books=is.null',
    'authors?select=id,books(),portraits()&books.pages=gt.200&or=(books.not.is.null,portraits.not.is.null)',
    'authors?select=id,books(id,tags!inner())&books.tags.label=eq.old',
    'books?select=id,authors(n:name)&order=authors(n).desc.nullslast', 'authors?select=books(id)&order=books(id)',
    'authors?select=id&books.id=eq.1', 'authors?order=books(id)', 'authors?select=books(id)&books.limit=lt.5', 'authors?limit=lt.500',
    'authors?select=books(id', 'authors?select=...books', 'authors?select=books!a!b(id)']));
SELECT try('authors?select=id,books!inner()&limit=1', headers => '{"prefer": "count=exact"}');

-- Spreads.
SELECT try(unnest(ARRAY[
    'books?select=id,...authors(author:name,...portraits(file))', 'authors?select=id,...books(title,pages)&books.order=pages',
    'authors?select=...books(id,...tags(label))&id=eq.1']));

-- Aggregates.
SELECT try(unnest(ARRAY[
    'books?select=count(),pages.sum(),mean:pages.avg()::integer', 'books?select=author_id,pages.max()&order=author_id.desc',
    'authors?select=id,books(count)', 'books?select=authors(name),count()', 'books?select=...authors(name,fee.sum())',
    'books?select=notes,id.count()', 'authors?select=...books(pages.sum())', 'books?select=title.sum()']));
SELECT try('books?select=author_id,count()&limit=1', headers => '{"prefer": "count=exact"}');

-- Computed fields and relationships.
SELECT try(unnest(ARRAY[
    'authors?select=shout&shout=neq.BEN&order=shout.desc', 'authors?select=id,longest(title)',
    'authors?select=id,longest!inner()&longest.pages=gt.200', 'books?select=authors(shout)&id=eq.1']));

-- A domain's casts apply to what is shown, compared and written.
CREATE DOMAIN price AS integer;
CREATE FUNCTION show_price(price) RETURNS json IMMUTABLE RETURN to_json($1 / 100);
CREATE FUNCTION read_price(text) RETURNS price IMMUTABLE RETURN $1::integer * 100;
CREATE FUNCTION take_price(json) RETURNS price IMMUTABLE RETURN ($1 #>> '{}')::integer * 100;
SET LOCAL client_min_messages = error;
CREATE CAST (price AS json) WITH FUNCTION show_price AS IMPLICIT;
CREATE CAST (text AS price) WITH FUNCTION read_price AS IMPLICIT;
CREATE CAST (json AS price) WITH FUNCTION take_price AS IMPLICIT;
CREATE TABLE offers (book integer REFERENCES books, cost price);
INSERT INTO offers VALUES (1, 700), (2, 900);
SELECT try(unnest(ARRAY['offers?cost=in.(7,8)', 'books?select=id,offers!inner(cost)&offers.cost=gt.8']));
SELECT try(unnest(ARRAY['PATCH offers?book=eq.1', 'POST offers']), '{"cost": 2}', after => 'SELECT array_agg(cost ORDER BY cost) FROM offers');

-- They need the feature computed, and a function that is not volatile.
SET LOCAL filterlang.serve_features = 'embed';
SELECT try('offers?cost=eq.700');
SET LOCAL filterlang.serve_features = 'insert, embed, aggregate, computed';
ALTER FUNCTION read_price VOLATILE;
SELECT try('offers?cost=eq.7');

-- Headers.
SELECT try('books?select=id,pages,authors(mentor)&id=in.(1,4)', headers => '{"accept": "application/vnd.pgrst.array+json;nulls=stripped"}');
SELECT try('tags?select=id::text', headers => headers::jsonb) FROM unnest(ARRAY['{"prefer": "count=none"}', '{"range": "bytes=0-0"}']) headers;
CREATE VIEW launch AS SELECT timestamptz '2026-01-01 00:00Z' AS at;
SELECT try('launch', headers => jsonb_build_object('prefer', 'timezone=' || zone)) FROM unnest('{Asia/Tokyo,Nowhere}'::text[]) zone;
SET LOCAL timezone = 'UTC';
SELECT status, current_setting('timezone') FROM filterlang.serve('launch', 'postgrest', 'GET', '', NULL, '{"prefer": "timezone=Asia/Tokyo"}');

-- The rows that a filter finds by row_matches, by the same after a trip through ast, by to_sql and by query.
CREATE FUNCTION found(relation regclass, id text, source text, dialect text DEFAULT 'postgrest') RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    filter filterlang.filter;
    shown text;
BEGIN
    filter := filterlang.parse(source, dialect);
    EXECUTE format($q$SELECT concat_ws(' ',
        ARRAY(SELECT %2$I FROM %1$s r WHERE filterlang.row_matches(r, $1) ORDER BY 1),
        ARRAY(SELECT %2$I FROM %1$s r WHERE filterlang.row_matches(r, filterlang.parse(filterlang.to_ast($1)::text, 'ast')) ORDER BY 1),
        ARRAY(SELECT %2$I FROM %1$s WHERE %3$s ORDER BY 1),
        ARRAY(SELECT %2$I FROM filterlang.query(NULL::%1$s, $2, $3) ORDER BY 1))$q$, relation, id, filterlang.to_sql(filter, relation))
    INTO shown USING filter, source, dialect;
    RETURN format('%s %s  ==>  %s', relation, source, shown);
EXCEPTION WHEN OTHERS THEN
    RETURN format('%s %s  ==>  %s %s', relation, source, SQLSTATE, SQLERRM);
END $$;
SELECT found('books', 'id', unnest(ARRAY[
    'select=*,authors!inner(id)&authors.name=eq.Ada', 'select=authors()&authors=is.null', 'select=tags!inner()&tags.label=eq.new',
    'select=authors!inner(mentor!inner())&authors.mentor.name=eq.Ada', 'select=writers!author_id!inner()&writers.pen_name=eq.Ben',
    'select=authors(id)&authors.name=eq.Ada', 'select=shelves!inner()']));
SELECT found('writers', 'number', 'select=long_books!inner()&long_books.title=eq.Chess');
SELECT filterlang.matches(document::jsonb, 'postgrest:select=a!inner()&a.b=eq.1')
FROM unnest(ARRAY['{"a": {"b": 1}}', '{"a": [{"b": 2}, {"b": 1}]}', '{"a": {"b": 2}}', '{"a": null}']) document;

-- A select that the filter does not depend on is not read.
SELECT found('books', 'id', 'select=id&pages=is.null');
SELECT id FROM books b WHERE filterlang.row_matches(b, 'postgrest:select=a(,b::numeric(3,1)&pages=is.null');
SELECT 'postgrest:select=pages(((&pages=is.null'::filterlang.filter;

-- Other languages find the relations of views, and junctions from either side.
SELECT found(relation::regclass, id, source, 'directus') FROM (VALUES
    ('long_books', 'id', 'filter[writer][name]=Ben'), ('writers', 'number', 'filter[books][_none][pages][_gt]=0'),
    ('authors', 'id', 'filter[long_books][title]=Ash'), ('books', 'id', 'filter[tags][tag][label]=old'),
    ('tags', 'id', 'filter[books][book][title]=Chess'), ('long_books', 'id', 'filter[tags][label]=old'),
    ('all_titles', 'title', 'filter[author_id][name]=Ada')) cases (relation, id, source);

-- Directus.
SELECT try(unnest(ARRAY[
    'books?fields=id,author_id,author_id.name,author_id.mentor.name&limit=3', 'authors?fields=*,books.title&limit=1',
    'authors?fields=id,books.id&deep[books][_filter][pages][_gt]=50&deep[books][_sort]=-id&deep[books][_limit]=1',
    'authors?fields=books.tags.tag.label&deep={"books":{"_search":"as","tags":{"_offset":1}}}&limit=1',
    'authors?fields=books.id&deep[books][_limt]=1', 'authors?fields=*.*', 'authors?fields=name.id',
    'books?aggregate[count]=*&aggregate[sum]=pages,id&aggregate[countDistinct]=author_id',
    'books?aggregate={"max":"pages"}&groupBy=author_id&sort=-author_id', 'books?groupBy=author_id', 'books?aggregate[summ]=id',
    'books?fields=id&search=EA', 'books?fields=id&search=300&meta=*']), dialect => 'directus');
SELECT try('books?fields=title', headers => jsonb_build_object('x-item-key', key), dialect => 'directus') FROM unnest('{2,9,x}'::text[]) key;

-- OData.
SELECT try(unnest(ARRAY[
    'books?$expand=author&$top=1', 'books?$select=id,author&$expand=author($select=name;$expand=mentor($select=name))&$skip=2',
    'authors?$select=id&$expand=books($filter=title ne ''a;b),'' and pages gt @n;$orderby=id desc;$top=1;$select=id)&@n=50',
    'authors?$expand=books($count=true)', 'authors?$expand=books($filter=$it/id eq 1)', 'authors?$expand=*', 'authors?$expand=books(',
    'authors?$expand=books,books', 'authors?$expand=nothing']), dialect => 'odata');

-- parse_request has no way to give a search, and leaving it out would widen the filter.
SELECT filterlang.parse_request('search=Ada', 'directus');
ROLLBACK;
