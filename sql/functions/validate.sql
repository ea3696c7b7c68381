\i sql/lib/quiet.sql
-- validate refuses what use would refuse, and names the cause.
BEGIN;
CREATE TABLE crews (id integer PRIMARY KEY, name text, budget numeric);
CREATE TABLE hands (id integer PRIMARY KEY, crew integer REFERENCES crews, name text, salary integer, file jsonb);
INSERT INTO crews VALUES (1, 'deck', 5);
INSERT INTO hands VALUES (1, 1, 'ada', 100, '{}'), (2, 1, 'ben', 200, '{}');
CREATE VIEW hands_view AS SELECT * FROM hands;
CREATE MATERIALIZED VIEW hands_copy AS SELECT * FROM hands;
CREATE TYPE wage AS (amount integer);

SELECT refusals('directus', '{"crew": {"id": 1}}', relation) FROM unnest('{hands_view,hands_copy}'::regclass[]) relation;
SELECT status, body FROM filterlang.serve('hands_view', 'directus', 'GET', 'filter[crew][id][_eq]=1');
SELECT refusals('directus', $$
    {"filter": {"name": "ada"}}
    {"crew": {"filter": {"name": "deck"}}}
    {"file": {"filter": {"name": "ada"}}}
    {"file": {"$FOLLOW(hands, crew)": {"id": 1}}}
$$, 'hands');

-- Without a relation, it refuses only what is wrong for documents and for every table.
SELECT refusals('postgrest', $$
    name=fts(klingon).cat
    name=fts.cat dog
    during=sl.[1,2)&name=fts(klingon).cat
    during=sl.[1,2)
    during=cs.[1,2)
$$);
SELECT refusals('directus', '{"$FOLLOW(hands, crew)": {"id": 1}}');

-- A column that the role cannot read gives 42501, whether or not the value suits its type.
CREATE ROLE regress_filterlang_user;
GRANT SELECT (id, crew, name) ON hands TO regress_filterlang_user;
GRANT SELECT (id, name) ON crews TO regress_filterlang_user;
SET LOCAL ROLE regress_filterlang_user;
SELECT source, (filterlang.validate(source, dialect, 'hands')).code, (filterlang.serve('hands', dialect, 'GET', source)).status,
    left(outcome(format('SELECT filterlang.to_sql(%L, ''hands'') IS NOT NULL', dialect || ':' || source)), 5),
    left(outcome(format('SELECT filterlang.to_prepared(%L, ''hands'') IS NOT NULL', dialect || ':' || source)), 5)
FROM (VALUES ('postgrest', 'name=eq.ada'), ('postgrest', 'salary=eq.1'), ('postgrest', 'salary=eq.x'), ('postgrest', 'salary=like.x'),
    ('postgrest', 'file->>a=eq.x'), ('temba', 'filter.salary=x'), ('directus', 'filter[salary][a][_eq]=1'),
    ('directus', 'filter[year(salary)][_eq]=1'), ('directus', 'filter[crew][name][_eq]=deck'),
    ('directus', 'filter[crew][budget][_eq]=x')) sources (dialect, source);
SELECT refusals('postgrest', 'salary=eq.x', 'hands');
SELECT status, body FROM filterlang.serve('hands', 'directus', 'GET', 'sort=year(salary)');
SELECT refusals('postgrest', 'amount=eq.1', 'wage');

-- So does a key that a relation is joined by.
RESET ROLE;
REVOKE SELECT (crew) ON hands FROM regress_filterlang_user;
SET LOCAL ROLE regress_filterlang_user;
SELECT refusals('directus', '{"hands": {"name": "ada"}}', 'crews');

-- A role with no access to a table may still write SQL for others to run.
SELECT filterlang.to_sql('postgrest:salary=eq.1', 'hands_view');
SELECT refusals('postgrest', 'salary=eq.x', 'hands_view');
SELECT status, body FROM filterlang.serve('hands_view', 'postgrest', 'GET', 'salary=eq.x');

-- A policy may test a column that the role cannot read.
RESET ROLE;
ALTER TABLE hands ENABLE ROW LEVEL SECURITY;
CREATE POLICY modest ON hands USING (filterlang.row_matches(hands, 'postgrest:salary=lt.150'));
SET LOCAL ROLE regress_filterlang_user;
SELECT name FROM hands;
SELECT body FROM filterlang.serve('hands', 'postgrest', 'GET', 'select=name');
RESET ROLE;
ALTER POLICY modest ON hands USING (filterlang.row_matches(hands, (SELECT 'postgrest:salary=gt.150'::filterlang.filter)));
SET LOCAL ROLE regress_filterlang_user;
SELECT name FROM hands;
ROLLBACK;
