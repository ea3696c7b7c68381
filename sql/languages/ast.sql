\i sql/lib/quiet.sql
BEGIN;
CREATE TABLE teams (id integer PRIMARY KEY, name text, size integer);
CREATE TABLE tasks (id integer PRIMARY KEY, name text, low integer, high integer, due timestamptz, marks integer[], readers uuid[],
    doc jsonb, team integer REFERENCES teams);
INSERT INTO teams VALUES (1, 'Ant', 2), (2, 'bee', 9), (3, NULL, NULL);
INSERT INTO tasks VALUES
    (1, 'Ant', 1, 2, '2000-01-01Z', '{1,2}', '{00000000-0000-4000-8000-000000000001}', '{"a": [1, {"n": 2}], "0": 5, "z": null}', 1),
    (2, 'bee', 5, 5, '2999-01-01Z', '{7,NULL}', '{00000000-0000-4000-8000-000000000002}', '{"a": [{"n": 5}, {"n": 6}]}', 1),
    (3, '', 9, 3, NULL, '{}', '{}', '{"a": 1}', 2),
    (4, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);

-- Logic, tests and expressions.
SELECT agree('tasks', 'ast', $$
    {"version": 1, "op": ">", "args": [{"field": "low"}, 1]} ==> low > 1
    {"op": "and", "args": []} ==> true
    {"op": "or", "args": []} ==> false
    {"op": "not", "args": [{"op": "=", "args": [{"field": "low"}, 1]}]} ==> low <> 1
    {"op": "not", "args": [{"op": "holds", "args": [{"op": "=", "args": [{"field": "low"}, 1]}]}]} ==> id > 1
    {"op": "<", "args": [1, {"field": "low"}]} ==> low > 1
    {"op": "<", "args": [{"field": "low"}, {"field": "high"}]} ==> low < high
    {"op": "!=", "args": [{"field": "low"}, {"field": "high"}]} ==> low <> high
    {"op": "=", "args": [{"field": "low"}, {"field": "high"}], "null_is_value": true} ==> low IS NOT DISTINCT FROM high
    {"op": "=", "args": [{"function": "add", "args": [{"field": "low"}, 1]}, {"function": "abs", "args": [{"field": "high"}]}]} ==> id = 1
    {"op": "in", "args": [{"field": "low"}, 1, 9]} ==> low IN (1, 9)
    {"op": "not_in", "args": [{"field": "low"}, 1, null]} ==> false
    {"op": ">", "args": [{"field": "low"}, 1, 5], "list": "all"} ==> low > 5
    {"op": "like", "args": [{"field": "name"}, "a%", "B%"], "list": "any", "ignore_case": true} ==> id < 3
    {"op": "=", "args": [{"field": "low"}, "x"], "forgive_type": true} ==> false
    {"op": "=", "args": [{"field": "low"}, {"value": "05", "reads": ["number"]}]} ==> low = 5
    {"op": "=", "args": [{"field": "low"}, {"variable": ["user", "level"]}]} ==> low = 5
    {"op": "=", "args": [{"field": "id"}, {"variable": "user"}]} ==> id = 3
    {"op": "is_null", "args": [{"variable": "user", "whole_object": true}]} ==> false
    {"op": "<", "args": [{"field": "due"}, {"time": {"from": "today", "months": -1}}]} ==> id = 1
    {"op": "is_true", "args": [{"op": "<", "args": [{"field": "low"}, 5]}]} ==> low < 5
    {"op": "is_empty", "args": [{"field": "name"}]} ==> id > 2
    {"op": "=", "args": [{"field": ["doc", "a", -1, "n"]}, 6]} ==> id = 2
    {"op": "=", "args": [{"field": ["doc", {"name": "0", "or_index": true}]}, 5]} ==> id = 1
    {"op": "is_present", "args": [{"field": ["doc", "z"]}]} ==> id = 1
    {"op": "is_present", "args": [{"field": "low", "null_is_present": true}]} ==> true
    {"op": "is_null", "args": [{"field": "absent", "optional_column": true}]} ==> true
$$, NULL, '{"user": {"id": 3, "level": 5}}');

