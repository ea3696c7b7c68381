\i sql/lib/quiet.sql
-- A condition that holds an unbound variable is unknown, through every quantifier and negation above it.
BEGIN;
CREATE TABLE keepers (id integer PRIMARY KEY, name text);
CREATE TABLE feuds (keeper integer REFERENCES keepers, who text);
CREATE TABLE rooms (id integer PRIMARY KEY, keeper integer REFERENCES keepers);
CREATE TABLE bans (id integer PRIMARY KEY, room integer REFERENCES rooms, who text, level integer, notes jsonb);
CREATE TABLE appeals (ban integer REFERENCES bans, judge text);
INSERT INTO keepers VALUES (1, 'ada'), (2, 'ben');
INSERT INTO feuds VALUES (1, 'mallory');

-- Room 1 bans mallory, and room 2 bans eve, who has appealed. Room 3 has no bans and no keeper.
INSERT INTO rooms VALUES (1, 1), (2, 2), (3, NULL);
INSERT INTO bans VALUES (1, 1, 'mallory', 1, '[{"by": "ada"}]'), (2, 2, 'eve', 2, '[]');
INSERT INTO appeals VALUES (2, 'ada');

-- The same rooms, with json columns in place of the relations.
CREATE TABLE room_documents AS
SELECT id,
    (SELECT jsonb_agg(to_jsonb(b) || jsonb_build_object('appeals', ARRAY(SELECT a FROM appeals a WHERE ban = b.id)))
     FROM bans b WHERE room = r.id) AS bans,
    (SELECT to_jsonb(k) || jsonb_build_object('feuds', ARRAY(SELECT f FROM feuds f WHERE f.keeper = k.id))
     FROM keepers k WHERE k.id = r.keeper) AS keeper
FROM rooms r;

-- Each line is "rule ==> answers", with T, F or ? for each room. Every route must give them, on both tables.
CREATE FUNCTION truths(variables jsonb, block text) RETURNS text LANGUAGE sql AS $$
    WITH cases AS (
        SELECT btrim(split_part(line, '==>', 1)) AS source, btrim(split_part(line, '==>', 2)) AS wanted FROM lines(block) line
    ), results AS (
        SELECT source, relation, route, wanted, coalesce(error, (
            SELECT string_agg(CASE WHEN id = ANY (ids) THEN 'T' WHEN id = ANY (unknown) THEN '?' ELSE 'F' END, '' ORDER BY id)
            FROM rooms)) AS got
        FROM cases, (VALUES ('rooms'::regclass, 'table'), ('room_documents', NULL)) tables (relation, kind),
            unnest(routes(kind)) route, answer(route, relation, filterlang.parse(source, 'directus'), variables)
        UNION ALL
        SELECT source, relation, 'query', translate(wanted, '?', 'F'), outcome(format(
            $sql$SELECT string_agg(CASE WHEN q.id IS NULL THEN 'F' ELSE 'T' END, '' ORDER BY id)
            FROM rooms LEFT JOIN filterlang.query(NULL::%s, %L, 'directus', %L) q USING (id)$sql$, relation, 'filter=' || source, variables))
        FROM cases, unnest('{rooms,room_documents}'::regclass[]) relation
    )
    SELECT coalesce(string_agg(format('%s on %s by %s: wanted %s, got %s', source, relation, route, wanted, got), E'\n')
                        FILTER (WHERE got IS DISTINCT FROM wanted),
                    count(DISTINCT source) || ' rules agree')
    FROM results
$$;

-- Bound.
SELECT truths('{"CURRENT_USER": "mallory", "CURRENT_ROLE": "ada"}', $$
    {"bans": {"_some": {"who": "$CURRENT_USER"}}}                                     ==> TFF
    {"bans": {"_none": {"who": "$CURRENT_USER"}}}                                     ==> FTT
    {"bans": {"_none": {"who": {"_neq": "$CURRENT_USER"}}}}                           ==> TFT
    {"bans": {"_none": {"who": {"_in": ["$CURRENT_USER", null]}}}}                    ==> FTT
    {"bans": {"_none": {"appeals": {"judge": "$CURRENT_ROLE"}}}}                      ==> TFT
    {"bans": {"_none": {"appeals": {"_none": {"judge": "$CURRENT_ROLE"}}}}}           ==> FTT
    {"bans": {"_none": {"notes": {"_some": {"by": "$CURRENT_ROLE"}}}}}                ==> FTT
    {"bans": {"_none": {"$CURRENT_ROLE": "ada"}}}                                     ==> FFT
    {"bans": {"_none": {"$CURRENT_ROLE": "ben"}}}                                     ==> TTT
    {"keeper": {"feuds": {"_none": {"who": "$CURRENT_USER"}}}}                        ==> FTT
$$);

