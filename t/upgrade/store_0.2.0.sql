-- What a user could have stored with 0.2.0 or later. It runs after store.sql. The filters are model-written.

-- Calls of the functions that 0.2.0 added. The text of a tree may change, so each is judged by its rows.

CALL store_calls('call of 0.2.0', $$
    SELECT people_matching(filterlang.parse(filterlang.to_ast('odata:age gt 64')::text, 'ast'))
    SELECT filterlang.to_ast(filter => 'rsql:age>64') -> 'version' IS NOT NULL AS has_version
    SELECT people_matching(filterlang.all_of('odata:age gt 21', 'rsql:name==A*'))
    SELECT people_matching(filterlang.all_of('cql2:age > 64'))
    SELECT people_matching(filterlang.all_of(VARIADIC '{}'))
    SELECT people_matching(filterlang.any_of('mongodb:{"age": 18}', NULL, 'cql2:name IS NULL'))
    SELECT people_matching(filterlang.any_of(VARIADIC filters => '{rsql:age==18,minimal:age=eq.21}'))
    SELECT people_matching(filterlang.negate('odata:age gt 21'))
    SELECT people_matching(filterlang.negate(filter => 'faucet:age > 21'))
    SELECT id FROM people p WHERE filterlang.row_matches(p, filterlang.all_of('rsql:age>21', filterlang.negate('cql2:age > 40')))
    SELECT id FROM people p WHERE filterlang.rule_matches(p, 'odata:age gt 64')
    SELECT id FROM people p WHERE filterlang.rule_matches(p, 'odata:age gt @least', '{"least": 40}')
    SELECT id FROM people p WHERE filterlang.rule_matches(rule => 'rsql:age<18', value => p)
    SELECT params FROM filterlang.to_prepared_for('sqlite', 'odata:age gt 21')
    SELECT sql ~ '[?]' AS has_placeholder FROM filterlang.to_prepared_for('mysql', 'cql2:age > 21', 'people')
    SELECT sql ~ '@p3' AND sql !~ '@p[12]\M' AS starts_late FROM filterlang.to_prepared_for('sqlserver', 'rsql:age>21', 'people', first_number => 3)
    SELECT sql ~* 'folk' AS has_alias FROM filterlang.to_prepared_for(filter => 'rsql:age>21', database => 'snowflake', relation => 'people', alias => 'folk')
    SELECT id FROM filterlang.query(NULL::people, '$filter=age gt 21&$orderby=id&$top=3', 'odata')
    SELECT filterlang.fields('mongodb:{"age": 18, "attributes.drink": "tea"}')
    SELECT people_matching(filterlang.restrict('faucet:AGE > 64', '{age}'))
$$);

-- Filters that the server itself makes, in a default and in generated columns.

CREATE TABLE combined (
    id      integer PRIMARY KEY,
    a       filterlang.filter,
    b       filterlang.filter DEFAULT filterlang.negate('rsql:role==user'),
    "both"  filterlang.filter GENERATED ALWAYS AS (filterlang.all_of(a, b)) STORED,
    either  filterlang.filter GENERATED ALWAYS AS (filterlang.any_of(a, b)) STORED,
    tree    jsonb GENERATED ALWAYS AS (filterlang.to_ast(a)) STORED
);
INSERT INTO combined (id, a) VALUES (1, 'odata:age gt 30'), (2, 'mongodb:{"tags": "red"}'), (3, $$cql2:name LIKE 'A%'$$);
CALL store_view('VIEW', 'combined rows', $$
    SELECT id, people_matching("both") AS "both", people_matching(either) AS either,
        people_matching(filterlang.parse(tree::text, 'ast')) AS tree
    FROM combined$$);
INSERT INTO questions VALUES ('combined on insert', $q$SELECT attempt($$
    INSERT INTO combined (id, a) VALUES (4, 'faucet:age > 60') RETURNING people_matching("both")$$)::integer[]$q$);

-- Policies over a table of rules, as docs/policies.md has them.

CREATE TABLE notes (id integer PRIMARY KEY, owner integer, state text, stars integer);
CREATE INDEX notes_owner ON notes (owner);
INSERT INTO notes VALUES
    (1, 1, 'public', 0), (2, 1, 'draft', 1), (3, 3, 'draft', 2), (4, 3, 'filed', 3), (5, 2, 'draft', 1), (6, 2, 'filed', 5);

CREATE TABLE permissions (role name, relation regclass, action text, rule filterlang.filter);
INSERT INTO permissions VALUES
    ('reader', 'notes', 'read', 'rsql:state==public'),
    ('reader', 'notes', 'read', 'odata:owner eq @CURRENT_USER'),
    ('reader', 'notes', 'read', 'mongodb:{"stars": {"$gte": 5}}'),
    ('reader', 'notes', 'write', filterlang.all_of('directus:{"owner": "$CURRENT_USER"}', $$cql2:state = 'draft'$$)),
    ('somebody else', 'notes', 'read', 'ast:{"op": "and", "args": []}');

CREATE FUNCTION rule_for(target regclass, wanted text) RETURNS filterlang.filter
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN (SELECT filterlang.any_of(VARIADIC array_agg(rule ORDER BY rule::text))
            FROM public.permissions WHERE role = current_user AND relation = target AND action = wanted);
END $$;