-- Quantifiers over array columns, JSON arrays and values.
SELECT agree('tasks', 'ast', $$
    {"op": "some", "args": [{"field": "marks"}, {"op": ">", "args": [{"field": []}, 1]}]} ==> id < 3
    {"op": "all", "args": [{"field": "marks"}, {"op": ">", "args": [{"field": []}, 0]}]} ==> id IN (1, 3)
    {"op": "none", "args": [{"field": "marks"}, {"op": "=", "args": [{"field": []}, 1]}]} ==> id IN (2, 3)
    {"op": "none", "args": [{"field": "marks"}, {"op": "=", "args": [{"field": []}, 1]}], "null_as_empty": true} ==> id > 1
    {"op": "some", "args": [{"field": "marks"}, {"op": "=", "args": [{"field": []}, {"field": "high", "up": 1}]}]} ==> id = 1
    {"op": "some", "args": [{"field": ["doc", "a"]}, {"op": ">", "args": [{"field": "n"}, {"field": "low", "up": 1}]}]} ==> id < 3
    {"op": "some", "args": [{"field": ["doc", "a"]}, {"op": "=", "args": [{"field": []}, 1]}]} ==> id = 1
    {"op": "some", "args": [{"field": ["doc", "a"]}, {"op": "=", "args": [{"field": []}, 1]}], "single": true} ==> id IN (1, 3)
    {"op": "some", "args": [{"field": ["doc", "a"]}, {"op": "=", "args": [{"field": []}, 1]}], "single": true, "closed_arrays": true} ==> id = 3
    {"op": "some", "args": [{"field": ["doc", "a"]}, {"op": "is_null", "args": [{"field": "n"}]}], "objects_only": true} ==> false
    {"op": "some", "args": [{"field": ["doc", "a"]}, {"op": "is_null", "args": [{"field": "n"}]}], "skip_scalars": true} ==> false
    {"op": "some", "args": [{"field": ["doc", "a"]}, {"op": "=", "args": [{"field": [0]}, 1]}], "array_itself": true} ==> id = 1
    {"op": "some", "args": [{"field": ["doc", "a", "n"], "searches_arrays": true}, {"op": "=", "args": [{"field": []}, 6]}], "single": true} ==> id = 2
    {"op": "some", "args": [{"field": "low"}, {"op": "and", "args": []}], "forgive_type": true} ==> false
    {"op": "some", "args": [{"value": "[1, 9]", "reads": ["json"]}, {"op": "=", "args": [{"field": []}, {"field": "low", "up": 1}]}]} ==> id IN (1, 3)
    {"op": "none", "args": [{"field": "marks"}, {"op": "=", "args": [{"field": []}, {"variable": "unbound"}]}]} ==> false
$$);

-- Related rows, and names that only a table has.
SELECT agree('teams', 'ast', $$
    {"op": "some", "args": [{"field": "tasks", "follows_keys": true}, {"op": "=", "args": [{"field": "name"}, {"field": "name", "up": 1}]}]} ==> id = 1
    {"op": "all", "args": [{"field": [{"name": "tasks", "via": "team"}], "follows_keys": true}, {"op": ">", "args": [{"field": "low"}, 1]}]} ==> id > 1
    {"op": "some", "args": [{"field": "tasks", "follows_keys": true}, {"op": "some", "args": [{"field": "marks"}, {"op": "=", "args": [{"field": []}, {"field": "size", "up": 2}]}]}]} ==> id = 1
    {"op": "=", "args": [{"field": ["teams", "SIZE"], "any_case": true, "may_be_qualified": true}, 2]} ==> id = 1
$$, 'table');
SELECT agree('tasks', 'ast', $$
    {"op": ">", "args": [{"field": ["team", "size"], "follows_keys": true}, {"field": "high"}]} ==> id = 3
    {"op": "none", "args": [{"field": "team", "follows_keys": true}, {"op": "=", "args": [{"field": "size"}, 2]}], "single": true, "join_row": true} ==> id > 2
$$, 'table');

-- A quantifier over an array column uses its index.
CREATE INDEX tasks_readers ON tasks USING gin (readers);
SET LOCAL enable_seqscan = off;
\set rule '{"readers": {"_some": {"_eq": "$CURRENT_USER"}}}'
\set user '{"CURRENT_USER": "00000000-0000-4000-8000-000000000002"}'
SELECT agree('tasks', 'directus', :'rule' || ' ==> id = 2', NULL, :'user');
SELECT indexes_used(format('SELECT * FROM tasks t WHERE filterlang.row_matches(t, %L, %s)', 'directus:' || :'rule', variables))
FROM unnest(ARRAY[quote_literal(:'user'), 'filterlang.current_variables()']) variables;

