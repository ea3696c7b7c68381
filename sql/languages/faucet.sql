\i sql/lib/quiet.sql
SELECT agree('people', 'faucet', $$
    age > 21 AND status = 'active'                      ==> age > 21 AND status = 'active'
    name NOT ILIKE 'a%'                                 ==> name NOT ILIKE 'a%'
    name NOT ENDS WITH 'e'                              ==> name NOT LIKE '%e'
    bio LIKE 'back\\slash'                              ==> id = 9
    name LIKE '_mile'                                   ==> id IN (5, 6)
    is_active IS NOT FALSE                              ==> is_active IS NOT FALSE
    NOT (age > 30 AND NOT (role = 'user' OR rating < 2))  ==> NOT (age > 30 AND NOT (role = 'user' OR rating < 2))
    "createdAt" >= '2026-12-31 23:59:59.999'            ==> id IN (8, 9)
    "createdAt" = '2026-01-01T02:00+02'                 ==> id = 1
    born > '2008-02-29T00:00:01Z'                       ==> born > '2008-02-29'
    born IN ('2008-02-29', '1996-03-14T12:00')          ==> id = 2
    zip > 30000                                         ==> id IN (3, 5, 12, 13, 17, 18)
    NOT zip > 30000                                     ==> id IN (1, 2, 7, 8, 9, 14, 15, 16, 19, 20)
    age BETWEEN 17.5 AND 21.5                           ==> age BETWEEN 18 AND 21
    age != 21.5                                         ==> age IS NOT NULL
    balance > -1e30                                     ==> balance IS NOT NULL
    attributes.address.city = 'Berlin'                  ==> id = 1
    attributes.level > 2                                ==> id IN (1, 2, 3, 8, 10, 15, 16, 17, 19, 20)
    NOT attributes.level BETWEEN 2 AND 99               ==> id IN (7, 14, 18, 19)
    tags = '["red", "blue"]'                            ==> id = 1
$$);

SELECT agree('people', 'faucet', $$
    people.status = 'active'                ==> status = 'active'
    public.people.email IS NULL             ==> email IS NULL
    People.CREATEDAT < '2020-01-01'         ==> "createdAt" < '2020-01-01'
    people.attributes.drink = 'tea'         ==> id = 7
$$, 'table');
SELECT filterlang.to_sql('faucet:p.age = 9', 'people', 'p');
SELECT id FROM people p WHERE filterlang.row_matches(p, 'faucet:p.age = 9');
SELECT id FROM people p WHERE filterlang.row_matches(p, (SELECT 'faucet:p.age = 9'::filterlang.filter));

SELECT refusals('faucet', $$
    age >
    name = 'Bob
    age > 21 21
    21 = age
    name CONTAINS 5
    age = 1 && id = 2
    name CONTAIN 'x'
    name = NULL
    name = Bob
    age IN ()
    is_active
    lower(name) = 'bob'
    a.b.c.d = 1
    'é' = 'é' AND nmae = 1
    name = 'é' AND nmae = 1
    "Age" = 1
    ctid IS NULL
    name.first = 'x'
    age = 'abc'
    age LIKE '2%'
    age IS TRUE
    born > '01/02/2026'
    ref = 'nope'
    tags = 'red'
    age = 1e999999999
$$, 'people');

-- psql shows the place.
\set VERBOSITY default
SELECT filterlang.to_sql('faucet:age > 21 AND stauts = ''active''', 'people');