CREATE POLICY reading ON notes FOR SELECT USING (filterlang.rule_matches(notes, rule_for('notes', 'read')));
CREATE POLICY adding ON notes FOR INSERT WITH CHECK (filterlang.rule_matches(notes, rule_for('notes', 'write')));
CREATE POLICY changing ON notes FOR UPDATE USING (filterlang.rule_matches(notes, rule_for('notes', 'write')));
ALTER TABLE notes ENABLE ROW LEVEL SECURITY;
GRANT SELECT, INSERT, UPDATE ON notes TO reader;
GRANT SELECT ON permissions TO reader;

INSERT INTO questions
SELECT 'rules: ' || name, format('SELECT attempt(%L)', format('%s; SELECT as_reader(%L)', preparation, statement))
FROM (VALUES
    ('read', '', 'SELECT array_agg(id ORDER BY id) FROM notes'),
    ('update', '', 'WITH changed AS (UPDATE notes SET stars = 0 RETURNING id) SELECT array_agg(id) FROM changed'),
    ('insert', '', $$INSERT INTO notes VALUES (7, 3, 'draft') RETURNING id$$),
    ('refused', '', $$INSERT INTO notes VALUES (7, 3, 'public') RETURNING id$$),
    ('changed', $$UPDATE permissions SET rule = 'cql2:stars = 1'$$, 'SELECT array_agg(id ORDER BY id) FROM notes'),
    ('none', 'DELETE FROM permissions', 'SELECT array_agg(id) FROM notes'),
    ('index', $$DELETE FROM permissions WHERE filterlang.dialect(rule) <> 'odata'; SET LOCAL enable_seqscan = off$$,
        $$SELECT indexes_used('TABLE notes')$$)
) rules (name, preparation, statement);

-- A GIN index on filters. subscriptions.sql writes to the table and searches it.

-- Filters of each shape that has keys, and of some that have none. Each matches event(n).
CREATE FUNCTION subscription_shapes(n integer) RETURNS TABLE (shape bigint, filter filterlang.filter) LANGUAGE sql AS $f$
    SELECT shape, format(template, n, n + 1, n - 1, date '2026-01-01' + n, date '2026-01-01' + n + 1, (n % 2 = 0)::text)::filterlang.filter
    FROM lines($$
        odata:customer eq %1$s
        rsql:code==c%1$s
        mongodb:{"total": %1$s.50}
        cql2:placed = TIMESTAMP('%4$sT12:00:00Z')
        ast:{"op": "=", "args": [{"field": ["address", "zip"]}, "z%1$s"]}
        mongodb:{"items.sku": "s%1$s"}
        cql2:cloud = %1$s
        temba:filter.name=ÉMILE KIM %1$s
        rsql:name=ic="émile kim %1$s"
        rsql:customer=in=(%1$s,%2$s,-1)
        mongodb:{"tags": {"$in": ["t%1$s", "none"]}}
        postgrest:tags=ov.{t%1$s,none}
        faucet:total BETWEEN %1$s AND %2$s
        odata:customer gt %3$s and customer lt %2$s
        mongodb:{"debt": {"$lte": -%1$s}}
        cql2:T_INTERSECTS(placed, INTERVAL('%4$s', '%5$s'))
        mongodb:{"marks": {"$gte": %1$s, "$lt": %2$s}}
        odata:status eq 'paid' and customer eq %1$s
        mongodb:{"status": "paid", "rush": %6$s, "code": "c%1$s"}
        minimal:status=eq.paid&rush=eq.%6$s&code=eq.c%1$s&customer=eq.%1$s
        directus:{"status": "paid", "code": "c%1$s", "total": {"_gte": %1$s}}
        rsql:code==c%1$s,customer==%2$s
        odata:endswith(code, 'c%1$s')
    $$) WITH ORDINALITY templates (template, shape)
$f$;

CREATE FUNCTION event(n integer) RETURNS jsonb
RETURN jsonb_build_object('customer', n, 'code', 'c' || n, 'total', n + 0.5, 'debt', -n, 'status', 'paid', 'rush', n % 2 = 0,
    'placed', (date '2026-01-01' + n) || 'T14:00:00+02:00', 'name', 'Émile Kim ' || n, 'tags', ARRAY['new', 't' || n],
    'marks', ARRAY[n, n + 0.25], 'address', jsonb_build_object('zip', 'z' || n), 'properties', jsonb_build_object('cloud', n),
    'items', jsonb_build_array('{"sku": "pen"}'::jsonb, jsonb_build_object('sku', 's' || n)));

CREATE TABLE subscriptions (id serial PRIMARY KEY, n integer, shape integer, filter filterlang.filter)
    WITH (autovacuum_enabled = off);
INSERT INTO subscriptions (n, shape, filter) SELECT n, s.* FROM generate_series(1, 20) n, subscription_shapes(n) s;

-- And every case that a document can answer, so that a change in how one is read shows too.
INSERT INTO subscriptions (filter)
SELECT s.filter FROM cases c JOIN stored s ON s.name = 'case ' || number
WHERE status IS NULL AND "only" IS DISTINCT FROM 'table' AND "table" IN ('people', 'docs', 'order_docs') AND variables IS NULL;

CREATE INDEX subscriptions_filter ON subscriptions USING gin (filter);
ANALYZE subscriptions;

CALL store_view('VIEW', 'subscribers', 'SELECT id FROM subscriptions WHERE filterlang.matches(event(7), filter) AND n <= 20');
