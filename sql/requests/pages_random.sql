\i sql/lib/quiet.sql
-- Walking the pages of a random request gives each row exactly once.
BEGIN;
\set ECHO none
\i sql/lib/random_requests.sql
\set ECHO all
\pset tuples_only off
SELECT setseed(0.5) \gset
CALL fill_samples();

-- Each row is known by its tag, which is json and so cannot be sorted. The rows are stored in no order.
CREATE TABLE keyed AS SELECT *, json_build_object('id', id) AS tag FROM samples ORDER BY random();
ALTER TABLE keyed ADD PRIMARY KEY (id);
CREATE TABLE keyless AS SELECT keyed.* FROM keyed, generate_series(1, 1 + (id % 5 = 0)::integer) ORDER BY random();
CREATE TABLE only_json_differs AS
SELECT samples.*, json_build_object('id', id * 100 + copy) AS tag FROM samples, generate_series(1, 10) copy WHERE id <= 4 ORDER BY random();
CREATE VIEW plain_view AS SELECT * FROM keyed;

-- The join repeats the key of keyed.
CREATE VIEW join_view AS
SELECT keyed.id, keyed.s, keyed."it's ""odd"" $1?", keyed.i, keyed.b, keyed.n, keyed.f, keyed.flag, keyed.d, keyed.ts, keyed.u, keyed.j,
    keyed.members, notes.id AS note, json_build_object('id', notes.id) AS tag
FROM keyed JOIN sample_notes notes ON notes.parent = keyed.id;
CREATE VIEW ordered_view AS SELECT * FROM keyed ORDER BY i DESC;

-- The ways to ask for a page. In each form, 1 is the page's size, 2 its offset, and 3 and 4 its number from 0 and from 1.
-- The first page has a form of its own where a client would send less.
CREATE TABLE ways (way text, dialect text, first text, later text);
INSERT INTO ways SELECT 'limit and offset', dialect, page, page FROM spellings WHERE page IS NOT NULL;
INSERT INTO ways VALUES
    ('limit and offset', 'postgrest', 'limit=%s', 'limit=%s&offset=%s'),
    ('page numbers', 'directus', 'limit=%s', 'limit=%s&page=%4$s'),
    ('page numbers', 'rsql', 'size=%s', 'size=%s&page=%3$s'),
    ('page numbers', 'minimal', 'ps=%s&pg=0', 'ps=%s&pg=%3$s'),
    ('max_rows', 'postgrest', NULL, 'offset=%2$s'),
    ('max_rows', 'directus', 'limit=-1', 'limit=-1&offset=%2$s'),
    ('max_rows', 'odata', NULL, '$skip=%2$s'),
    ('max_rows', 'faucet', NULL, 'offset=%2$s'),
    ('max_rows', 'rsql', NULL, 'offset=%2$s'),
    ('max_rows', 'instasent', NULL, '_limit=100&_start=%2$s'),
    ('max_rows and page numbers', 'directus', NULL, 'page=%4$s'),
    ('max_rows and page numbers', 'rsql', NULL, 'page=%3$s'),
    ('max_rows and page numbers', 'minimal', 'ps=100&pg=0', 'ps=100&pg=%3$s'),
    ('next link', 'odata', NULL, NULL),
    ('next link', 'odata', '$top=100', NULL);

-- The rows of all the pages, or NULL if one is refused. A walk ends at an empty page or a missing link.
CREATE FUNCTION walk(relation regclass, way ways, request text, size integer, OUT items jsonb[], OUT pages integer) LANGUAGE plpgsql AS $$
DECLARE
    next text := query_string(request, format(way.first, size, 0));
    response record;
BEGIN
    items := '{}';
    pages := 0;
    WHILE next IS NOT NULL AND pages < 50 LOOP
        response := filterlang.serve(relation, way.dialect, 'GET', next, max_rows => CASE WHEN way.way ~ 'max_rows|link' THEN size END);
        IF response.status <> 200 THEN
            items := NULL;
            RETURN;
        END IF;
        EXIT WHEN rows_of(response.body) = '{}';
        items := items || rows_of(response.body);
        pages := pages + 1;
        next := CASE way.way WHEN 'next link' THEN split_part(response.body ->> '@odata.nextLink', '?', 2)
            ELSE query_string(request, format(way.later, size, pages * size, pages, pages + 1)) END;
    END LOOP;
END $$;

-- Walks one random request, and compares its rows with those that row_matches finds.
CREATE FUNCTION try_walk(relation regclass, way ways, is_sorted boolean, OUT answered boolean, OUT needs_pages boolean, OUT failure text)
LANGUAGE plpgsql AS $$
DECLARE
    source text := CASE WHEN random() < 0.3 THEN random_source(way.dialect) END;
    request text := nullif(query_string(CASE WHEN source IS NOT NULL THEN filter_parameters(way.dialect, source) END,
        CASE WHEN is_sorted THEN random_sort(way.dialect) END,
        CASE WHEN random() < 0.5 THEN parameter((spelling(way.dialect)).selection, 'tag,i') END), '');
    size integer := pick('{3,5,7,11}'::integer[]);
    pages integer;
    got jsonb[];
    wanted jsonb[];
BEGIN
    SELECT * INTO got, pages FROM walk(relation, way, request, size);
    answered := got IS NOT NULL;
    IF NOT answered THEN
        failure := CASE WHEN pages > 0 OR source IS NULL THEN 'a page is refused' END;
    ELSE
        EXECUTE format('SELECT ARRAY(SELECT to_jsonb(t) FROM %s t WHERE $1 IS NULL OR filterlang.row_matches(t, $1))', relation)
        INTO wanted USING filterlang.parse(source, way.dialect);
        needs_pages := cardinality(wanted) > size;
        IF sorted(column_of(got, 'tag')) <> sorted(column_of(wanted, 'tag')) THEN
            failure := 'rows are lost or repeated';
        ELSIF relation = 'ordered_view'::regclass AND NOT is_sorted AND column_of(got, 'i') <> column_of(wanted, 'i') THEN
            failure := 'the order of the view is lost';
        END IF;
    END IF;
    failure := failure || format(' in pages of %s: %s %s', size, way.dialect, request);
END $$;

SELECT set_config('filterlang.variables', random_variables()::text, true) \gset
CREATE TABLE walks AS
SELECT relation::text, (chosen).way, (chosen).dialect, is_sorted, result.*
FROM (SELECT relation, ways AS chosen, is_sorted
      FROM unnest('{keyed,keyless,only_json_differs,plain_view,join_view,ordered_view}'::regclass[]) relation, ways,
          unnest('{false,true}'::boolean[]) is_sorted, generate_series(1, 6) round
      WHERE NOT is_sorted OR (spelling(dialect)).sort IS NOT NULL
      ORDER BY relation::text, ways::text, is_sorted) cases,
    try_walk(relation, chosen, is_sorted) result;

SELECT dialect, count(*) AS walks, avg(answered::integer) > 0.8 AS enough_answered, avg(needs_pages::integer) > 0.7 AS enough_of_several_pages
FROM walks GROUP BY 1 ORDER BY 1;
SELECT relation, way, shortest(array_agg(failure) FILTER (WHERE NOT is_sorted)) AS failure_without_sort,
    shortest(array_agg(failure) FILTER (WHERE is_sorted)) AS failure_with_sort
FROM walks GROUP BY 1, 2 ORDER BY 1, 2;
ROLLBACK;
