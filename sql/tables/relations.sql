\i sql/lib/quiet.sql
SELECT agree('articles', 'likha', $$
    {"author": {"name": {"_eq": "Ben Ortiz"}}}                  ==> id = 3
    {"categories": {"_some": {"name": {"_eq": "Winter"}}}}      ==> id IN (1, 4)
    {"categories": {"name": {"_eq": "Winter"}}}                 ==> id IN (1, 4)
    {"categories": {"_none": {"name": {"_eq": "Winter"}}}}      ==> id NOT IN (1, 4)
    {"categories": {"_gt": 1, "_lt": 2}}                        ==> false
    {"categories": {"_eq": 2, "name": "Recipe"}}                ==> false
    {"categories": {"_some": {"_eq": 2, "name": "Winter"}}}     ==> id = 1
    {"categories": {"_or": [{"_null": true}, {"weight": 2}]}}   ==> id IN (2, 4, 5, 7)
    {"author": {"_or": [{"_eq": 2}, {"name": "Cy Tan"}]}}       ==> id IN (3, 4)
    {"author": {"count(articles)": 0}}                          ==> id = 5
    {"author": {"$CURRENT_ROLE": "admin"}}                      ==> true
    {"author": {"id": {"_nin": "$CURRENT_ROLES"}}}              ==> author IS NOT NULL
    {"articles_author_fkey": {"name": "Cy Tan"}}                ==> id = 4
    {"count($FOLLOW(public.categories, article))": {"_between": [2, 9]}}  ==> id IN (1, 4)
$$, 'table', '{"CURRENT_ROLE": "admin", "CURRENT_ROLES": []}');
SELECT agree('books', 'likha', '{"authors": {"authors_id": {"name": {"_eq": "Ben Ortiz"}}}} ==> id = 2', 'table');
SELECT agree('cities', 'likha', $$
    {"country": {"name": "Spain"}}  ==> id = 4
    {"country": {"_null": true}}    ==> id = 5
$$, 'table');
SELECT agree('countries', 'likha', '{"name": "Spain", "$FOLLOW(cities, country_id)": {"name": "Madrid"}} ==> id = 3', 'table');

SELECT filterlang.to_sql(filter::filterlang.filter, 'articles') FROM lines($$
    likha:{"author": {"city": {"name": "Berlin"}}, "views": 0}
    likha:{"author": {"name": {"_null": true}}}
    likha:{"categories": {"_none": {"weight": 1}}, "count(categories)": 2}
$$) filter;
SELECT filterlang.to_sql('likha:{"mentor": {"name": "x"}}', 'authors', 'r1');

BEGIN;
CREATE SCHEMA depot;
CREATE TABLE depot.bins (site varchar(9), number bigint, id integer UNIQUE NULLS DISTINCT, PRIMARY KEY (site, number));
CREATE TABLE racks (id integer PRIMARY KEY, label text) PARTITION BY HASH (id);
CREATE TABLE racks_0 PARTITION OF racks FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE racks_1 PARTITION OF racks FOR VALUES WITH (MODULUS 2, REMAINDER 1);
CREATE TABLE parts (id integer PRIMARY KEY, site text, bin smallint, rack integer REFERENCES racks, weight integer,
    CONSTRAINT place FOREIGN KEY (site, bin) REFERENCES depot.bins) PARTITION BY RANGE (id);
CREATE TABLE few_parts PARTITION OF parts FOR VALUES FROM (1) TO (10);
CREATE TABLE more_parts PARTITION OF parts DEFAULT;
CREATE TABLE moves (id integer PRIMARY KEY, source integer REFERENCES racks, target integer REFERENCES racks);
INSERT INTO depot.bins SELECT 's' || n % 3, n / 3, n FROM generate_series(1, 600) n;
INSERT INTO racks SELECT n, 'r' || n FROM generate_series(1, 600) n;
INSERT INTO parts SELECT n, 's' || n % 3, nullif(1 + n % 150, 7), nullif(1 + n % 400, 9), n % 11 FROM generate_series(1, 2000) n;
INSERT INTO moves VALUES (1, 1, 2);
CREATE INDEX ON parts (rack);
ANALYZE depot.bins, racks, parts, moves;

-- Composite keys, other schemas and partitions. These scans are long enough to switch to one pass.
SELECT agree('parts', 'likha', $$
    {"place": {"id": {"_lt": 50}}}      ==> (site, bin) IN (SELECT site, number FROM depot.bins WHERE id < 50)
    {"bin": {"id": {"_null": true}}}    ==> bin IS NULL
    {"place": {"_null": true}}          ==> bin IS NULL
    {"rack": {"label": {"_ends_with": "7"}}}  ==> rack % 10 = 7
$$, 'table');
SELECT agree('few_parts', 'likha', '{"rack": {"label": "r2"}} ==> id = 1', 'table');
SELECT agree('depot.bins', 'likha', '{"parts": {"weight": 3}} ==> (site, number) IN (SELECT site, bin FROM parts WHERE weight = 3)', 'table');
SELECT agree(racks, 'likha', $$
    {"parts": {"_none": {"weight": 3}}} ==> NOT EXISTS (SELECT FROM parts WHERE rack = t.id AND weight = 3)
    {"count(parts)": 5}                 ==> id <= 400 AND id <> 9
    {"$FOLLOW(moves, target)": {"id": 1}}  ==> id = 2
$$, 'table') FROM unnest('{racks,racks_0}'::regclass[]) racks;

SELECT refusals('likha', $$
    {"moves": {"id": 1}}
    {"$FOLLOW(moves, id)": {"id": 1}}
    {"parts": {"rack": {"_some": {"id": 1}}}}
    {"parts": {"place": {"_eq": 1}}}
    {"parts": {"wieght": 1}}
    {"year(parts)": 1}
$$, 'racks');
SELECT outcome($$SELECT filterlang.row_matches(t, 'likha:{"rack": {"id": 1}}') FROM (SELECT 1 AS rack) t$$);

