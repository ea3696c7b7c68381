\i sql/lib/quiet.sql
CREATE FUNCTION pg_temp.truths(block text) RETURNS text LANGUAGE sql AS $$
    SELECT coalesce(string_agg(line || ' but ' || got, E'\n') FILTER (WHERE got NOT LIKE btrim(part[3]) || '%'), count(*) || ' as stated')
    FROM lines(block) line, regexp_split_to_array(line, ' :: | ==> ') part,
        outcome(format('SELECT filterlang.matches(%L, %L)::text', part[1], btrim(part[2]))) got
$$;

-- Readings, and three-valued logic.
SELECT pg_temp.truths($$
    {"a": null}             :: faucet:a = 1                     ==> NULL
    {}                      :: faucet:NOT a = 1                 ==> NULL
    {"b": 1}                :: faucet:a = 1 OR b = 1            ==> true
    {"b": 2}                :: faucet:a = 1 AND b = 1           ==> false
    {"a": 1}                :: faucet:a != 'x'                  ==> NULL
    {"a": [1]}              :: faucet:a = 1                     ==> NULL
    7                       :: faucet:a IS NULL                 ==> true
    [{"a": 1}]              :: faucet:a = 1                     ==> NULL
    {"a": "01234"}          :: faucet:a = 01234                 ==> true
    {"a": "10"}             :: faucet:a > 9                     ==> true
    {"a": "10"}             :: faucet:a > '9'                   ==> false
    {"a": "ten"}            :: faucet:a > 9                     ==> NULL
    {"a": "z"}              :: faucet:a < 'é'                   ==> true
    {"a": 0.30000000000000000001} :: faucet:a > 0.3             ==> true
    {"a": 1e40}             :: faucet:a IN (1, 2, 3, 10e39)     ==> true
    {"a": 5}                :: faucet:a IN (1, 2, 3, 4)         ==> false
    {"a": 5}                :: faucet:a IN (1, 2, 3, 'x')       ==> NULL
    {"a": true}             :: faucet:a IN (5, 6, 7, 1)         ==> true
    {"a": "2026-01-01T02:00+02:00"} :: faucet:a = '2026-01-01'  ==> true
    {"a": "2026-01-01T02:00+02:00"} :: faucet:a IN ('w', 'x', 'y', '2026-01-01')  ==> true
    {"a": "2026-01-01T02:00+02:00"} :: temba:filter.a=2026-01-01  ==> false
    {"a": "2026-01-01"}     :: faucet:a > '01/02/2026'          ==> 22007
    {"a": "2026-01-01"}     :: instasent:a_gt=2 weeks ago       ==> 22007
    {"a": "01/03/2026"}     :: faucet:a = '01/03/2026'          ==> true
    {"a": "soon"}           :: likha:{"a": {"_lt": "$NOW"}}     ==> NULL
    {"a": "2026-01-01"}     :: likha:{"hour(a)": 0}             ==> NULL
    {"a": "2026-01-01T01:00+02:00"} :: likha:{"year(a)": 2025}  ==> true
    {"_id": 1}              :: likha:{"_id": {"_eq": 1}}        ==> true
    {"price (net)": 1}      :: likha:{"price (net)": 1}         ==> true
$$);

-- Objects and arrays of objects stand for related rows.
SELECT pg_temp.truths($$
    {"by": {"name": "Al"}}                      :: likha:{"by": {"name": "Al"}}                     ==> true
    {"by": null}                                :: likha:{"by": {"name": {"_null": true}}}          ==> true
    {"by": null}                                :: likha:{"by": {"name": {"_neq": "Al"}}}           ==> NULL
    {"tags": [{"a": 1, "b": 2}, {"a": 2}]}      :: likha:{"tags": {"a": 1, "b": 2}}                 ==> true
    {"tags": [{"a": 1}, {"b": 2}]}              :: likha:{"tags": {"a": 1, "b": 2}}                 ==> false
    {"tags": [{"a": 1}, {"b": 2}]}              :: likha:{"tags": {"_some": {"a": 1}, "_none": {"b": 3}}}  ==> true
    {"tags": [{"a": 1}]}                        :: likha:{"tags": {"_none": {"a": 1}}}              ==> false
    {"tags": []}                                :: likha:{"tags": {"a": {"_null": true}}}           ==> false
    {}                                          :: likha:{"tags": {"_none": {"a": 1}}}              ==> true
    {"tags": {"a": 1}}                          :: likha:{"tags": {"_none": {"a": 2}}}              ==> NULL
    {"tags": ["x"]}                             :: likha:{"tags": {"_some": {"a": {"_null": true}}}}  ==> false
    {"tags": ["x"]}                             :: likha:{"tags": {"_some": {"_eq": "x"}}}          ==> true
    {"a": [{"b": [{"c": 1}]}]}                  :: likha:{"a": {"b": {"c": 1}}}                     ==> true
    {"a": [{}, {}]}                             :: likha:{"count(a)": 2}                            ==> true
    {"a": [{"b": 1}]}                           :: instasent:a*b_eq=1                               ==> NULL
    {}                                          :: likha:{"$FOLLOW(a, b)": {"c": 1}}                ==> 0A000
$$);

