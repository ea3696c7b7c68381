\i sql/lib/quiet.sql
-- Each line is "METHOD query [<= payload] [<< headers]". Writes are undone, and show how many rows they left or changed.
CREATE FUNCTION pg_temp.requests(dialect text, block text, relation regclass DEFAULT NULL, allowed text[] DEFAULT NULL,
    max_rows integer DEFAULT 1000, document text DEFAULT NULL) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    line text;
    part text[];
    shown text;
    gone text;
BEGIN
    relation := coalesce(relation, to_regclass('members'));
    CREATE TEMP TABLE before (row text);
    EXECUTE format('INSERT INTO before SELECT t::text FROM %s t', relation);
    FOR line IN SELECT lines(block) LOOP
        part := regexp_match(line, '^(\w+)((?:(?! <[=<] ).)*)(?: <= ((?:(?! << ).)*))?(?: << (.*))?$');
        BEGIN
            shown := show(filterlang.serve(relation, dialect, part[1], btrim(part[2]), part[3]::jsonb, coalesce(part[4], '{}')::jsonb,
                allowed, max_rows, document));
            EXECUTE format('SELECT nullif(count(*), 0) FROM (TABLE before EXCEPT SELECT t::text FROM %s t) rows', relation) INTO gone;
            RAISE SQLSTATE 'UNDO0';
        EXCEPTION WHEN SQLSTATE 'UNDO0' THEN
            RETURN NEXT shown || coalesce(' -- touched ' || gone, '');
        END;
    END LOOP;
    DROP TABLE before;
END $$;

BEGIN;
SET LOCAL TimeZone = 'UTC';
CREATE TABLE members (id integer PRIMARY KEY, name varchar(5) UNIQUE NOT NULL, age integer CHECK (age >= 0));
INSERT INTO members VALUES (3, 'Cy', 30), (1, 'Al', 30), (2, 'Bea', 17), (4, 'Di', NULL);
CREATE TABLE visits (id integer PRIMARY KEY, member integer REFERENCES members, created_at timestamptz, extra jsonb);
INSERT INTO visits VALUES (1, 4, '2026-01-01 23:30+00', '{"room": "a", "pin": 1}'), (2, 4, '2026-01-01 10:00+00', '{"room": "b"}'),
    (3, NULL, '2026-02-03 10:15+00', '{"room": "a"}');
CREATE TABLE many AS SELECT generate_series(1, 120) AS id, 0 AS n;
ALTER TABLE many ADD PRIMARY KEY (id);

