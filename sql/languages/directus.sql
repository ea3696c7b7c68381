\i sql/lib/quiet.sql
SELECT agree('people', 'likha', $$
    {"bio": {"_contains": "cotton"}}                ==> id = 3
    {"age": {"_eq": 21}}                            ==> age = 21
    {"age": {"_neq": "21"}}                         ==> age <> 21
    {"age": {"_gt": 18, "_lte": 30}}                ==> age > 18 AND age <= 30
    {"age": {"_gte": 18, "_lt": 30}}                ==> age >= 18 AND age < 30
    {"status": {"_in": ["trial", "draft"]}}         ==> status IN ('trial', 'draft')
    {"status": {"_nin": "trial,draft"}}             ==> status NOT IN ('trial', 'draft')
    {"zip": {"_null": true}}                        ==> zip IS NULL
    {"zip": {"_nnull": false}}                      ==> zip IS NULL
    {"name": {"_ncontains": "a"}}                   ==> name NOT LIKE '%a%'
    {"name": {"_icontains": "ZOË"}}                 ==> id = 7
    {"name": {"_nicontains": "A"}}                  ==> name NOT ILIKE '%a%'
    {"name": {"_starts_with": "A"}}                 ==> name LIKE 'A%'
    {"name": {"_istarts_with": "A"}}                ==> name ILIKE 'a%'
    {"name": {"_nstarts_with": "A"}}                ==> name NOT LIKE 'A%'
    {"name": {"_nistarts_with": "A"}}               ==> name NOT ILIKE 'a%'
    {"name": {"_ends_with": "Smith"}}               ==> id = 7
    {"name": {"_iends_with": "Smith"}}              ==> id IN (7, 8)
    {"name": {"_nends_with": "Smith"}}              ==> name NOT LIKE '%Smith'
    {"name": {"_niends_with": "Smith"}}             ==> name NOT ILIKE '%smith'
    {"age": {"_between": [18, 22]}}                 ==> age BETWEEN 18 AND 22
    {"age": {"_nbetween": [18, 22]}}                ==> age NOT BETWEEN 18 AND 22
    {"rating": {"_empty": true}}                    ==> id IN (6, 11)
    {"attributes": {"_empty": true}}                ==> id = 6
    {"attributes": {"level": {"_nempty": true}}}    ==> attributes -> 'level' NOT IN ('null', '0')
    {"name": {"_regex": "/^\\p{Lu}.*e$/"}}          ==> id IN (1, 5, 19)
    {"name": "\u00c9mile"}                          ==> id = 5
    {"bio": {"_contains": "\ud83d\ude42"}}          ==> id = 17
    {"_and": [{"role": "admin"}, {"age": {"_gt": 40}}]}  ==> id = 9
    {"createdAt": {"_gte": "$NOW(-1 week)"}}        ==> "createdAt" >= now() - interval '1 week'
    {"createdAt": {"_lt": "$NOW(+2 hours)"}}        ==> "createdAt" < now() + interval '2 hours'
    {"born": {"_lt": "$NOW(-30.5 years)"}}          ==> born < now() - interval '366 months'
    filter={"status":{"_eq":"banned"}}              ==> id = 10
    filter[age][_in][]=9&filter[age][_in][]=17      ==> age IN (9, 17)
    filter[age][_between][1]=21&filter[age][_between][0]=18  ==> age BETWEEN 18 AND 21
    filter[_or][10][id]=1&filter[_or][2][id]=2&sort=x   ==> id IN (1, 2)
    filter[json(tags,[1])][_eq]=blue                ==> id IN (1, 4)
    {"_and": [{"year(born)": {"_eq": 1962}}, {"month(born)": {"_eq": 4}}]}  ==> id = 8
    {"week(createdAt)": 53}                         ==> extract(week FROM "createdAt") = 53
    {"day(createdAt)": 31}                          ==> extract(day FROM "createdAt") = 31
    {"weekday(createdAt)": {"_in": [0, 6]}}         ==> extract(dow FROM "createdAt") IN (0, 6)
    {"hour(createdAt)": 23}                         ==> id IN (2, 3, 9)
    {"minute(createdAt)": 30}                       ==> id IN (3, 7, 10)
    {"second(createdAt)": 59}                       ==> id IN (2, 9, 16)
    {"count(tags)": {"_between": [2, 2.5]}}         ==> jsonb_array_length(tags) = 2
    {"count(tags)": {"_empty": true}}               ==> id IN (2, 5, 6, 11)
    {"json(attributes, address)": {"city": "Köln"}} ==> id = 7
    {"count(json(attributes, address))": {"_null": true}}  ==> true
$$);

-- Each unit of $NOW.
SELECT DISTINCT filterlang.to_sql(format('likha:{"createdAt": "$NOW(-2%s)"}', unit)::filterlang.filter, 'people')
FROM string_to_table(' d days y YR years mo mth months w weeks h hrs hour m min minutes s sec seconds ms msec milliseconds', ' ') unit
ORDER BY 1;