-- A foreign key does not reach the tables that inherit from either of its own.
CREATE TABLE makers (id integer PRIMARY KEY, name text);
CREATE TABLE tools (id integer PRIMARY KEY, maker integer REFERENCES makers);
CREATE TABLE old_makers () INHERITS (makers);
CREATE TABLE old_tools () INHERITS (tools);
INSERT INTO makers VALUES (1, 'ben'), (2, 'cy');
INSERT INTO old_makers VALUES (1, 'ada');
INSERT INTO tools VALUES (1, 1);
SELECT agree('tools', 'likha', $$
    {"maker": {"name": "ada"}}              ==> false
    {"maker": {"name": "ben"}}              ==> true
    {"maker": {"name": {"_empty": true}}}   ==> false
$$, 'table');
SELECT status, body FROM filterlang.serve('tools', 'directus', 'GET', 'sort=maker.name');
DELETE FROM old_makers;
INSERT INTO old_tools VALUES (2, 2), (3, 1);
SELECT agree('makers', 'likha', $$
    {"tools": {"_some": {}}}        ==> id = 1
    {"tools": {"_none": {"id": 2}}} ==> true
    {"count(tools)": 1}             ==> id = 1
$$, 'table');

-- Semi-joins and anti-joins, and what does not cross a relation is still inlined.
SELECT plan('SELECT * FROM racks t WHERE ' || filterlang.to_sql(filter::filterlang.filter, 'racks', 't'))
    = plan('SELECT * FROM racks t WHERE ' || written)
FROM (VALUES ('likha:{"parts": {"weight": 3}}', 'EXISTS (SELECT FROM parts r1 WHERE t.id = r1.rack AND weight = 3)'),
    ('likha:{"parts": {"_none": {"weight": 3}}}', 'NOT EXISTS (SELECT FROM parts r1 WHERE t.id = r1.rack AND weight = 3)')) pairs (filter, written);
SELECT plan('SELECT * FROM parts t WHERE ' || filterlang.to_sql('likha:{"rack": {"label": {"_null": true}}}', 'parts', 't')) ~ 'Anti Join';
SELECT indexes_used($$SELECT * FROM racks t WHERE filterlang.row_matches(t, 'likha:{"id": 2, "parts": {"weight": 1}}')$$) ~ '_pkey';

-- A plan notices a changed foreign key.
PREPARE moved AS SELECT id FROM racks t WHERE filterlang.row_matches(t, 'likha:{"moves": {"id": 1}}');
ALTER TABLE moves DROP CONSTRAINT moves_target_fkey;
SELECT outcome('EXECUTE moved');
ALTER TABLE moves DROP CONSTRAINT moves_source_fkey, ADD FOREIGN KEY (target) REFERENCES racks;
SELECT outcome('EXECUTE moved');
ALTER TABLE moves RENAME TO shifts;
SELECT outcome('EXECUTE moved');

-- The caller's privileges and the related table's row security apply, on every route and in a view.
CREATE ROLE regress_filterlang_user;
CREATE VIEW heavy_racks AS SELECT * FROM racks t WHERE filterlang.row_matches(t, 'likha:{"parts": {"weight": 10}}');
GRANT SELECT ON racks, heavy_racks TO regress_filterlang_user;
SET LOCAL ROLE regress_filterlang_user;
SELECT DISTINCT error FROM unnest(routes('table')) route, answer(route, 'racks', 'likha:{"parts": {"weight": 10}}', '{}');
SELECT outcome('SELECT count(*) FROM heavy_racks');
RESET ROLE;
GRANT SELECT ON parts TO regress_filterlang_user;
ALTER TABLE parts ENABLE ROW LEVEL SECURITY;
CREATE POLICY early ON parts USING (filterlang.row_matches(parts, 'faucet:id <= 21'));
SELECT count(*) FROM heavy_racks;
SET LOCAL ROLE regress_filterlang_user;
SELECT agree('racks', 'likha', $$
    {"parts": {"weight": 10}}   ==> id IN (11, 22)
    {"count(parts)": {"_gt": 1}}  ==> false
$$, 'table');
SELECT array_agg(id ORDER BY id) FROM heavy_racks;
RESET ROLE;

-- A policy that crosses a relation, and two that lead to each other.
ALTER TABLE racks ENABLE ROW LEVEL SECURITY;
CREATE POLICY stocked ON racks USING (filterlang.row_matches(racks, 'likha:{"parts": {"weight": "$CURRENT_USER"}}'));
SET LOCAL ROLE regress_filterlang_user;
SET LOCAL filterlang.variables = '{"CURRENT_USER": 1}';
SELECT array_agg(id ORDER BY id) FROM racks;
RESET ROLE;
ALTER POLICY early ON parts USING (filterlang.row_matches(parts, 'likha:{"rack": {"id": {"_gt": 0}}}'));
SET LOCAL ROLE regress_filterlang_user;
SELECT left(outcome('SELECT count(*) FROM racks'), 5);
RESET ROLE;

-- Outside a scan nothing is remembered, so a write is seen by the next call.
DO $$
DECLARE
    rack racks := ROW(500, '');
BEGIN
    FOR n IN 1 .. 300 LOOP
        ASSERT filterlang.row_matches(rack, 'likha:{"parts": {"weight": 99}}') = (n > 250);
        IF n = 250 THEN
            INSERT INTO parts (id, rack, weight) VALUES (9999, 500, 99);
        END IF;
    END LOOP;
END $$;
SELECT outcome($$SELECT filterlang.related_rows('SELECT 1', NULL, 1)$$);
ROLLBACK;
