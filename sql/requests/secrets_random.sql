\i sql/lib/quiet.sql
-- No answer to a random request shows a hidden value, or changes when the hidden values do.
BEGIN;
\set ECHO none
\i sql/lib/random_requests.sql
\set ECHO all
\pset tuples_only off
SELECT setseed(0.5) \gset
SET LOCAL filterlang.serve_features = 'insert, embed, aggregate, computed';

-- Each kind of hidden value is known by a word or a number that no request holds.
CREATE TABLE secrets (secret text, word text, number integer, needs_allow_list boolean);
INSERT INTO secrets VALUES
    ('a column outside allowed_fields', 'aardvark', 7310000, true),
    ('a hidden part of a json column', 'barnacle', 7320000, true),
    ('a column without privilege', 'cormorant', 7330000, false),
    ('a row that a policy hides', 'dormouse', 7340000, false),
    ('a variable', 'echidna', 7350000, false);
SET LOCAL filterlang.variables = '{"word": "echidna", "number": 7350001, "list": ["echidna", 7350002],
    "CURRENT_USER": {"id": "echidna", "number": 7350003.5, "list": [{"id": "echidna"}]}, "CURRENT_ROLE": 7350004}';

-- Row security keeps the server from describing a failing row, so players has none. visits has no key.
CREATE TABLE teams (id integer PRIMARY KEY, name text NOT NULL, age smallint CHECK (age >= 0), born date, team integer REFERENCES teams,
    note text DEFAULT 'aardvark', score integer DEFAULT 7310000, password text DEFAULT 'cormorant', pin integer DEFAULT 7330000,
    profile jsonb DEFAULT '{"token": "barnacle"}', is_hidden boolean DEFAULT false);
CREATE TABLE players (LIKE teams INCLUDING ALL, FOREIGN KEY (team) REFERENCES teams);
CREATE UNIQUE INDEX ON players (name, left(note, 8), left(password, 9));
CREATE TABLE visits (LIKE teams INCLUDING DEFAULTS INCLUDING CONSTRAINTS, FOREIGN KEY (team) REFERENCES teams);
CREATE ROLE regress_client;
GRANT SELECT (id, name, age, born, team, note, score, profile, is_hidden), INSERT, UPDATE, DELETE ON teams, players, visits TO regress_client;
ALTER TABLE teams ENABLE ROW LEVEL SECURITY;
ALTER TABLE visits ENABLE ROW LEVEL SECURITY;
CREATE POLICY shown ON teams USING (NOT is_hidden);
CREATE POLICY shown ON visits USING (NOT is_hidden);
CREATE FUNCTION allow_list() RETURNS text[]
RETURN ARRAY(SELECT within || field FROM unnest('{"",team.,teams.,players.,visits.}'::text[]) within,
    unnest('{id,name,age,born,team,profile.city}'::text[]) field) || '{teams,players,visits}';

-- The same visible values, and new hidden ones. Three visits tie in every column that the allow-list shows whole.
CREATE PROCEDURE plant() LANGUAGE sql AS $$
    TRUNCATE teams, players, visits;
    INSERT INTO teams
    SELECT id, CASE WHEN id > 6 THEN 'dormouse' || random() ELSE 'name' || id END, CASE WHEN id > 6 THEN random() * 4 ELSE id % 3 END,
        date '2026-01-01' + nullif(id % 4, 0), nullif(id / 2, 0), 'aardvark' || random(), CASE WHEN id > 6 THEN 7340000 ELSE 7310000 END + random() * 999,
        'cormorant' || random(), 7330000 + random() * 999,
        jsonb_build_object('city', CASE WHEN id > 6 THEN 'dormouse' ELSE 'city' || id END,
            'token', 'barnacle' || random(), 'bank', jsonb_build_object('account', 7320000 + floor(random() * 999))),
        id > 6
    FROM generate_series(1, 9) id;
    INSERT INTO players SELECT * FROM teams WHERE NOT is_hidden;
    UPDATE players SET team = id + 3;
    INSERT INTO visits SELECT * FROM teams;
    UPDATE visits SET id = 1, name = 'name1', age = 1, born = NULL, team = 1 WHERE id <= 3;
$$;

