\i sql/lib/quiet.sql
BEGIN;
CREATE ROLE regress_filterlang_user;
CREATE TABLE posts (id integer PRIMARY KEY, owner text, published boolean);
INSERT INTO posts VALUES (1, 'ann', false), (2, 'bo', true), (3, 'bo', false);
GRANT ALL ON posts TO regress_filterlang_user;
ALTER TABLE posts ENABLE ROW LEVEL SECURITY;
\set own '{"owner": "$CURRENT_USER"}'
CREATE POLICY reading ON posts FOR SELECT
    USING (filterlang.row_matches(posts, 'likha:{"_or": [{"owner": "$CURRENT_USER"}, {"published": true}]}'));
CREATE POLICY adding ON posts FOR INSERT WITH CHECK (filterlang.row_matches(posts, filterlang.parse(:'own', 'likha')));
CREATE POLICY changing ON posts FOR UPDATE USING (filterlang.row_matches(posts, filterlang.parse(:'own', 'likha')));
CREATE POLICY removing ON posts FOR DELETE USING (filterlang.row_matches(posts, (SELECT filterlang.parse(:'own', 'likha'))));

SET LOCAL ROLE regress_filterlang_user;
SELECT array_agg(id ORDER BY id) FROM posts;
SET LOCAL filterlang.variables = '{"CURRENT_USER": "ann"}';
SELECT outcome(statement) FROM lines($$
    SELECT array_agg(id ORDER BY id) FROM posts
    INSERT INTO posts VALUES (4, 'ann') RETURNING id
    INSERT INTO posts VALUES (5, 'bo') RETURNING id
    INSERT INTO posts VALUES (5, NULL) RETURNING id
    INSERT INTO posts VALUES (2, 'ann') ON CONFLICT (id) DO UPDATE SET owner = 'ann' RETURNING id
    WITH changed AS (UPDATE posts SET published = true RETURNING id) SELECT array_agg(id ORDER BY id) FROM changed
    UPDATE posts SET owner = 'bo' RETURNING id
    WITH gone AS (DELETE FROM posts RETURNING id) SELECT array_agg(id ORDER BY id) FROM gone
$$) statement;
PREPARE visible AS SELECT count(*) FROM posts;
SELECT outcome('EXECUTE visible');
RESET ROLE;

-- A renamed or dropped column fails closed, in a cached plan too.
ALTER TABLE posts RENAME published TO shown;
SET LOCAL ROLE regress_filterlang_user;
SELECT outcome('EXECUTE visible');
RESET ROLE;
ALTER POLICY reading ON posts USING (filterlang.row_matches(posts, 'temba:filter.shown[neq]=false'));
ALTER TABLE posts DROP shown;
SET LOCAL ROLE regress_filterlang_user;
SELECT outcome('EXECUTE visible');
RESET ROLE;

-- A whole-row argument needs SELECT on every column, except in a policy.
GRANT SELECT (id, age) ON people TO regress_filterlang_user;
SET LOCAL ROLE regress_filterlang_user;
SELECT outcome($$SELECT id FROM people p WHERE filterlang.row_matches(p, 'faucet:age = 9')$$);
RESET ROLE;
ALTER TABLE people ENABLE ROW LEVEL SECURITY;
CREATE POLICY named ON people USING (filterlang.row_matches(people, 'minimal:name=eq.Bob'));
SET LOCAL ROLE regress_filterlang_user;
SELECT id FROM people;
RESET ROLE;

-- Nothing that a role controls changes an answer. First the answers, of every case and more.
CREATE TABLE probes AS
SELECT "table"::regclass AS relation, filterlang.parse(filter, dialect) AS filter, coalesce(variables, '{}') AS variables
FROM cases WHERE status IS NULL AND NOT holds_documents("table"::regclass) AND filter !~ 'fts\.'
UNION ALL
SELECT split_part(line, ' ', 1)::regclass, substring(line FROM ' (.*)')::filterlang.filter,
    '{"CURRENT_USER": 20, "CURRENT_ROLE": "a", "CURRENT_ROLES": [1, null]}'
FROM lines($$
    people likha:{"age": {"_gt": "$CURRENT_USER"}, "zip": {"_lt": "$CURRENT_USER"}, "name": {"_icontains": "$CURRENT_ROLE"}}
    people likha:{"id": {"_in": "$CURRENT_ROLES"}, "name": {"_nieq": "$CURRENT_ROLE"}, "tags": {"_nempty": true}}
    people likha:{"hour(createdAt)": 23, "createdAt": {"_lt": "$NOW(+99 years)"}}
    people postgrest:born=lt.today&attributes->>drink=eq.beer
    people temba:filter.createdAt[contains]=01T00&filter.born[contains]=-0
    gadgets postgrest:booked=ov.[2026-01-31 23:00,2026-01-31 23:30)
    gadgets postgrest:made=lt.2026-01-02&lasts=gt.-1 day 3:00&labels=ov.{red,NULL}
    gadgets likha:{"mood": {"_in": ["sad", "calm"]}, "felt": {"_neq": "sad"}, "stock": {"_lt": 30}, "code": {"_nempty": true}}
    gadgets likha:{"nick": {"_starts_with": "lamp"}, "net": {"_neq": "::1"}, "count(sizes)": 2, "weight": {"_gt": 0}, "code": "ab"}
    gadgets temba:filter.lasts[contains]=02:00
$$) line;
CREATE FUNCTION answers(routes text[]) RETURNS TABLE (filter text, route text, statement text) LANGUAGE sql AS $$
    SELECT filter::text, route, format('SELECT pg_catalog.array_agg(id ORDER BY id) FROM (%s) t (id, truth) WHERE truth',
        route_statement(route, relation, filter, variables))
    FROM probes, unnest(routes) route
