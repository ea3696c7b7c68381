\i sql/lib/quiet.sql
-- Money, enums and foreign keys in the languages whose values have types. The cases are model-written.
BEGIN;
SET LOCAL lc_monetary = 'C';
CREATE TYPE state AS ENUM ('open', 'closed');
CREATE TABLE teams (id integer PRIMARY KEY, locked boolean);
CREATE TABLE fees (id integer PRIMARY KEY, amount money, past money[], least_due numeric, status state, history state[],
    team integer REFERENCES teams);
CREATE INDEX fees_amount ON fees (amount);
CREATE INDEX fees_status ON fees (status);
INSERT INTO teams VALUES (1, true), (2, false);
INSERT INTO fees VALUES (1, 12.50, '{1.5}', 20, 'open', '{open}', 1), (2, 99.99, '{3,4}', 20, 'closed', '{open,closed}', 2),
    (3, NULL, NULL, NULL, NULL, NULL, NULL);

SELECT agree('fees', 'odata', $$
    amount gt 20.5                  ==> id = 2
    amount eq 12.5                  ==> id = 1
    amount eq 12.504                ==> false
    amount gt 12.499                ==> id < 3
    amount ne 12.5                  ==> id > 1
    amount lt 1e30                  ==> id < 3
    amount in (12.5, 7)             ==> id = 1
    amount mul 2 eq 25              ==> id = 1
    round(amount) eq 100            ==> id = 2
    amount gt least_due             ==> id = 2
    past/any(p: p gt 3.5)           ==> id = 2
    past/any(p: p eq 1.5)           ==> id = 1
$$, 'table');
SELECT agree('fees', 'mongodb', $$
    {"amount": {"$gt": 20.5}}                           ==> id = 2
    {"amount": {"$nin": [12.5, "x"]}}                   ==> id > 1
    {"amount": {"$type": "number"}}                     ==> id < 3
    {"amount": {"$mod": [2, 1]}}                        ==> id = 2
    {"$expr": {"$gt": ["$amount", "$least_due"]}}       ==> id = 2
    {"past": 1.5}                                       ==> id = 1
    {"past": {"$gte": 4}}                               ==> id = 2
$$, 'table');
SELECT agree('fees', 'mongodb', $$
    {"status": {"$in": ["open", "archived"]}}           ==> id = 1
    {"status": "archived"}                              ==> false
    {"status": {"$ne": "archived"}}                     ==> true
    {"status": {"$nin": ["archived", "open"]}}          ==> id > 1
    {"status": {"$in": ["a", "b", "c", "d", "e", "f", "g", "h", "i", "closed"]}} ==> id = 2
    {"status": {"$gt": "d"}}                            ==> id = 1
    {"history": {"$in": ["archived", "closed"]}}        ==> id = 2
    {"history": {"$ne": "archived"}}                    ==> true
$$);
SET LOCAL enable_seqscan = off;
SELECT indexes_used(format('SELECT * FROM fees f WHERE filterlang.row_matches(f, %L)', filter))
FROM unnest(ARRAY['odata:amount gt 20.5', 'mongodb:{"amount": 12.5}', 'mongodb:{"status": {"$in": ["open", "archived"]}}']) filter;

-- A rule that denies a label holds from the moment that the label exists, also in a kept plan.
PREPARE not_archived AS SELECT array_agg(id ORDER BY id) FROM fees f WHERE filterlang.row_matches(f, 'mongodb:{"status": {"$ne": "archived"}}');
EXECUTE not_archived;
ALTER TYPE state RENAME VALUE 'closed' TO 'archived';
EXECUTE not_archived;

-- MongoDB follows no foreign key, and must not take the related row's field for a missing one.
CREATE VIEW fee_teams AS SELECT team FROM fees;
SELECT refusals('mongodb', $$
    {"$nor": [{"team.locked": true}]}
    {"team.locked": {"$exists": false}}
    {"$expr": {"$eq": ["$team.locked", true]}}
    {"id.locked": true}
$$, 'fees');
SELECT refusals('mongodb', '{"team.locked": {"$ne": true}}', 'fee_teams');
SELECT outcome($$SELECT id FROM fees f WHERE filterlang.row_matches(f, (SELECT 'mongodb:{"team.locked": null}'::filterlang.filter))$$);

-- No error shows the value of a variable, whenever it is read.
CREATE TABLE typed (id integer, n numeric, flag boolean, at timestamptz, u uuid, address inet, status state, span int4range, doc jsonb);
INSERT INTO typed VALUES (1, 1, true, now(), NULL, NULL, NULL, NULL, '{"at": "2026-01-01"}');
SELECT DISTINCT error
FROM unnest('{id,n,flag,at,u,address,status,span}'::text[]) field, unnest(ARRAY['%s eq @key', '%s in @key', '%s gt @key']) form,
    unnest(routes('table')) route, answer(route, 'typed', filterlang.parse(format(form, field), 'odata'), '{"key": "s3cret"}')
ORDER BY 1;
SELECT DISTINCT error FROM unnest(routes(NULL)) route,
    answer(route, 'typed', 'directus:{"doc": {"at": {"_gt": "$CURRENT_USER"}}}', '{"CURRENT_USER": "01/02/2026"}');
SELECT outcome(format($$SELECT filterlang.to_prepared_for('mysql', 'odata:n eq @key', %L, variables => '{"key": "NaN"}')$$, relation))
FROM unnest(ARRAY['typed', NULL]) relation;
SELECT show(filterlang.serve('typed', 'odata', 'GET', '$filter=u eq @key', variables => '{"key": "s3cret"}'));

-- In a language without variables their names are text, which validate points out.
SELECT valid, hint FROM (VALUES ('mongodb', '{"name": {"$ne": "$CURRENT_USER"}}'), ('faucet', $$name IN ('a', '$CURRENT_ROLE')$$),
    ('directus', '{"name": "$CURRENT_USER"}'), ('faucet', $$name = 'CURRENT_USER'$$)) v (dialect, source),
    filterlang.validate(source, dialect);

-- A test that forgives a type gives one answer, whenever its variable becomes known.
SELECT filterlang.row_matches(t, 'ast:{"op": "=", "args": [{"field": "u"}, {"variable": ["none"]}, "x"], "list": "all", "forgive_type": true}',
    '{"none": []}') FROM (SELECT md5('')::uuid AS u) t;

-- The values of a repeated key count as a list's do.
SELECT code, message FROM filterlang.validate(
    (SELECT string_agg(repeat(f || '_eq=2&', 99000), '') FROM unnest('{a,b,c,d,e,f}'::text[]) f), 'instasent');
ROLLBACK;