-- The allow-list sees a path wherever it stands.
SELECT filterlang.fields(filter), outcome(format('SELECT filterlang.restrict(%L, %L)', filter, '{id,list}'))
FROM lines($$
    {"op": "=", "args": [{"field": "id"}, {"field": "secret"}]}
    {"op": "=", "args": [1, {"function": "add", "args": [1, {"function": "abs", "args": [{"field": "secret"}]}]}]}
    {"op": "is_true", "args": [{"op": "holds", "args": [{"op": "is_null", "args": [{"field": "secret"}]}]}]}
    {"op": "some", "args": [{"field": "secret"}, {"op": "and", "args": []}]}
    {"op": "some", "args": [{"field": "list"}, {"op": "is_null", "args": [{"field": "secret", "up": 1}]}]}
    {"op": "some", "args": [{"value": "[1]", "reads": ["json"]}, {"op": "is_null", "args": [{"field": "secret", "up": 1}]}]}
    {"op": "contains", "args": [{"function": "text", "args": [{"field": []}]}, "x"]}
    {"op": "some", "args": [{"field": []}, {"op": "is_null", "args": [{"field": "secret"}]}], "single": true}
$$) line, filterlang.parse(line, 'ast') filter;

-- What to_ast writes reads back as itself.
SELECT filter, ast, filterlang.to_ast(filterlang.parse(ast::text, 'ast')) = ast
FROM unnest('{faucet:age > 21,minimal:age=gt.1.5,instasent:age_gt=1.5,temba:filter.a=x,rsql:a.b!=1}'::filterlang.filter[]) filter,
    filterlang.to_ast(filter) ast;

SELECT refusals('ast', $$
    []
    {}
    {"op": "and"}
    {"version": 2, "op": "and", "args": []}
    {"op": "not", "args": [{"version": 1, "op": "and", "args": []}]}
    {"op": "not", "args": []}
    {"op": "and", "args": [true]}
    {"op": "contians", "args": []}
    {"op": "=", "args": []}
    {"op": "=", "args": [1]}
    {"op": "=", "args": [1, 1], "ignorecase": true}
    {"op": "=", "args": [1, 1], "ignore_case": 1}
    {"op": "<", "args": [1, 1], "ignore_case": true}
    {"op": "=", "args": [1, 1], "config": "english"}
    {"op": "=", "args": [1, null], "null_is_value": true}
    {"op": "in", "args": [1, [1]]}
    {"op": "in", "args": [1, {"field": "id"}]}
    {"op": "in", "args": [1, 1], "list": "all"}
    {"op": "is_null", "args": [1], "list": "any"}
    {"op": "like", "args": [{"field": "name"}, {"field": "name"}]}
    {"op": "regex", "args": [{"field": "name"}, "("]}
    {"op": "has_parent", "args": [1]}
    {"op": "is_null", "args": [{"field": "id", "up": 1}]}
    {"op": "is_null", "args": [{"field": ["doc", 1.5]}]}
    {"op": "is_null", "args": [{"field": [{"name": "a", "via": "b"}]}]}
    {"op": "is_null", "args": [{"variable": []}]}
    {"op": "is_null", "args": [{"function": "pg_sleep", "args": [1]}]}
    {"op": "is_null", "args": [{"function": "abs", "args": []}]}
    {"op": "is_null", "args": [{"function": "abs", "args": [{"field": "name"}]}]}
    {"op": "is_null", "args": [{"value": "x", "reads": ["number"]}]}
    {"op": "is_null", "args": [{"value": "x", "reads": ["text", "written_as_number"]}]}
    {"op": "is_null", "args": [{"time": {"months": 1, "seconds": 1}}]}
    {"op": "is_null", "args": [{"time": {"at": "2026-01-01"}}]}
    {"op": "some", "args": [1, {"op": "and", "args": []}]}
    {"op": "some", "args": [{"field": "id"}, {"op": "and", "args": []}]}
    {"op": "some", "args": [{"field": "marks"}, {"op": "and", "args": []}], "closed_arrays": true}
    {"op": "some", "args": [{"variable": "v"}, {"op": "is_null", "args": [{"field": "id", "up": 1}]}]}
    {"op": "some", "args": [{"field": "pg_authid", "follows_keys": true}, {"op": "and", "args": []}]}
$$, 'tasks');
ROLLBACK;