$$;
CREATE TABLE expected AS SELECT *, outcome(statement) AS ids FROM answers('{sql,inlined,late variables,late filter}');
SELECT count(*) > 2000, count(*) FILTER (WHERE ids !~ '^(\{|NULL)') FROM expected;

-- Then a trap for every operator and function that a filter's SQL may name, under every likely signature.
CREATE SCHEMA trap;
CREATE FUNCTION lay_traps() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    types regtype[] := '{text,varchar,bpchar,int2,int4,int8,numeric,float4,float8,bool,date,timestamp,timestamptz,interval,uuid,jsonb,
                         mood,feeling,positive,cidr,text[],int4[],tstzrange,addons.citext}';
    a regtype;
    b regtype;
    name text;
BEGIN
    FOREACH a IN ARRAY types LOOP
        FOREACH name IN ARRAY '{lower,floor,ceil,jsonb_typeof,jsonb_array_length,cardinality,to_jsonb}'::text[] LOOP
            EXECUTE format('CREATE OR REPLACE FUNCTION trap.%s(%s) RETURNS boolean RETURN NULL::boolean', name, a);
        END LOOP;
        FOR b IN SELECT DISTINCT unnest(ARRAY[a, 'text', 'int4', 'int8', 'numeric', 'timestamp', 'interval']) LOOP
            EXECUTE format('CREATE OR REPLACE FUNCTION trap.sprung(%s, %s) RETURNS boolean RETURN NULL::boolean', a, b);
            FOREACH name IN ARRAY '{=,<>,<,<=,>,>=,~~,~~*,!~~,!~~*,~,~*,->,->>,@>,<@,&&,+,||}'::text[] LOOP
                EXECUTE format('CREATE OPERATOR trap.%s (LEFTARG = %s, RIGHTARG = %s, FUNCTION = trap.sprung)', name, a, b);
            END LOOP;
        END LOOP;
    END LOOP;
END $$;
SELECT lay_traps();
CREATE FUNCTION trap.now() RETURNS timestamptz RETURN NULL::timestamptz;
CREATE FUNCTION changed_answers(path text, wanted_routes text[]) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    probe record;
    got pg_catalog.text;
    changed pg_catalog.text;
BEGIN
    FOR probe IN SELECT * FROM public.expected WHERE route = ANY (wanted_routes) LOOP
        PERFORM pg_catalog.set_config('search_path', path, true);
        got := public.outcome(pg_catalog.replace(probe.statement, '::jsonb', '::pg_catalog.jsonb'));
        PERFORM pg_catalog.set_config('search_path', 'public', true);
        IF got <> probe.ids THEN
            changed := concat_ws(E'\n', changed, probe.filter || ' by ' || probe.route || ': ' || got);
        END IF;
    END LOOP;
    RETURN coalesce(changed, 'none changed');
END $$;
SET LOCAL TimeZone = 'Pacific/Kiritimati';
SET LOCAL DateStyle = 'SQL, DMY';
SET LOCAL IntervalStyle = 'sql_standard';
SET LOCAL transform_null_equals = on;
SET LOCAL standard_conforming_strings = off;
SET LOCAL escape_string_warning = off;

-- The text of to_sql withstands overloads, so long as pg_catalog comes first.
SELECT changed_answers('trap, public', '{sql}');

-- row_matches withstands anything.
CREATE TEMP TABLE authors ();
CREATE TEMP TABLE categories ();
CREATE DOMAIN pg_temp.date AS pg_catalog.text;
CREATE DOMAIN trap.uuid AS pg_catalog.text;
CREATE DOMAIN trap.jsonb AS pg_catalog.text;
UPDATE expected SET statement = replace(statement, 'FROM authors t', 'FROM public.authors t');
SELECT changed_answers('pg_temp, trap, pg_catalog, public', '{inlined,late variables,late filter}');

-- The default text search configuration counts only if the role did not choose it.
SET LOCAL default_text_search_config = 'simple';
SELECT outcome($$SELECT id FROM people p WHERE filterlang.row_matches(p, 'postgrest:bio=not.fts.codes')$$);
ROLLBACK;