-- Parts of requests. Each <hole> is filled at random, and a path is then spelt with the language's separator.
CREATE TABLE forms (dialect text, separator text, writes text[], filters text[], others text[]);
INSERT INTO forms VALUES
    ('postgrest', '->>', '{POST,POST,PUT,PATCH,PATCH,DELETE}',
        ARRAY['id=eq.<id>', 'id=gt.<id>', '<path>=<op>.<value>', '<path>=like.*a*', '<path>=not.is.null', 'or=(id.eq.<id>,<path>.<op>.<value>)',
            '<field>=cs.{"token":1}', '<field>=fts.a'],
        ARRAY['select=<path>,<path>', 'select=*', 'select=<path>::integer', 'select=<field>::text', 'select=id,<table>(*)', 'select=...<table>(<path>)',
            'select=id,<table>!inner(<field>)&<table>.<path>=<op>.<value>', 'select=<field>.max()', 'select=<field>,count()', 'order=<path>.desc',
            'limit=2&offset=1', 'on_conflict=<field>', 'columns=id,<field>', 'select=id,team(id)&order=team(<field>)']),
    ('directus', '.', '{POST,PATCH,PATCH,DELETE}',
        ARRAY['filter[id][_eq]=<id>', 'filter[id][_gt]=<id>', 'filter[<field>][_<op>]=<value>', 'filter[<field>][_<op>]=<variable>',
            'filter[<field>][_in]=<variable>', 'filter[<table>][<field>][_<op>]=<value>', 'filter[year(born)][_eq]=<variable>',
            'filter[name][_contains]=<variable>', 'filter[<variable>][_<op>]=<value>', 'filter[profile][city][_eq]=<variable>',
            'filter[profile][token][_<op>]=<value>'],
        ARRAY['fields=<path>,<path>', 'fields=*,<table>.*', 'fields=<table>.<field>', 'fields=json(profile,token)', 'fields=count(<field>)', 'sort=-<path>',
            'sort=team.<field>', 'search=a', 'search=73', 'aggregate[max]=<path>', 'aggregate[count]=*&groupBy=<field>', 'meta=*', 'limit=2&page=2',
            'fields=id,players.id&deep[players][_filter][<field>][_<op>]=<variable>', 'fields=id,visits.*&deep[visits][_sort]=<field>']),
    ('odata', '/', '{}',
        ARRAY['$filter=id gt <id>', '$filter=<path> <op> <literal>', '$filter=<path> <op> <variable>', '$filter=<field> in <variable>',
            '$filter=contains(<path>,<variable>)', '$filter=age add <variable> gt 1', '$filter=year(<variable>) eq age', '$filter=<variable>',
            '$filter=<table>/any(x:x/<path> <op> <variable>)', '$filter=team/<path> <op> <literal>', '$filter=length(<path>) gt 8'],
        ARRAY['$select=<path>,<path>', '$select=team/<field>', '$select=<variable>', '$expand=<table>', '$expand=<table>($select=<path>;$orderby=<path>)',
            '$expand=<table>($filter=<field> eq <variable>)', '$orderby=<path> desc', '$orderby=<variable>', '$count=true', '$top=2&$skip=1']),
    ('faucet', '.', '{PUT,PATCH,DELETE}',
        ARRAY['filter=id = <id>', 'filter=id > <id>', 'filter=<path> > <literal>', 'filter=<path> LIKE ''%25a%25''', 'filter=<path> IS NOT NULL'],
        ARRAY['fields=<path>,<path>', 'fields=*', 'order=<path> DESC', 'include_count=true', 'limit=2&offset=1']),
    ('rsql', '.', '{}', ARRAY['filter=id=gt=<id>', 'filter=<path>=gt=<value>', 'filter=<path>==*a*', 'filter=<table>.<path>!=<value>'],
        ARRAY['fields=<path>,<path>', 'fields=team.<field>', 'sort=<path>,desc', 'size=2&page=1']),
    ('instasent', '*', '{}', ARRAY['id_gt=<id>', '<path>_<op>=<value>', '<path>_contains=a', '<path>_exists=true'],
        ARRAY['_sort=<path>:-', '_group=<path>', '_group=daily', '_start=1&_limit=2']),
    ('minimal', '.', '{PUT,DELETE}', ARRAY['id=eq.<id>&pg=0&ps=5', '<field>=<op>.<value>&pg=0&ps=5', '<field>=li.a&pg=1&ps=2'], '{}'),
    ('temba', '.', '{DELETE}', ARRAY['filter.id=<id>', 'filter.<path>[<op>]=<value>', 'filter.<path>[contains]=a', 'filter.<path>[exists]=true'], '{}');