SELECT agree('people', 'likha', $$
    {"id": {"_eq": "$CURRENT_USER"}}                        ==> id = 3
    {"id": {"_neq": "$CURRENT_USER"}}                       ==> id <> 3
    {"name": "$CURRENT_USER.name"}                          ==> id = 20
    {"bio": {"_contains": "$CURRENT_USER.sign"}}            ==> id = 3
    {"name": {"_ieq": "$CURRENT_USER.friend"}}              ==> id IN (5, 6)
    {"age": {"_gt": "$CURRENT_USER.limit"}}                 ==> age > 64
    {"age": {"_lt": "$CURRENT_USER.limit"}}                 ==> age <= 64
    {"zip": {"_lt": "$CURRENT_USER.limit"}}                 ==> id IN (7, 19, 20)
    {"born": {"_between": ["$CURRENT_USER.since", "$NOW"]}} ==> born > '2008-02-29'
    {"attributes": {"level": "$CURRENT_USER"}}              ==> id IN (1, 3)
    {"id": {"_in": ["$CURRENT_ROLES", 9]}}                  ==> id IN (1, 2, 9)
    {"id": {"_nin": "$CURRENT_ROLES"}}                      ==> id > 2
    {"role": {"_in": "$CURRENT_ROLES.name"}}                ==> role IN ('guest', 'editor')
    {"id": {"_eq": "$CURRENT_ROLES"}}                       ==> false
    {"age": {"_in": "$CURRENT_POLICIES"}}                   ==> false
    {"age": {"_nin": "$CURRENT_POLICIES"}}                  ==> age IS NOT NULL
    {"$CURRENT_ROLE.name": "admin"}                         ==> true
    {"$CURRENT_ROLE": {"name": {"_neq": "admin"}}}          ==> false
    {"_or": [{"$CURRENT_USER": {"_gt": 3}}, {"id": 1}]}     ==> id = 1
    {"bio": {"_neq": "$CURRENTUSERS"}}                      ==> bio IS NOT NULL
    {"bio": {"_neq": "$CURRENT_USER.word"}}                 ==> bio IS NOT NULL
    {"_or": [{"_and": [{"id": "$CURRENT_USER"}, {"status": {"_in": ["pending", "draft"]}}]}, {"_and": [{"id": {"_neq": "$CURRENT_USER"}}, {"status": {"_in": ["draft"]}}]}]}  ==> id IN (3, 5, 16)
$$, variables => $${
    "CURRENT_USER": {"id": 3, "name": "x' OR '1'='1", "sign": "%", "friend": "ÉMILE", "limit": 64.5, "since": "2008-02-29T01:00", "word": "$NOW"},
    "CURRENT_ROLE": {"id": 1, "name": "admin"},
    "CURRENT_ROLES": [{"id": 1, "name": "guest"}, {"id": "2", "name": "editor"}],
    "CURRENT_POLICIES": []}$$);

-- A variable that is not bound matches nothing, negated or not.
SELECT agree('people', 'likha', $$
    {"id": {"_eq": "$CURRENT_USER"}}            ==> false
    {"id": {"_neq": "$CURRENT_USER"}}           ==> false
    {"id": {"_nin": ["$CURRENT_USER", 1]}}      ==> false
    {"id": {"_in": ["$CURRENT_USER", 1]}}       ==> id = 1
    {"name": {"_ncontains": "$CURRENT_ROLE"}}   ==> false
    {"$CURRENT_USER": {"_null": true}}          ==> false
    {"$CURRENT_ROLE.name": {"_neq": "guest"}}   ==> false
$$, variables => NULL);

SELECT refusals('likha', $$
    {"name": {"_contain": "a"}}
    {"_eq": 1}
    {"_not": {"age": {"_eq": 1}}}
    {"age": 1, "age": 2}
    {"age": {"_gt": null}}
    {"age": {"_in": []}}
    {"age": {"_between": [1, 2, 3]}}
    {"age": {"_null": 1}}
    {"name": {"eq": "Bob"}}
    {"name": {"_regex": "$CURRENT_USER"}}
    {"born": {"_gt": "$NOW(-1.5 months)"}}
    {"born": {"_gt": "$NOW(-999999 years)"}}
    {"name": "$NOW"}
    {"yaer(born)": 1}
    {"hour(born)": 1}
    {"count(age)": 1}
    {"json(tags, [x])": 1}
    {"tags": {"_contains": "red"}}
    {"name": {"_intersects": {"type": "Point", "coordinates": [1, 2]}}}
    {"name": {"_intersects": {"type": "Polygon", "coordinates": [[[0, 0], [0, 1], [1, 1], [2, 2]]]}}}
    filter[age][_eq]=1&filter[age][_eq]=2
    filter[age]=1&filter[age][_gt]=0
    filter[_or][][age]=1
    filter.age=1
    filter={}&filter={}
    sort=name
$$, 'people');