-- Missing, null, or an object without an id. Only a member that makes the body true gives an answer.
SELECT truths(variables, $$
    {"bans": {"who": "$CURRENT_USER"}}                                                ==> ???
    {"bans": {"_some": {"who": "$CURRENT_USER"}}}                                     ==> ???
    {"bans": {"_none": {"who": "$CURRENT_USER"}}}                                     ==> ???
    {"bans": {"_none": {"who": "$CURRENT_USER.name"}}}                                ==> ???
    {"bans": {"_none": {"who": {"_neq": "$CURRENT_USER"}}}}                           ==> ???
    {"bans": {"_none": {"who": {"_nin": "$CURRENT_USER"}}}}                           ==> ???
    {"bans": {"_none": {"who": {"_icontains": "$CURRENT_USER"}}}}                     ==> ???
    {"bans": {"_none": {"level": {"_between": [0, "$CURRENT_USER"]}}}}                ==> ???
    {"bans": {"_none": {"who": "$CURRENT_USER", "level": 9}}}                         ==> ???
    {"bans": {"_some": {"who": {"_in": ["$CURRENT_USER", "eve"]}}}}                   ==> ?T?
    {"bans": {"_none": {"_or": [{"who": "$CURRENT_USER"}, {"level": 1}]}}}            ==> F??
    {"bans": {"_none": {"appeals": {"judge": "$CURRENT_USER"}}}}                      ==> ???
    {"bans": {"_some": {"appeals": {"_none": {"judge": "$CURRENT_USER"}}}}}           ==> ???
    {"bans": {"_none": {"appeals": {"_none": {"judge": "$CURRENT_USER"}}}}}           ==> ???
    {"bans": {"_none": {"notes": {"_none": {"by": "$CURRENT_USER"}}}}}                ==> ???
    {"bans": {"_none": {"$CURRENT_USER": "mallory"}}}                                 ==> ???
    {"bans": {"_none": {"$CURRENT_USER": {"name": "mallory"}}}}                       ==> ???
    {"keeper": {"name": "$CURRENT_USER"}}                                             ==> ???
    {"keeper": {"name": "$CURRENT_USER", "id": 1}}                                    ==> ???
    {"keeper": {"feuds": {"_none": {"who": "$CURRENT_USER"}}}}                        ==> ???
    {"keeper": {"_or": [{"name": {"_null": true}}, {"name": "$CURRENT_USER"}]}}       ==> ??T
    {"_or": [{"id": 2}, {"bans": {"_none": {"who": "$CURRENT_USER"}}}]}               ==> ?T?
    {"id": 2, "bans": {"_none": {"who": "$CURRENT_USER"}}}                            ==> F?F
    {"bans": {"_none": {"who": "eve"}, "_some": {"who": "$CURRENT_USER"}}}            ==> ?F?
    {"_or": [{"id": "$CURRENT_USER"}, {"bans": {"_none": {"who": "eve"}}}]}           ==> T?T
$$) FROM unnest(ARRAY[NULL, '{}', '{"CURRENT_USER": null}', '{"CURRENT_USER": {"age": 1}}']::jsonb[]) variables;

-- An empty list is bound. One with an item that resolves to nothing is not.
SELECT truths('{"CURRENT_ROLES": []}', $$
    {"bans": {"_none": {"who": {"_in": "$CURRENT_ROLES"}}}}         ==> TTT
    {"bans": {"_none": {"who": {"_in": "$CURRENT_ROLES.name"}}}}    ==> TTT
    {"bans": {"_none": {"who": {"_nin": "$CURRENT_ROLES"}}}}        ==> FFT
    {"bans": {"_none": {"who": {"_eq": "$CURRENT_ROLES"}}}}         ==> ???
    {"$CURRENT_ROLES.name": "staff"}                                ==> FFF
    {"$CURRENT_ROLES": {"_none": {"name": "staff"}}}                ==> TTT
$$);
SELECT truths(variables, $$
    {"bans": {"_none": {"who": {"_in": "$CURRENT_ROLES.name"}}}}    ==> ?F?
    {"bans": {"_some": {"who": {"_in": "$CURRENT_ROLES.name"}}}}    ==> ?T?
    {"$CURRENT_ROLES.name": "eve"}                                  ==> TTT
    {"$CURRENT_ROLES.name": "staff"}                                ==> ???
    {"$CURRENT_ROLES": {"name": "staff"}}                           ==> ???
    {"$CURRENT_ROLES": {"_none": {"name": "eve"}}}                  ==> FFF
    {"$CURRENT_ROLES": {"_none": {"name": "staff"}}}                ==> ???
$$) FROM unnest('{"null","{}","{\"name\": null}"}'::text[]) item,
    CAST(format('{"CURRENT_ROLES": [%s, {"name": "eve"}]}', item) AS jsonb) variables;

