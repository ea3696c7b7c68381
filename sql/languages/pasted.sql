\i sql/lib/quiet.sql
CREATE TEMP TABLE sources (dialect text, source text, is_query_string boolean);
INSERT INTO sources VALUES
    ('temba', 'filter.age[gt]=30&filter.role=admin', true),
    ('minimal', 'age=gt.30&role=eq.admin', true),
    ('instasent', 'age_gt=30&role_eq=admin', true),
    ('likha', 'filter[age][_gt]=30&filter[role]=admin', true),
    ('postgrest', 'age=gt.30&role=eq.admin', true),
    ('faucet', '?filter=age%3E30+AND+role%3D%27admin%27', false),
    ('faucet', 'https://example.com/people?limit=1&filter=age > 30 AND role = ''admin''&', false),
    ('faucet', 'age > 30 AND role = ''admin''', false),
    ('instasent', '{ "filter": [ {"field": "id", "operator": "eq", "value": 9} ] }', false),
    ('likha', '{ "age": { "_gt": 30 }, "role": "admin" }', false);

-- Every form finds the one row.
SELECT count(*), array_agg(DISTINCT (answer(route, 'people', filterlang.parse(form, dialect), '{}')).ids::text)
FROM sources, unnest(routes(NULL)) route, unnest(
    ARRAY[source, U&'\FEFF' || source, source || E'\r\n', E' \t\n' || source || U&' \00A0',
          replace(source, ' ', U&'\00A0'), replace(source, ' ', E'\r\n')]
    || CASE WHEN is_query_string THEN
        ARRAY['?' || source, '/people?' || source, 'HTTP://example.com/a=b?' || source, source || '&', source || E'&\r\n',
              replace(source, '&', E'\r\n  &'), replace(source, '&', E'&\n'), replace(source, '&', U&'&\00A0')] END) form;
SELECT filterlang.matches('{"at": "2000-01-01"}', U&'instasent:at_lt=1\00A0day\00A0ago'),
    filterlang.matches('{"a": "x y"}', U&'faucet:a = ''x\00A0y''');

-- What cannot be mended is named, and no condition is passed over.
SELECT DISTINCT message FROM sources, filterlang.validate(replace(source, '&', '&amp;'), dialect) WHERE source ~ '&.';
SELECT refusals('faucet', $$
    name = ‘Bob’
    “name” = 'Bob'
    age%20%3E%2021
    age &gt; 21
    filter=age > 21
    /people?limit=1
    /people?Filter=id=1
$$);
SELECT refusals('likha', $$
    {“name”: “Bob”}
    {'name': 'Bob'}
    {"name": "Bob",}
    {"age": {"_in": [1, 2, ]}}
    {name: "Bob"}
    "{\"name\": \"Bob\"}"
    {\"name\": \"Bob\"}
    %7B%22name%22%3A%22Bob%22%7D
    filter=%257B%2522name%2522%253A1%257D
    filter%255Bname%255D=Bob
    example.com/items?filter[age]=1&filter[name]=Bob
$$);
SELECT refusals('temba', $$
    filter.name%3DBob
    filter%255Bname%255D=Bob
    people?filter.name=Bob
    GET /people?filter.name=Bob
    "filter.name=Bob"
    “filter.name=Bob”
    /people&filter.name=Bob
    {"name": "Bob"}
$$);
SELECT refusals('faucet', $$
    /people?filter=age=30&&id=1
    /people?limit=5&filter=age+>+1+&+id+<+5
$$);
SELECT refusals('instasent', $$
    "{\"filter\": []}"
    born_gt=31.01.2026
    born_gt=Jan 31, 2026
$$, 'people');
