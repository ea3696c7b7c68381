\i sql/lib/quiet.sql
-- Which words are variables, and what the session's claims bind them to.
CREATE TEMP TABLE members (id integer PRIMARY KEY, name text);
INSERT INTO members VALUES (1, 'Ada'), (2, 'Ben'), (3, '$CURRENT_USER is text'), (4, '$OTHER');
SELECT agree('members', 'directus', $$
    {"name": {"_neq": "$CURRENT_TENANT"}}            ==> id <> 1
    {"name": {"_neq": "$CURRENT_USR"}}               ==> false
    {"name": {"_nin": "Ben,$CURRENT_ORG_2"}}         ==> false
    {"name": "$CURRENT_USER is text"}                ==> id = 3
    {"name": "$OTHER"}                               ==> id = 4
    {"name": "$CURRENT_TENANT.id"}                   ==> id = 1
    {"name": {"_neq": "$CURRENT_TENANT.name"}}       ==> false
    {"id": "$CURRENT_USER.id"}                       ==> id = 2
    {"id": {"_in": "$CURRENT_ROLES.id"}}             ==> id IN (1, 3)
    {"$CURRENT_TENANT": "Ada"}                       ==> true
$$, variables => '{"CURRENT_TENANT": "Ada", "CURRENT_USER": 2, "CURRENT_ROLES": [1, {"id": 3}]}');

SET request.jwt.claims = '{"sub": "Ada", "role": "member", "app": {"teams": [2, 4]}}';
SELECT filterlang.current_variables();
SELECT array_agg(id ORDER BY id) FROM members m
WHERE filterlang.row_matches(m, 'directus:{"_or": [{"name": "$CURRENT_USER.id"}, {"id": {"_in": "$CURRENT_CLAIMS.app.teams"}}]}');

-- Claims that cannot be read are refused with the cause.
SELECT claims, outcome(format('SELECT filterlang.current_variables() WHERE set_config(''request.jwt.claims'', %L, true) <> ''''', claims))
FROM lines($$
    {}
    {"sub": "1", "aud": "a", "aud": "b"}
    {"sub": "1", "name": "a\u0000"}
    {"name": "\ud800"}
    ["sub"]
    sub
$$) claims;
RESET request.jwt.claims;

-- Each use of a list counts towards one limit, and what was freed counts no more.
SELECT uses, route, coalesce(error, ids::text)
FROM unnest('{600,20}'::integer[]) uses, unnest(routes(NULL)) route, answer(route, 'members',
    (SELECT filterlang.parse(jsonb_build_object('_or', jsonb_agg('{"id": {"_in": "$CURRENT_ROLES"}}'::jsonb))::text, 'directus')
     FROM generate_series(1, uses)),
    (SELECT jsonb_build_object('CURRENT_ROLES', jsonb_agg(n)) FROM generate_series(4, 1003) n));

-- SQL holds only the variables that its filter names.
SELECT filterlang.to_sql('directus:{"attributes": {"drink": "$CURRENT_USER.drink"}}', 'people',
    variables => '{"CURRENT_USER": {"drink": "tea"}, "CURRENT_CLAIMS": {"token": "secret"}}');

-- $NOW keeps its time of day beside a date, so today lies before it.
SELECT filterlang.row_matches(t, 'directus:{"day": {"_gte": "$NOW(+1 ms)"}}') FROM (SELECT (now() AT TIME ZONE 'UTC')::date AS day) t;