-- Patterns, before and after they are compiled to machine code, on short and long text.
SELECT pattern, bool_and(filterlang.regex_matches(text, pattern) = wanted)
FROM (VALUES ('^(a|b)*$', repeat('ab', 100), true), ('^(a|b)*$', repeat('ab', 100000), true), ('^.{2}$', 'é🙂', true),
        ('^\w$', 'é', false), ('(?i)^É$', 'é', true), ('^a$', E'a\n', false), ('a.b', E'a\nb', false),
        ('^(a+)+$', repeat('a', 15) || 'b', false)) tests (pattern, text, wanted),
    generate_series(1, 20)
GROUP BY pattern ORDER BY pattern COLLATE "C";
SELECT outcome($$SELECT filterlang.matches('{"a": "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaab"}', 'temba:filter.a[regex]=^(a%2B)%2B$')$$);
SELECT refusals('temba', E'filter.a[regex]=\\C\nfilter.a[regex]=(((ab){999}){999}){999}');

-- One call site, whose filter and variables change from row to row and from call to call.
SELECT count(*) FILTER (WHERE filterlang.matches(jsonb_build_object('n', n), ('faucet:n = ' || n - n % 2)::filterlang.filter)),
    count(*) FILTER (WHERE filterlang.matches(jsonb_build_object('n', n), 'likha:{"n": "$CURRENT_USER"}', jsonb_build_object('CURRENT_USER', n - n % 3)))
FROM generate_series(1, 60000) n;
DO $$
DECLARE
    filter filterlang.filter;
BEGIN
    FOR n IN 1 .. 10 LOOP
        filter := 'faucet:n < ' || n;
        PERFORM set_config('filterlang.variables', format('{"CURRENT_USER": %s}', n), true);
        ASSERT filterlang.matches('{"n": 7}', filter) = (7 < n);
        ASSERT filterlang.matches('{"n": 7}', 'likha:{"n": "$CURRENT_USER"}') = (7 = n);
    END LOOP;
END $$;

-- Where the variables come from.
SELECT filterlang.current_variables();
SET request.jwt.claims = '{"sub": "u1", "role": "member", "exp": 1}';
SELECT filterlang.current_variables();
SET filterlang.variables = '{"CURRENT_USER": 2}';
SELECT filterlang.current_variables();
SET filterlang.variables = '[2]';
SELECT filterlang.current_variables();
SELECT filterlang.matches('{}', 'likha:{"a": "$CURRENT_USER"}', '[2]');

-- Containment is the server's, for every pair of these.
RESET filterlang.variables;
CREATE TEMP TABLE samples AS
SELECT format(frame, value)::jsonb AS value
FROM unnest(ARRAY['1', '1.0', '2', '"a"', '"ab"', 'true', 'false', 'null', '[]', '{}', '[1, 2]', '[[1], 2]', '{"a": 1}', '{"a": 1, "b": [2]}']) value,
    unnest(ARRAY['%s', '[%s]', '[1, %s, {"a": 1}]', '{"a": %s}', '{"b": [%s], "a": 1}']) frame;
SELECT count(*), count(*) FILTER (WHERE a.value @> b.value) > 300, count(*) FILTER (WHERE
    filterlang.matches(doc, ('postgrest:x->y=cs.' || b.value::text)::filterlang.filter) IS DISTINCT FROM (a.value @> b.value)
    OR filterlang.matches(doc, ('postgrest:x->y=cd.' || b.value::text)::filterlang.filter) IS DISTINCT FROM (a.value <@ b.value))
FROM samples a, samples b, jsonb_build_object('x', jsonb_build_object('y', a.value)) doc;