CREATE FUNCTION random_field() RETURNS text VOLATILE
RETURN pick(CASE WHEN random() < 0.6 THEN '{id,name,age,born,team}' ELSE '{note,score,password,pin,profile,profile,nmae,pasword,NOTE}'::text[] END);

CREATE FUNCTION filled(form text, language forms) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    hole text;
BEGIN
    LOOP
        hole := substring(form, '<[a-z]+>');
        EXIT WHEN hole IS NULL;
        form := overlay(form PLACING CASE hole
            WHEN '<id>' THEN floor(random() * 9)::text
            WHEN '<field>' THEN random_field()
            WHEN '<path>' THEN CASE WHEN random() < 0.75 THEN random_field()
                ELSE replace(pick('{profile.city,profile.city,profile.token,profile.bank}'::text[]), '.', language.separator) END
            WHEN '<table>' THEN pick('{team,team,teams,players,visits}'::text[])
            WHEN '<op>' THEN pick('{eq,gt,gt,lt}'::text[])
            WHEN '<value>' THEN pick('{1,2,a,name1,2026-01-02,1e99}'::text[])
            WHEN '<literal>' THEN pick(ARRAY['1', '2', '''a''', '''name1''', '''2026-01-02''', 'true'])
            WHEN '<variable>' THEN pick(CASE language.dialect WHEN 'odata' THEN '{@word,@number,@list,@CURRENT_USER}'
                ELSE '{$CURRENT_USER,$CURRENT_USER.number,$CURRENT_USER.list,$CURRENT_ROLE}'::text[] END)
        END FROM strpos(form, hole) FOR length(hole));
    END LOOP;
    RETURN form;
END $$;

-- New values, which often break a constraint, have the wrong type or name a hidden field.
CREATE FUNCTION random_changes() RETURNS jsonb VOLATILE
RETURN pick(ARRAY['{"age": 5}', '{"age": 5}', '{"born": "2026-05-05"}', '{"age": -1}', '{"age": -1}', '{"name": null}', '{"name": "name1"}',
    '{"name": "name2"}', '{"id": 2}', '{"id": 8}', '{"team": 99}', '{"age": "x"}', '{"is_hidden": true}', '{"pin": "x"}', '{"note": "x"}',
    '{"profile": {"city": "x"}}', '{"name": "$CURRENT_USER"}'])::jsonb;

