\i sql/lib/quiet.sql
-- Pages, item keys and the keys of an answer. The cases are model-written.
BEGIN;
\set ECHO none
\i sql/lib/library.sql
\set ECHO all

-- A page that only max_rows cuts is sorted, with or without a key.
CREATE TABLE t (id integer PRIMARY KEY);
INSERT INTO t SELECT 7 - g FROM generate_series(1, 6) g;
CREATE VIEW v AS SELECT * FROM t;
CREATE TABLE keyless AS TABLE t;
SELECT try(unnest(ARRAY['v', 'v?$skip=4', 'keyless', 'keyless?$skip=4']), dialect => 'odata', max_rows => 4);

-- A view keeps its own order, also by a column that it hides, below another view and beside a relation.
CREATE VIEW longest_first AS SELECT id, pages FROM books ORDER BY pages DESC NULLS LAST;
CREATE VIEW by_hidden AS SELECT id FROM books ORDER BY pages DESC NULLS LAST;
CREATE VIEW above AS SELECT * FROM by_hidden WHERE id > 0;
SELECT try(unnest(ARRAY['longest_first?limit=1', 'longest_first?offset=1', 'longest_first?order=id&limit=1', 'by_hidden?limit=3', 'above?limit=3',
    'by_hidden?select=id,books_tags!inner()']));

-- A view with a unique key is sorted by that alone, so a column that is not selected is not computed.
CREATE VIEW fragile AS SELECT 1 / (id - 2) AS ratio, id FROM t;
CREATE VIEW fragile_above AS SELECT * FROM (SELECT * FROM fragile) f WHERE id > 0 ORDER BY id DESC;
SELECT try(unnest(ARRAY['fragile?select=id&limit=3', 'fragile_above?select=id&offset=3']));

-- Where the key may repeat or is hidden, the other columns still break ties.
CREATE VIEW by_function AS SELECT id, generate_series(2, 1, -1) AS n FROM t;
CREATE VIEW by_join AS SELECT id, n FROM t, generate_series(2, 1, -1) n;
CREATE VIEW by_sets AS SELECT id, grouping(id % 2) AS n FROM t GROUP BY GROUPING SETS ((id), (id, id % 2));
CREATE TABLE elder (id integer PRIMARY KEY, n integer);
CREATE TABLE heir () INHERITS (elder);
INSERT INTO elder VALUES (1, 2), (2, 1);
INSERT INTO heir VALUES (1, 1);
CREATE VIEW by_heir AS TABLE elder;
CREATE VIEW negated AS SELECT id, -id AS n FROM t;
SELECT try(unnest(ARRAY['by_function', 'by_join', 'by_sets', 'by_heir']) || '?limit=2');
SELECT body FROM filterlang.serve('negated', 'postgrest', 'GET', 'limit=2', allowed_fields => '{n}');

-- An item's key is taken as it is. A blank one is no collection.
CREATE TABLE words (name text PRIMARY KEY);
INSERT INTO words VALUES ('a'), ('a '), ('2');
SELECT try('DELETE words', NULL, '{"X-Item-Key": "a "}', 'SELECT array_agg(name ORDER BY name) FROM words', 'directus');
SELECT try('words', NULL, jsonb_build_object('X-Item-Key', key), dialect => 'directus') FROM unnest('{"\" \"","\"\"",2}'::jsonb[]) key;

-- In a view that joins a table to itself, the key is that of the side which cannot be missing, or there is none.
CREATE VIEW staff AS SELECT m.id AS mentor_id, a.id, a.name FROM authors a LEFT JOIN authors m ON m.id = a.mentor;
CREATE VIEW staff_above AS SELECT * FROM (SELECT * FROM staff) s;
CREATE VIEW pairs AS SELECT m.id AS mentor_id, a.id, a.name FROM authors a JOIN authors m ON m.id = a.mentor;
CREATE VIEW pupils AS SELECT a.id, a.id AS again, m.name FROM authors a JOIN authors m ON m.id = a.mentor;
SELECT try(unnest(ARRAY['staff', 'staff_above', 'pairs', 'pupils']), NULL, '{"X-Item-Key": "2"}', dialect => 'directus');
CREATE VIEW staff_by_with AS WITH joined AS (SELECT * FROM staff), again AS (SELECT * FROM joined) SELECT * FROM (SELECT * FROM again) s;
CREATE VIEW staff_by_lateral AS
SELECT l.* FROM authors a LEFT JOIN authors m ON m.id = a.mentor, LATERAL (SELECT m.id AS mentor_id, a.id, a.name) l;
SELECT try(unnest(ARRAY['staff_by_with', 'staff_by_lateral']), NULL, '{"X-Item-Key": "2"}', dialect => 'directus');

-- The same field twice is one key, and two things under one name are refused.
SELECT try('tags?$select=id,label,id&$top=1', dialect => 'odata');
SELECT try('tags?fields=id,label,id&size=1', dialect => 'rsql');
SELECT try(unnest(ARRAY['tags?fields=*,id&limit=1', 'tags?aggregate[count]=*,label']), dialect => 'directus');
SELECT try(unnest(ARRAY['letters?select=authors!sender(name),authors!receiver(name)', 'letters?select=sender(name,name),sender(name)',
    'letters?select=id,...sender(id)', 'tags?select=*,id:label', 'books?select=notes->>lang,notes->>lang&limit=1',
    format('books?select=authors(%1$s1:id,%1$s2:name)', repeat('a', 63))]));
SELECT body FROM filterlang.serve('books', 'postgrest', 'GET', 'select=*,lang', document_column => 'notes');

-- Each form that the hint of a 300 offers is answered.
CREATE VIEW lineage AS SELECT id, mentor FROM authors;
SELECT try('lineage?select=id,mentor(id)');
SELECT try(format('lineage?id=eq.2&select=id,%s(id)', form[1]))
FROM filterlang.serve('lineage', 'postgrest', 'GET', 'select=id,mentor(id)'), regexp_matches(body ->> 'hint', '\w+!\w+', 'g') form;

-- A time zone is near enough in every season.
SELECT try('tags?select=id', NULL, jsonb_build_object('Prefer', 'timezone=' || zone)) FROM unnest('{AAA0BBB-160,AAA-160BBB0,Pacific/Auckland}'::text[]) zone;
ROLLBACK;
