\i sql/lib/quiet.sql
-- Not supported.
SELECT refusals('cql2', $$
    avg(speed) < 4
    S_INTERSECT(geom, POINT(1 2))
    {"op": "Buffer", "args": []}
    filter=a=1&filter-lang=cql-text
    filter=a=1&filter-crs=EPSG:3857
    filter=a=1&datetime=2026-01-01
    {"filter": true, "collections": ["a"]}
    A_CONTAINS(a, (b, 1))
    A_CONTAINS(a, (('x'), 'y'))
    A_CONTAINS(a, (POINT(1 2)))
    (a = 1) IS NULL
$$);

-- Bad values.
SELECT refusals('cql2', $$
    S_WITHIN(g, POINT(90 180))
    S_WITHIN(g, BBOX(-181, 0, 0, 1))
    S_WITHIN(g, BBOX(0, 2, 1, 1))
    S_WITHIN(g, BBOX(0, 1, 2))
    S_WITHIN(g, POLYGON((0 0, 1 0, 1 1, 0 1)))
    S_WITHIN(g, LINESTRING(0 0))
    S_WITHIN(g, POINT M (1 2 3))
    S_WITHIN(g, POINT(1 2 3 4))
    S_WITHIN(g, POINT(1, 2))
    S_WITHIN(g, POINT EMPTY)
    S_WITHIN(g, SRID=4326;POINT(1 2))
    S_WITHIN(g, GEOMETRYCOLLECTION(GEOMETRYCOLLECTION(POINT(1 2))))
    S_WITHIN(g, 'POINT(1 2)')
    {"op": "s_within", "args": [{"property": "g"}, {"type": "Point", "coordinates": []}]}
    {"op": "s_within", "args": [{"property": "g"}, {"type": "Circle", "coordinates": [1, 2]}]}
    T_DURING(a, INTERVAL('2026-02-01', '2026-01-01'))
    T_DURING(DATE('2026-01-01'), a)
    T_AFTER(a, 'yesterday')
    T_AFTER(a, INTERVAL('2026-01-01'))
    a = DATE('2026-02-30')
    a = TIMESTAMP('2026-02-01')
    a LIKE 'x\\'
    a = 1 / (2 - 2)
    a = -1 ^ 0.5
    a = 9 ^ 9999
    a = 1e999999
    a + 'x' = 1
    CASEI(1) = a
$$);

-- Syntax.
SELECT refusals('cql2', $$
    a = NULL
    a IN (1, NULL)
    {"op": "=", "args": [{"property": "a"}, null]}
    flag
    flag AND a = 1
    a IN ()
    a IS TRUE
    a ILIKE 'x'
    a NOT ILIKE 'x'
    a LIKE b
    a == 1
    a eq 1
    INTERSECTS(g, POINT(1 2))
    a ANYINTERACTS b
    S_WITHIN(g, ENVELOPE(0, 0, 1, 1))
    a T_BEFORE b
    {"op": "eq", "args": [1, 1]}
    {"op": "a_contained_by", "args": [[], []]}
    date > '2026-01-01'
    point = 1
    a > 2026-01-01
    a = 2 ^ 3 ^ 4
    a = 1 = 2
    a = 1 -- comment
    a = 1.2.3
    a = (1, 2)
    (a = 1) = TRUE
    a..b = 1
    "" = 1
    a = 'x
    (a = 1
    a BETWEEN 1 OR 2
    T_AFTER(a)
    {"op": "and", "args": [true]}
    {"op": "not"}
    {"op": "not", "args": [true], "and": 1}
    {"a": 1}
    {}
    filter=a=1&filter=b=2
    filter=a=1 && b=2
    {"filter": {"op": "not", "args": [true]}, "filter-lang": "cql2-text"}
$$);

-- Against a table.
SELECT refusals('cql2', $$
    nmae = 'x'
    age = 'x'
    CASEI(age) = 'x'
    name < age
    A_CONTAINS(name, ('x'))
    T_AFTER(age, DATE('2026-01-01'))
    T_AFTER(age, id)
$$, 'people');

-- Pasted text. Every form finds the one row, and what cannot be mended is named.
SELECT count(*), array_agg(DISTINCT (answer(route, 'people', filterlang.parse(form, 'cql2'), '{}')).ids::text)
FROM unnest(ARRAY['age > 30 AND role = ''admin''', '?filter=age > 30 AND role = ''admin''&', '{ "op": "=", "args": [ {"property": "id"}, 9 ] }']) source,
    unnest(routes(NULL)) route,
    unnest(ARRAY[source, U&'\FEFF' || source, source || E'\r\n', E' \t\n' || source || U&' \00A0', replace(source, ' ', U&'\00A0'),
                 replace(source, ' ', E'\r\n')]) form;
SELECT filterlang.matches('{"a": 1}', U&'cql2:a\3000=\20031\2028OR\1680FALSE'), filterlang.matches('{"a": "x y"}', U&'cql2:a = ''x\00A0y''');
SELECT refusals('cql2', $$
    name = ‘Bob’
    “name” = 'Bob'
    age ≥ 21
    age > −1
    age &gt; 21
    age%20%3E%2021
    age%3E21
    filter=age%253E21
    filter%3Dage%3E21
    limit=1&amp;filter=age>21
    "age > 21"
    age > 21;
    /* adults */ age > 21
    // {"op": "not", "args": [true]}
    {“op”: “not”}
    {'op': 'not'}
    {"op": "not", "args": [true,]}
    %7B%22op%22%3A%22not%22%7D
$$);

-- Limits. What is within them can be written as ast and read back.
SELECT what, coalesce(message, outcome(format('SELECT filterlang.parse(filterlang.to_ast(%L)::text, ''ast'') IS NOT NULL', 'cql2:' || source)))
FROM (VALUES
    ('100 parentheses', repeat('(', 100) || 'a = 1' || repeat(')', 100)),
    ('parentheses', repeat('(', 100000)),
    ('NOT', repeat('NOT ', 100000)),
    ('calls', repeat('CASEI(', 100000)),
    ('collections', 'S_WITHIN(g, ' || repeat('GEOMETRYCOLLECTION(', 100000)),
    ('100 levels of JSON', repeat('{"op": "not", "args": [', 100) || 'true' || repeat(']}', 100)),
    ('JSON', repeat('{"op": "not", "args": [', 101) || 'true' || repeat(']}', 101)),
    ('a sum', 'a' || repeat(' + 1', 101) || ' = 1'),
    ('a sum of constants', 'a = 1' || repeat(' + 1', 10001)),
    ('10000 ranges', 'a BETWEEN b AND c' || repeat(' OR a BETWEEN b AND c', 9999)),
    ('conditions', 'a = 1' || repeat(' OR a = 1', 10000)),
    ('100000 items', 'a IN (1' || repeat(',1', 99999) || ')'),
    ('items', 'a IN (1' || repeat(',1', 100000) || ')'),
    ('positions', 'S_WITHIN(g, MULTIPOINT(1 1' || repeat(',1 1', 100000) || '))'),
    ('a long value, repeated', quote_literal(repeat('x', 1000000)) || ' IN (a' || repeat(',a', 1000) || ')'),
    ('constant arrays', 'A_EQUALS((1' || repeat(',1', 1000) || '), (1' || repeat(',1', 1000) || '))')) v (what, source),
    filterlang.validate(source, 'cql2');