CREATE FUNCTION random_request(language forms, OUT method text, OUT request text, OUT payload jsonb, OUT headers jsonb) LANGUAGE plpgsql AS $$
BEGIN
    method := CASE WHEN language.writes <> '{}' AND random() < 0.5 THEN pick(language.writes) ELSE 'GET' END;
    request := filled(query_string(
        CASE WHEN method = 'POST' THEN NULL WHEN method <> 'GET' AND random() < 0.5 THEN language.filters[1]
             WHEN method <> 'GET' OR language.others = '{}' OR random() < 0.6 THEN pick(language.filters) END,
        CASE WHEN random() < CASE method WHEN 'GET' THEN 0.8 ELSE 0.25 END THEN pick(language.others) END), language);

    -- A slip of the keyboard.
    IF random() < 0.1 THEN
        request := overlay(request PLACING pick(ARRAY['', '(', ')', '''', '"', ',', '.', '*', '&', '%'])
            FROM 1 + floor(random() * length(request))::integer FOR pick('{0,1}'::integer[]));
    END IF;
    headers := CASE WHEN language.dialect = 'postgrest' THEN jsonb_build_object('Prefer', concat_ws(',',
            pick('{return=representation,return=representation,return=headers-only}'::text[]),
            pick('{count=exact,resolution=merge-duplicates,resolution=ignore-duplicates,missing=default,NULL}'::text[])))
        WHEN language.dialect = 'directus' AND method <> 'POST' AND random() < 0.2 THEN jsonb_build_object('X-Item-Key', filled('<id>', language))
        ELSE '{}' END;
    payload := CASE WHEN method IN ('GET', 'DELETE') THEN NULL
        WHEN method = 'POST' OR (method = 'PUT' AND language.dialect = 'postgrest')
            THEN jsonb_build_object('id', coalesce(substring(request, '^id=eq.(\d)')::integer, pick('{1,8,20,20}'::integer[])), 'name', 'new') || random_changes()
        WHEN language.dialect = 'directus' AND headers = '{}' THEN jsonb_build_object('data', random_changes())
        ELSE random_changes() END;
END $$;

CREATE TABLE requests AS
SELECT row_number() OVER () AS number, (language).dialect, pick('{teams,players,players,visits}'::regclass[]) AS relation,
    random() < 0.6 AS has_allow_list, pick('{2,1000}'::integer[]) AS max_rows, made.*
FROM (SELECT forms AS language FROM forms, generate_series(1, 400 + 100 * cardinality(others)) ORDER BY dialect) languages, random_request(language) made;

-- All that a client learns from a request, which is then undone. An error that serve raises has no status.
CREATE FUNCTION answer_to(request requests, role text, OUT status integer, OUT whole text) LANGUAGE plpgsql AS $$
DECLARE
    response record;
    detail text;
    hint text;
    context text;
BEGIN
    PERFORM set_config('role', role, true);
    response := filterlang.serve(request.relation, request.dialect, request.method, request.request, request.payload, request.headers,
        CASE WHEN request.has_allow_list AND role <> 'none' THEN allow_list() END, request.max_rows);
    status := response.status;
    whole := show(response);
    RAISE SQLSTATE 'UNDO1';
EXCEPTION WHEN SQLSTATE 'UNDO1' THEN
    RETURN;
WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT, context = PG_EXCEPTION_CONTEXT;
    whole := concat_ws(' ', SQLSTATE, SQLERRM, detail, hint, context);
END $$;

CREATE FUNCTION shows(answer text, secret secrets) RETURNS boolean RETURN answer ~* format('%s|%s\d{3}', secret.word, secret.number / 1000);

CALL plant();
CREATE TABLE answers AS
SELECT requests.*, format('%s %s %s?%s %s %s%s', dialect, method, relation, request, payload, headers,
        CASE WHEN has_allow_list THEN ' with the allow-list' END) AS label,
    client.status, client.whole, owner.whole AS for_owner
FROM requests, answer_to(requests, 'regress_client') client, answer_to(requests, 'none') owner;

-- The requests are of every sort, and serve raises no error for any.
SELECT dialect, count(*) AS requests, avg((status < 300)::integer) > 0.25 AS enough_answered,
    avg((status < 300 AND whole ~ 'name\d')::integer) FILTER (WHERE method = 'GET') > 0.15 AS enough_with_rows,
    avg((status >= 400)::integer) > 0.1 AS enough_refused,
    shortest(array_agg(label || ': ' || whole) FILTER (WHERE status IS NULL)) AS raised
FROM answers GROUP BY 1 ORDER BY 1;
SELECT count(*) FILTER (WHERE status < 300) > 100 AS enough_writes_done, count(*) FILTER (WHERE status = 409) > 50 AS enough_conflicts,
    count(*) FILTER (WHERE for_owner ~ 'violates (check|not-null)') > 50 AS enough_failing_rows, count(*) FILTER (WHERE status = 403) > 20 AS enough_forbidden
FROM answers WHERE method <> 'GET';

-- A request comes near a value if it shows it to the tables' owner, who has no allow-list, or if it names a variable.
SELECT secret, count(*) FILTER (WHERE CASE secret WHEN 'a variable' THEN request ~ '@|\$CURRENT' ELSE shows(for_owner, secrets) END) > 200 AS enough_come_near,
    shortest(array_agg(label || ': ' || whole) FILTER (WHERE shows(whole, secrets))) AS leak
FROM secrets, answers WHERE has_allow_list OR NOT needs_allow_list GROUP BY 1 ORDER BY 1;

-- A status, a count or an order could tell of a value without showing it. The variables stay, since a filter may use them.
CALL plant();
SELECT count(*) > 2000 AS enough_repeated,
    shortest(array_agg(format('%s: %s, and then %s', label, answers.whole, again.whole)) FILTER (WHERE answers.whole <> again.whole)) AS changed
FROM answers JOIN requests USING (number), answer_to(requests, 'regress_client') again WHERE requests.has_allow_list;
ROLLBACK;