SELECT pg_temp.requests('temba', $$
    GET /members?filter.name[eq]=al&filter.age[neq]=1
    GET filter.age[gte]=18&filter.age[lt]=65
    GET filter.nosuch=1
    GET filter.name[EQ]=al
    GET filter.name[regex]=(
    HEAD filter.id=1
    DELETE filter.age[lt]=18
    DELETE filtr.age[lt]=18
    DELETE filter.age[neq]
    DELETE filter.name[contains]=D&x
    DELETE /members?filter.age[lt]=18&unknown=&
    GET filter.id=1&pretty
    DELETE filter.id=4
    PATCH filter.id=1 <= {"age": 1}
$$);

SELECT pg_temp.requests('minimal', $$
    GET /minimal/api/rest/auto/v1/org/app/ms/db/members?id=gt.1&pg=0&ps=2
    GET id=gt.1&pg=1&ps=2
    GET id=bw.2.3&name=li.e&pg=0&ps=50
    GET id=nin.1,2,3&name=rli.D&pg=0&ps=20
    GET id=gt.1
    GET pg=-1&ps=2
    GET age=is.null&pg=0&ps=2
    GET age=eq.old&pg=0&ps=2
    PUT id=eq.1 <= {"age": 31}
    PUT id=in.1,2 <= {"name": "Same"}
    PUT id=eq.1 <= {"name": "Too long"}
    PUT id=eq.1 <= {"agee": 1}
    PUT id=eq.1
    PUT <= {"age": 31}
    DELETE id=eq.1
    DELETE id=lt.4&pg=0&ps=2
    DELETE name=li.D&x
    POST id=eq.1 <= {"age": 31}
$$);

SELECT pg_temp.requests('faucet', $$
    GET http://localhost/api/v1/db/_table/members?filter=name%20%3D%20'Al'
    GET filter=name%20LIKE%20%27B%25%27&fields=NAME
    GET filter=id%20IN%20%281%2C%202%2C%203%29&fields=id,members.age&order=age DESC, name ASC&limit=2&offset=1&include_count=true
    GET filter=age >
    GET order=age sideways
    GET related=visits
    PATCH filter=age = 30&fields=id,age <= {"age": "40"}
    PUT filter=id = 2 <= {"resource": [{"name": "Bee"}]}
    PATCH filter=id = 2 <= {"age": -1}
    DELETE filter=age != 17
    DELETE filtre=id = 1
    DELETE filter=age != 17 <= {"ids": [1]}
    DELETE filter=age != 17 <= [{"id": 1}]
    DELETE filter=id = 1 <= {}
    DELETE filter=age != 17 && id = 1
    GET filter=age%20!=%2017%20&%20id%20>%201
    GET filter=id=1&&limit=1&api_key=k&
$$);

SELECT pg_temp.requests('instasent', $$
    GET /api/members?age_eq=30&_sort=age,name:-&_start=0&_limit=1
    GET name_eq=Al&name_eq=Di&_sort=name:+
    GET _start=9&_limit=1
    GET _start=0
    GET _group=age
    GET _q={"filter": [{"field": "id", "operator": "gt", "value": 0}], "paging": {"start": 1, "limit": 1}, "sort": [["age", "desc"]], "group": "age"}
    DELETE id_eq=1
$$);
SELECT pg_temp.requests('instasent', $$
    GET _group=hourly&id_lt=3
    GET _group=daily
    GET _group=monthly&created_at_lt=1 day ago&id_eq=0
    GET _group=extra*room
$$, 'visits');

SELECT pg_temp.requests('likha', $$
    GET /items/members?filter={"age":{"_eq":30}}&sort=-id&fields=id&meta=*
    GET fields[]=id&fields[]=count(visits)&sort=-count(visits)&limit=2&page=1
    GET {"filter": {"$FOLLOW(visits, member)": {"id": 1}}, "fields": ["name"]}
    SEARCH <= {"query": {"filter": {"id": {"_gt": 1}}, "limit": 1, "page": 2, "meta": "filter_count"}}
    GET search=al
    GET aggregate[count]=*
    GET fields=visits.id
    GET filter[name][_regex]=A
    PATCH fields=id,age <= {"query": {"filter": {"age": 30}}, "data": {"age": null}}
    PATCH <= {"query": {"filter": {"id": 1}}, "data": {"name": "Cy"}}
    PATCH <= {"keys": [1], "data": {"age": 1}}
    DELETE <= {"query": {"filter": {"age": 30}, "limit": 1, "sort": ["-id"]}}
    DELETE filter[id][_lt]=3 <= {"query": {"filter": {"age": 30}}}
    DELETE <= {"query": {"filter": {"_or": [{}, {"id": 1}]}}}
    DELETE <= {"filter": {"id": 1}}
    DELETE {"filter": {"id": 1}}
    PATCH filter[name][_neq] <= {"query": {}, "data": {"age": 1}}
    PUT <= {}
$$);
SELECT pg_temp.requests('likha', 'GET fields=id,month(created_at),json(extra,room)&sort=member.name,hour(created_at)', 'visits');

SELECT pg_temp.requests('postgrest', $$
    GET select=id,years:age::text&order=age.desc.nullslast,id.desc&limit=2&offset=1
    GET select=id&limit=1 << {"Prefer": "count=exact"}
    GET select=id << {"range": "1-2"}
    GET id=gt.9
    GET offset=9 << {"prefer": "count=exact"}
    GET limit=-1
    GET id=eq.1 << {"Accept": "application/vnd.pgrst.object+json"}
    GET age=eq.30 << {"Accept": "application/vnd.pgrst.object+json"}
    GET id=eq.1 << {"Accept": "text/csv"}
    GET id=ne.1
    GET select=*,visits(id)
    GET select=age.sum()
    GET select=id::regclass
    PATCH age=eq.30 <= {"age": 31}
    PATCH age=eq.30&select=id&order=id.desc <= {"age": 31} << {"Prefer": "return=representation, count=exact"}
    PATCH age=eq.30 <= {"age": 31} << {"Accept": "application/vnd.pgrst.object+json"}
    DELETE age=eq.30 << {"Prefer": "handling=strict, max-affected=1"}
    DELETE id=eq.4
    DELETE id=eq.1 << {"Prefer": "return=representation"}
    DELETE select=id
    DELETE name=gte.D&x
    POST <= {}
$$);
SELECT pg_temp.requests('postgrest', $$
    GET select=extra->>room&order=extra->>room.desc,id.desc
    PATCH id=eq.1&select=created_at,extra <= {"created_at": "2026-03-01T01:00+01:00", "extra": "it's"} << {"Prefer": "return=representation"}
    PATCH id=eq.1 <= {"created_at": "01/02/2026"}
$$, 'visits');

-- Default page sizes and max_rows cap a page, but never a write.
SELECT json_array_length(coalesce(body -> 'resource', body -> 'data', body))
FROM (VALUES ('faucet', '', 1000), ('likha', '', 1000), ('likha', 'limit=-1', 1000), ('likha', 'limit=-1', 7), ('temba', '', 7),
        ('faucet', 'limit=50', 7), ('temba', '', NULL)) asked (dialect, query, most),
    filterlang.serve('many', dialect, 'GET', query, max_rows => most);
SELECT pg_temp.requests('faucet', 'PATCH filter=id > 0 <= {"n": 1}', 'many', max_rows => 1);
SELECT pg_temp.requests('likha', 'DELETE <= {"query": {"filter": {"n": 0}}}', 'many');

-- allowed_fields: a hidden field reads just like one that does not exist.
SELECT dialect, hidden.status, replace(lower(hidden.body::text), 'age', 'axe') = replace(lower(missing.body::text), 'age', 'axe')
FROM (VALUES ('temba', 'GET', 'filter.age[exists]=true', NULL), ('faucet', 'GET', 'filter=members.AGE > 1', NULL),
        ('faucet', 'GET', 'order=age', NULL), ('instasent', 'GET', '_group=age', NULL), ('instasent', 'GET', '_group=id&_sort=age', NULL),
        ('likha', 'GET', 'fields=year(age)', NULL), ('likha', 'GET', 'filter[visits][age]=1', NULL),
        ('postgrest', 'GET', 'select=id:age', NULL), ('postgrest', 'PATCH', 'id=eq.1', '{"age": 1}')) asked (dialect, method, query, payload),
    filterlang.serve('members', dialect, method, query, payload::jsonb, allowed_fields => '{id,name}') hidden,
    filterlang.serve('members', dialect, method, regexp_replace(query, 'age', 'axe', 'i'), replace(payload, 'age', 'axe')::jsonb,
        allowed_fields => '{id,name}') missing;
SELECT pg_temp.requests('postgrest', $$
    GET id=eq.1
    PATCH id=eq.1 <= {"name": null}
$$, allowed => '{id,name}');
SELECT pg_temp.requests('faucet', 'GET filter=Members.ID = 1', allowed => '{id}');
SELECT pg_temp.requests('instasent', E'GET id_eq=1\nGET _group=daily', 'visits', '{id,extra.room}');

-- A table of documents.
CREATE TABLE notes (id integer PRIMARY KEY, doc jsonb);
INSERT INTO notes VALUES (1, '{"n": 10, "by": {"name": "Al", "pin": 1}, "createdAt": "2026-01-01T23:30:00-02:00"}'), (2, '{"n": 9}'), (3, NULL);
SELECT pg_temp.requests(dialect, request, 'notes', document => 'doc') FROM (VALUES
    ('temba', 'GET filter.by.name[eq]=al'), ('temba', 'DELETE filter.n[neq]=9'), ('faucet', 'GET fields=n&order=n'),
    ('instasent', 'GET _group=daily'), ('likha', 'GET fields=year(createdAt)&filter[by][name]=Al'),
    ('postgrest', 'PATCH n=eq.9 <= {"new": true} << {"prefer": "return=representation"}')) asked (dialect, request);
SELECT pg_temp.requests('postgrest', E'GET\nGET by->>pin=eq.1\nPATCH n=eq.9 <= {"by": {}}', 'notes', '{n,by.name}', document => 'doc');
SELECT outcome($$SELECT filterlang.serve('notes', 'temba', 'GET', '', document_column => 'id')$$);

-- The caller's privileges, and the table's own search_path-dependent trigger.
CREATE FUNCTION log_visit() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM FROM many LIMIT 1; RETURN NEW; END';
CREATE TRIGGER log_visit BEFORE UPDATE ON members FOR EACH ROW EXECUTE FUNCTION log_visit();
CREATE ROLE regress_filterlang_user;
GRANT SELECT (id, name), UPDATE (name) ON members TO regress_filterlang_user;
GRANT SELECT ON many TO regress_filterlang_user;
SET LOCAL ROLE regress_filterlang_user;
SELECT show(filterlang.serve('members', 'faucet', method, query, payload::jsonb))
FROM (VALUES ('GET', 'limit=1', NULL), ('GET', 'fields=age', NULL), ('PATCH', 'filter=id=1', '{"name": "Ali"}'), ('GET', 'limit=1', NULL),
    ('DELETE', 'filter=id=1', NULL)) asked (method, query, payload);
RESET ROLE;

-- Paging is stable without a primary key too.
CREATE VIEW ages AS SELECT age, name FROM members;
SELECT pg_temp.requests('postgrest', 'GET order=age&limit=2&offset=1', 'ages');

SELECT * FROM filterlang.parse_request('filter=age%20%3E%201&fields=id,name&order=age DESC,id&offset=5&include_count=true', 'faucet');
SELECT * FROM filterlang.parse_request('id=eq.1&pg=2&ps=10', 'minimal');
SELECT * FROM filterlang.parse_request('id=eq.1', 'minimal', 'DELETE');
SELECT * FROM filterlang.parse_request('_sort=a*b:-&_group=daily', 'instasent');
SELECT * FROM filterlang.parse_request('{"filter": {"a": 1}, "sort": "-year(b)", "page": 3}', 'likha');
SELECT * FROM filterlang.parse_request('sort=a&limit=-1', 'likha');
SELECT * FROM filterlang.parse_request('select=a->>b,c&order=c.desc', 'postgrest');
SELECT outcome($$SELECT filterlang.parse_request('id=eq.1', 'minimal')$$);

ALTER TABLE members ADD t integer, ADD gone integer;
ALTER TABLE members DROP gone;
SELECT * FROM filterlang.query(NULL::members, 'age_gte=18&_sort=name:-&_start=0&_limit=5', 'instasent');
SELECT count(*) FROM filterlang.query(NULL::many, 'filter[id][_gt]=$CURRENT_USER&limit=-1', 'likha', '{"CURRENT_USER": 10}');
SELECT outcome(statement) FROM lines($$
    SELECT filterlang.query(1, '', 'temba')
    SELECT filterlang.query(NULL::members, '_group=age', 'instasent')
$$) statement;
ROLLBACK;

-- Cancellation is not swallowed.
CREATE TEMP VIEW cancelling AS SELECT pg_cancel_backend(pg_backend_pid()), pg_sleep(60)::text;
SELECT filterlang.serve('cancelling', 'temba', 'GET', '');
