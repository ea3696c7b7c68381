\i sql/lib/quiet.sql
-- What the planner's support and the executor's hooks must leave alone, or get right. Model-written.
BEGIN;
SELECT filterlang.matches('{}', 'odata:a eq 1') AS library_is_loaded;

-- No query passes for a rule's guard, whatever the planner takes its width to be.
SELECT outcome(format('WITH c AS MATERIALIZED (SELECT 1 AS a, 2, true, true, true, NULL::char(6464683), %s) SELECT a FROM c',
    string_agg('NULL::char(10485760)', ', ')))
FROM generate_series(1, 56);

-- Nor does a constraint pass for a refusal of ours by its name.
CREATE TABLE named (id integer CONSTRAINT filterlang_embedding CHECK (id > 0));
INSERT INTO named VALUES (1);
SELECT status, body ->> 'code', body ->> 'message'
FROM filterlang.serve('named', 'postgrest', 'PATCH', 'id=eq.1', '{"id": 0}', allowed_fields => '{id}');

-- An outer row in the select list of a lateral UNION ALL.
CREATE FUNCTION first_only() RETURNS filterlang.filter STABLE LANGUAGE plpgsql AS $$BEGIN RETURN 'odata:id eq 1'; END$$;
SELECT outcome(format('SELECT array_agg(x) FROM named n, LATERAL (SELECT %s AS x UNION ALL SELECT false) l', call))
FROM unnest(ARRAY[$$filterlang.row_matches(n, 'odata:id eq 1')$$, 'filterlang.rule_matches(n, first_only())',
    'filterlang.row_matches(n, first_only())']) call;
SELECT x FROM (SELECT id FROM named OFFSET 0) n,
    LATERAL (SELECT filterlang.row_matches(n, 'odata:id eq 1') AS x UNION ALL SELECT false) l;

-- Planning does not fail on a sampled document that the query does not read.
CREATE TABLE events (id integer PRIMARY KEY, body jsonb);
INSERT INTO events SELECT n, jsonb_build_object('at', CASE n WHEN 1 THEN 'x' ELSE '2020-01-01' END) FROM generate_series(1, 2000) n;
ANALYZE events;
SELECT id FROM events WHERE id = 1 AND filterlang.matches(body, 'directus:{"at": {"_gt": "01/02/2026"}}');
SELECT id FROM events
WHERE id = 1 AND filterlang.matches(body, 'directus:{"at": {"_gt": "$CURRENT_USER"}}', '{"CURRENT_USER": "01/02/2026"}');

-- A rewrite rule may change a stored rule and then use it.
CREATE TABLE task_rules (rule filterlang.filter);
CREATE FUNCTION task_rule() RETURNS filterlang.filter STABLE RETURN (SELECT rule FROM task_rules);
CREATE TABLE tasks AS SELECT generate_series(1, 2) AS id, false AS seen;
CREATE TABLE signups (id integer);
CREATE RULE welcome AS ON INSERT TO signups DO ALSO (
    INSERT INTO task_rules VALUES ('odata:id eq 1');
    UPDATE tasks SET seen = true WHERE filterlang.rule_matches(tasks, task_rule()));
INSERT INTO signups VALUES (1);
SELECT id FROM tasks WHERE seen;
CREATE RULE widen AS ON DELETE TO tasks DO ALSO UPDATE task_rules SET rule = 'odata:id eq 2';
UPDATE task_rules SET rule = 'odata:true';
DELETE FROM tasks WHERE filterlang.rule_matches(tasks, task_rule());
SELECT id FROM tasks;

-- One for another command does not keep the rule from being inlined.
SELECT plan('UPDATE tasks SET seen = true WHERE filterlang.rule_matches(tasks, task_rule())') LIKE '%(id = 2)%';

-- Planning a rule again rebuilds no other expression of a PL/pgSQL loop, whose memory would be kept.
CREATE FUNCTION uid() RETURNS text STABLE LANGUAGE sql AS $$SELECT current_setting('application_name') || 'x'$$;
CREATE FUNCTION growth_of_loop() RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    me text;
    is_mine boolean;
    task tasks := (1, true);
    before bigint;
BEGIN
    FOR i IN 1 .. 2000 LOOP
        me := uid();
        is_mine := filterlang.rule_matches(task, first_only());
        PERFORM FROM tasks WHERE id::text = uid() AND filterlang.rule_matches(tasks, task_rule());
        IF i = 100 THEN
            before := (SELECT sum(total_bytes) FROM pg_backend_memory_contexts);
        END IF;
    END LOOP;
    RETURN (SELECT sum(total_bytes) FROM pg_backend_memory_contexts) - before;
END $$;
SELECT growth_of_loop() < 500000;

-- A cursor never finds a related table empty because its own transaction has rewritten it.
CREATE FUNCTION fetched_after(change text, filter text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    c refcursor;
    first integer;
    second integer;
BEGIN
    CREATE TABLE posts (id integer PRIMARY KEY);
    CREATE TABLE bans (post integer REFERENCES posts, who text);
    CREATE INDEX by_post ON bans (post);
    INSERT INTO posts VALUES (1), (2), (3);
    INSERT INTO bans VALUES (2, 'ada');
    OPEN c FOR EXECUTE format('SELECT id FROM posts WHERE filterlang.row_matches(posts, %s)',
        format(filter, 'directus:{"bans": {"_none": {"who": "ada"}}}'));
    FETCH c INTO first;
    EXECUTE change;
    FETCH c INTO second;
    RAISE '% and %', first, second;
EXCEPTION WHEN OTHERS THEN
    RETURN SQLERRM;
END $$;
SELECT change, fetched_after(change, '%L'), fetched_after(change, '(SELECT %L::filterlang.filter)')
FROM unnest(ARRAY['ALTER TABLE bans ADD n serial', 'TRUNCATE bans', 'ALTER TABLE bans ADD n integer', 'DELETE FROM bans']) change;

-- A policy that only ever leads to other rows does not recurse, however many children a node has.
CREATE ROLE regress_reader;
CREATE TABLE tree (id integer PRIMARY KEY, parent integer REFERENCES tree, owner text);
CREATE INDEX ON tree (parent);
GRANT SELECT ON tree TO regress_reader;
ALTER TABLE tree ENABLE ROW LEVEL SECURITY;
CREATE POLICY p ON tree USING (filterlang.row_matches(tree,
    'directus:{"_or": [{"owner": "ada"}, {"$FOLLOW(tree,parent)": {"_some": {"id": {"_nnull": true}}}}]}'));
INSERT INTO tree SELECT n, CASE WHEN n > 30 THEN 2 WHEN n > 1 THEN 1 END, CASE n WHEN 60 THEN 'ada' END FROM generate_series(1, 60) n;
ANALYZE tree;
SET LOCAL ROLE regress_reader;
SELECT array_agg(id ORDER BY id) FROM tree;
RESET ROLE;

-- Where the key's = is not leakproof, the policy runs on every row first. The error says so.
CREATE TABLE folders (id numeric PRIMARY KEY, parent numeric REFERENCES folders, owner text);
INSERT INTO folders VALUES (2, 1, 'ben'), (1, NULL, 'ada');
GRANT SELECT ON folders TO regress_reader;
ALTER TABLE folders ENABLE ROW LEVEL SECURITY;
CREATE POLICY p ON folders USING (filterlang.row_matches(folders,
    'directus:{"_or": [{"owner": "ada"}, {"parent": {"owner": {"_nnull": true}}}]}'));
SET LOCAL ROLE regress_reader;
\set VERBOSITY default
\set SHOW_CONTEXT never
SELECT count(*) FROM folders;
ROLLBACK;