-- A variable as the field. A path through an array asks for some item, and a scalar is its own id.
SELECT truths('{"CURRENT_USER": "ada", "CURRENT_ROLE": {"id": 1, "until": null}, "CURRENT_POLICIES": [7, 8],
    "CURRENT_ROLES": [{"id": 1, "name": "staff", "teams": [{"name": "red"}]}, {"id": 2, "name": "guest", "teams": []}]}', $$
    {"$CURRENT_ROLES.name": "guest"}                                ==> TTT
    {"$CURRENT_ROLES": {"name": "guest"}}                           ==> TTT
    {"$CURRENT_ROLES.name": "admin"}                                ==> FFF
    {"$CURRENT_ROLES.name": {"_neq": "guest"}}                      ==> TTT
    {"$CURRENT_ROLES.id": {"_gt": 1, "_lt": 2}}                     ==> FFF
    {"$CURRENT_ROLES.teams.name": "red"}                            ==> TTT
    {"$CURRENT_ROLES.teams.name": "blue"}                           ==> FFF
    {"$CURRENT_ROLES.nmae": {"_neq": "guest"}}                      ==> ???
    {"$CURRENT_USER.id": "ada"}                                     ==> TTT
    {"$CURRENT_USER.id": "ben"}                                     ==> FFF
    {"$CURRENT_USER": {"id": "ada"}}                                ==> TTT
    {"$CURRENT_POLICIES.id": 8}                                     ==> TTT
    {"$CURRENT_POLICIES": {"_none": {"id": 8}}}                     ==> FFF
    {"$CURRENT_USER.name": {"_null": true}}                         ==> ???
    {"$CURRENT_USER": {"name": {"_null": true}}}                    ==> ???
    {"$CURRENT_USER": {"bans": {"_none": {"room": 1}}}}             ==> ???
    {"$CURRENT_ROLE.until": {"_null": true}}                        ==> ???
    {"$CURRENT_ROLE": {"until": {"_null": true}}}                   ==> TTT
    {"$CURRENT_ROLE": {"until": {"_none": {"_eq": 1}}}}             ==> ???
    {"$CURRENT_ROLES": {"count(teams)": 1}}                         ==> TTT
$$);

-- A ban list in a policy, whose one plan meets the variable bound and unbound.
CREATE ROLE regress_filterlang_user;
GRANT SELECT ON rooms, bans TO regress_filterlang_user;
ALTER TABLE rooms ENABLE ROW LEVEL SECURITY;
CREATE POLICY not_banned ON rooms USING (filterlang.row_matches(rooms, 'directus:{"bans": {"_none": {"who": "$CURRENT_USER"}}}'));
SET LOCAL ROLE regress_filterlang_user;
SET LOCAL plan_cache_mode = force_generic_plan;
PREPARE open_rooms AS SELECT ARRAY(SELECT id FROM rooms ORDER BY id);
SET LOCAL request.jwt.claims = '{"sub": "mallory"}';
EXECUTE open_rooms;
SET LOCAL request.jwt.claims = '{}';
EXECUTE open_rooms;
SET LOCAL request.jwt.claims = '{"sub": "eve"}';
EXECUTE open_rooms;
RESET ROLE;

-- Variables that change from row to row.
SELECT who, filterlang.row_matches(r, rule, variables), filterlang.matches(to_jsonb(d), rule, variables)
FROM rooms r JOIN room_documents d USING (id), unnest('{eve,NULL,mallory,NULL,eve}'::text[]) WITH ORDINALITY users (who, n),
    jsonb_build_object('CURRENT_USER', who) variables, filterlang.parse('{"bans": {"_none": {"who": "$CURRENT_USER"}}}', 'directus') rule
WHERE id = 1 ORDER BY n;

-- With its variables bound, "none" is still an anti-join.
SELECT plan('SELECT * FROM rooms t WHERE ' || filterlang.to_sql(rule::filterlang.filter, 'rooms', 't', '{"CURRENT_USER": "eve"}')) ~ 'Anti Join'
FROM lines($$
    directus:{"bans": {"_none": {"who": "$CURRENT_USER"}}}
    directus:{"keeper": {"feuds": {"_none": {"who": "$CURRENT_USER"}}}}
$$) rule;
ROLLBACK;
