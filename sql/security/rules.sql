\i sql/lib/quiet.sql
-- The plans and answers of rule_matches. t/015_rules.pl changes rules under plans. Model-written.
BEGIN;
CREATE TABLE notes (id integer PRIMARY KEY, owner text);
INSERT INTO notes VALUES (1, 'ann'), (2, 'bo'), (3, NULL);
CREATE TABLE note_rules (name text, rule filterlang.filter);
INSERT INTO note_rules VALUES ('one', 'postgrest:id=eq.1'), ('two', 'postgrest:id=eq.1'), ('two', 'minimal:id=eq.3'),
    ('own', 'likha:{"owner": "$CURRENT_USER"}'), ('wrong', 'postgrest:missing=eq.1');
CREATE FUNCTION note_rule(wanted text) RETURNS filterlang.filter STABLE
    RETURN (SELECT filterlang.any_of(VARIADIC array_agg(rule)) FROM note_rules WHERE name = wanted);
SET LOCAL enable_seqscan = off;
SET LOCAL enable_bitmapscan = off;
SET LOCAL filterlang.variables = '{"CURRENT_USER": "bo"}';

EXPLAIN (COSTS OFF) SELECT * FROM notes WHERE filterlang.rule_matches(notes, note_rule('one'));

-- Read while planning or taken from a column, a rule gives the same rows. A NULL rule gives none.
SELECT name, outcome(format('SELECT array_agg(id ORDER BY id) FROM notes WHERE filterlang.rule_matches(notes, note_rule(%L))', name)) AS planned,
    (SELECT array_agg(id ORDER BY id) FROM notes WHERE filterlang.rule_matches(notes, note_rule(name))) AS at_run_time
FROM unnest('{one,two,own,none}'::text[]) name;
SELECT count(*) FROM notes WHERE NOT filterlang.rule_matches(notes, note_rule('none'));
SELECT id FROM notes WHERE filterlang.rule_matches(notes, note_rule('own'), '{"CURRENT_USER": "ann"}');
SELECT outcome($$SELECT id FROM notes WHERE filterlang.rule_matches(notes, note_rule('wrong'))$$);
ROLLBACK;
