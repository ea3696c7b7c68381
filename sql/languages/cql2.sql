\i sql/lib/quiet.sql
BEGIN;
CREATE TABLE scenes (id integer, name text, "eo:cloud_cover" numeric, low integer, high integer, ok boolean, "date" date,
    start timestamptz, "end" timestamptz, tags text[], wanted text[], bands integer[], properties jsonb);
INSERT INTO scenes VALUES
    (1, 'Zürich', 5, 1, 10, true, '2026-01-01', '2026-01-01 00:00Z', '2026-01-10 00:00Z', '{a,b}', '{b,a,a}', '{1,2}', '{"gsd": 10, "view": {"angle": 3}, "list": ["x", 1]}'),
    (2, 'zurich', 20.5, 30, 0, false, '2026-01-10', '2026-01-10 00:00Z', '2026-01-20 00:00Z', '{a}', '{a,c}', '{2,3}', '{"gsd": 30, "list": []}'),
    (3, 'O''Hare 5%', -7, NULL, -10, NULL, '2026-01-15', '2026-01-12 00:00Z', '2026-01-15 12:00Z', '{}', NULL, '{}', '{"gsd": null, "list": "x"}'),
    (4, E'a\\b\n', 0, 0, 2, true, '2026-02-01', '2026-01-15 00:00Z', NULL, NULL, '{}', NULL, '{}'),
    (5, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{c,NULL}', '{c}', '{3}', NULL);

-- Comparisons, with a property or a constant on either side.
SELECT agree('scenes', 'cql2', $$
    eo:cloud_cover < 10 ==> id IN (1, 3, 4)
    10 > "eo:cloud_cover" and not ok = FALSE ==> id IN (1, 4)
    id = 1 OR id = 2 AND id = 3 ==> id = 1
    NOT NOT (id != 1) ==> id <> 1
    ok > false ==> ok
    low < high ==> id IN (1, 4)
    TRUE ==> true
    false OR 1 = 2 ==> false
    'b' > 'a' ==> true
    name = 'O''Hare 5%' OR name = 'a\\b\n' ==> id IN (3, 4)
    name LIKE 'O\'H_re%\%' ==> id = 3
    name NOT LIKE 'z%' ==> id IN (1, 3, 4)
    low IS NULL ==> id IN (3, 5)
    low + 1 IS NOT NULL ==> id IN (1, 2, 4)
    id IN (1, 2.0, .5, 5.) ==> id IN (1, 2, 5)
    0 NOT IN (low, high) ==> id = 1
    high IN (low + 2, 5 * 2) ==> id IN (1, 4)
    id NOT BETWEEN 2 AND 4 ==> id IN (1, 5)
    eo:cloud_cover BETWEEN low AND high ==> id IN (1, 4)
    eo:cloud_cover NOT BETWEEN low AND high ==> id = 2
    "date" >= TIMESTAMP('2026-01-10T00:00:01Z') ==> id IN (3, 4)
    start = DATE('2026-01-10') ==> id = 2
    start < '2026-01-10T02:00:00+02:00' ==> id = 1
$$);

-- Functions. CASEI and ACCENTI apply to just the side that they are written on.
SELECT agree('scenes', 'cql2', $$
    CASEI(name) = CASEI('ZÜRICH') ==> id = 1
    CASEI(name) = 'Zürich' ==> false
    ACCENTI(name) = 'Zurich' ==> id = 1
    ACCENTI(CASEI(name)) LIKE accenti(casei('ZÜR%')) ==> id IN (1, 2)
    CASEI(name) IN (CASEI('ZURICH'), 'x') ==> id = 2
    id = 7 / 2 + 0.5 ==> id = 4
    id = -2^2 ==> id = 4
    id = 1 + 2 * 3 - 2 ^ 2 ==> id = 3
    id-1 = 2 ==> id = 3
    -eo:cloud_cover = 7 ==> id = 3
    eo:cloud_cover DIV 2 = -3 AND eo:cloud_cover % 2 = -1 ==> id = 3
    id / 2 = 1.5 ==> id = 3
    NOT 10 / high = 5 ==> id IN (1, 3)
$$);

-- A name that is no column is a key of "properties".
SELECT agree('scenes', 'cql2', $$
    gsd > 10 ==> id = 2
    properties.gsd = high ==> id = 1
    "view.angle" * 2 = 6 ==> id = 1
    gsd IS NULL ==> id > 2
$$);
SELECT name, filterlang.matches('{"type": "Feature", "id": 1, "geometry": 5, "properties": {"id": 2, "type": 3, "größe": 4}}',
                                filterlang.parse(name, 'cql2'))
FROM unnest('{id = 1, properties.id = 2, type = 3, größe = 4, geom = 5}'::text[]) name;

-- Each temporal relation. A NULL end is not open.
SELECT relation, agree('scenes', 'cql2',
    format($$%s(INTERVAL(start, end), INTERVAL('%s', '%s')) ==> id = ANY ('%s')$$, relation, low, high, ids))
FROM (VALUES ('T_BEFORE', '2026-01-16', '..', '{1,3}'), ('T_AFTER', '..', '2026-01-10', '{3,4}'),
    ('T_EQUALS', '2026-01-10', '2026-01-20', '{2}'), ('T_INTERSECTS', '2026-01-10', '2026-01-11', '{1,2}'),
    ('T_DISJOINT', '2026-01-10', '2026-01-11', '{3,4}'), ('T_MEETS', '2026-01-10', '..', '{1}'),
    ('T_METBY', '..', '2026-01-10', '{2}'), ('T_STARTS', '2026-01-10', '..', '{2}'),
    ('T_STARTEDBY', '2026-01-10', '2026-01-11', '{2}'), ('T_FINISHES', '..', '2026-01-20', '{2}'),
    ('T_FINISHEDBY', '2026-01-19', '2026-01-20', '{2}'), ('T_DURING', '2026-01-10', '..', '{3}'),
    ('T_CONTAINS', '2026-01-12', '2026-01-13', '{2}'), ('T_OVERLAPS', '2026-01-11', '2026-01-30', '{2}'),
    ('T_OVERLAPPEDBY', '2026-01-01', '2026-01-12', '{2}')) v (relation, low, high, ids);
SELECT agree('scenes', 'cql2', $$
    T_DURING("date", INTERVAL('..', '..')) ==> id < 5
    T_INTERSECTS("date", INTERVAL(start, end)) ==> id < 4
    T_AFTER(DATE('2026-01-10'), start) ==> id = 1
    T_EQUALS(start, "date") ==> id < 3
    T_STARTS(INTERVAL('..', '2026-01-01'), INTERVAL('..', '..')) ==> true
    INTERVAL(start, end) IS NULL ==> id > 3
$$);
SELECT doc, filterlang.matches(doc, 'cql2:T_BEFORE(a, b)')
FROM unnest(ARRAY['{"a": "2026-01-01", "b": "2026-01-02"}', '{"a": "2026-01-02", "b": "2026-01-01"}', '{"a": "x", "b": "y"}', '{"a": 2, "b": 1}']::jsonb[]) doc;
CREATE TABLE periods (a tstzrange, b tstzrange);
SELECT refusals('cql2', $$
    T_INTERSECTS(a, DATE('2026-01-01'))
    T_INTERSECTS(a, b)
$$, 'periods');

-- Arrays are sets. What is no array makes a relation unknown.
SELECT agree('scenes', 'cql2', $$
    A_EQUALS(tags, ('b', 'a', 'b')) ==> id = 1
    A_EQUALS((), tags) ==> id = 3
    A_CONTAINS(tags, ('a')) ==> id IN (1, 2)
    NOT A_CONTAINS(tags, ('a', 'b')) ==> id IN (2, 3, 5)
    A_CONTAINS(tags, ()) ==> id <> 4
    A_CONTAINEDBY(tags, ('a', 'c')) ==> id IN (2, 3)
    A_CONTAINEDBY((2), bands) ==> id IN (1, 2)
    A_OVERLAPS((1, 1 + 2), bands) ==> id IN (1, 2, 5)
    NOT A_OVERLAPS(tags, ()) ==> id <> 4
    A_EQUALS(tags, wanted) ==> id = 1
    A_CONTAINS(tags, wanted) ==> id IN (1, 5)
    NOT A_CONTAINS(tags, wanted) ==> id = 2
    NOT A_OVERLAPS(tags, wanted) ==> false
    A_CONTAINS(list, ('x', 1)) ==> id = 1
    NOT A_CONTAINS(list, ('x')) ==> id = 2
    A_OVERLAPS(list, bands) ==> id = 1
    A_CONTAINS(('a', 1), (1)) AND NOT A_OVERLAPS(('a'), (1, 2)) ==> true
$$);

-- JSON, query strings and search bodies.
SELECT agree('scenes', 'cql2', $$
    {"op": "and", "args": [{"op": "<", "args": [{"property": "eo:cloud_cover"}, 10]}, true]} ==> id IN (1, 3, 4)
    {"op": "NOT", "args": [{"op": "in", "args": [{"property": "low"}, []]}]} ==> true
    {"op": "t_metBy", "args": [{"property": "start"}, {"interval": ["..", "2026-01-10"]}]} ==> id = 2
    {"op": "a_containedBy", "args": [["a", "b"], {"property": "tags"}]} ==> id = 1
    {"filter": {"op": "=", "args": [{"property": "id"}, 2]}, "filter-lang": "cql2-json", "limit": 1, "sortby": []} ==> id = 2
    {"filter": "id = 2", "filter-crs": "http://www.opengis.net/def/crs/OGC/1.3/CRS84"} ==> id = 2
    filter=id%3D2&filter-lang=cql2-text ==> id = 2
    f=json&filter={"op":"=","args":[{"property":"id"},2]} ==> id = 2
    https://example.com/search?limit=1&filter=id+%3C+3 ==> id < 3
    /search?limit=1 ==> true
    name = 'x&filter=1' OR id = 1 ==> id = 1
$$);

-- The tree, written out and read back, answers the same.
SELECT count(*), bool_and(answer(route, 'scenes', filter, '{}')::text = answer(route, 'scenes', filterlang.parse(filterlang.to_ast(filter)::text, 'ast'), '{}')::text)
FROM lines($$
    id BETWEEN low AND high + 1
    ACCENTI(CASEI(name)) LIKE 'zur%'
    T_DURING("date", INTERVAL('2026-01-01', '..'))
    T_DURING("date", INTERVAL(start, end))
    A_EQUALS(tags, wanted) OR A_CONTAINS(list, ('x'))
$$) source, filterlang.parse(source, 'cql2') filter, unnest(routes(NULL)) route;

SELECT source || '  ==>  ' || filterlang.to_sql(filterlang.parse(source, 'cql2'), 'scenes') FROM lines($$
    5 < id AND name IN ('a', 'b')
    id = 2 ^ 3 - 1
    CASEI(name) LIKE CASEI('Z%')
    T_INTERSECTS(start, INTERVAL('2026-01-01', '..'))
    A_OVERLAPS(tags, ('a', 'b'))
$$) source;

CREATE INDEX by_id ON scenes (id);
CREATE INDEX by_lower_name ON scenes (lower(name));
CREATE INDEX by_start ON scenes (start);
CREATE INDEX by_tags ON scenes USING gin (tags);
CREATE INDEX by_properties ON scenes USING gin (properties);
SET LOCAL enable_seqscan = off;
SELECT source || '  ==>  ' || indexes_used(format('SELECT * FROM scenes s WHERE filterlang.row_matches(s, %L)', 'cql2:' || source))
FROM lines($$
    2 + 3 = id
    id BETWEEN 1 AND 2
    CASEI(name) = CASEI('Zurich')
    T_DURING(start, INTERVAL('2026-01-01', '2026-02-01'))
    A_CONTAINS(tags, ('a', 'b'))
    A_OVERLAPS(('a', 'b'), tags)
    A_EQUALS(tags, ('a'))
    gsd = 10
$$) source;
RESET enable_seqscan;

-- A request is the filter alone, and only reads.
CREATE VIEW scene_names AS SELECT id, name FROM scenes;
SELECT show(filterlang.serve('scene_names', 'cql2', method, query))
FROM (VALUES ('GET', 'filter=id%3C3&filter-lang=cql2-text'), ('GET', 'id = 2'), ('GET', 'filter=nope%3D1'),
    ('GET', 'filter=id%3D1&bbox=0,0,1,1'), ('DELETE', 'filter=id%3D1')) v (method, query);
SELECT * FROM filterlang.query(NULL::scene_names, 'name LIKE ''Z%''', 'cql2');

-- An allow-list sees a property wherever it stands.
SELECT source || '  ==>  ' || outcome(format('SELECT filterlang.restrict(%L, ''{id,tags}'') IS NOT NULL', 'cql2:' || source))
FROM lines($$
    id = 1 AND A_CONTAINS(tags, ('a'))
    id IN (1, low + 1)
    T_AFTER(id, INTERVAL('..', end))
    A_OVERLAPS(tags, wanted)
    S_WITHIN(id, geom)
$$) source;
ROLLBACK;
