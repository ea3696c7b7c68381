\i sql/lib/quiet.sql
-- Each kind of HTTP request on the five vendors' pages: its status, and how many rows it answers or changes.
BEGIN;
CREATE FUNCTION tried(dialect text, relation regclass, block text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    line text;
    response record;
    rows json;
BEGIN
    FOR line IN SELECT lines(block) LOOP
        response := filterlang.serve(relation, dialect, split_part(line, ' ', 1), substring(line FROM ' (.*)'),
            CASE WHEN line LIKE 'PUT%' THEN '{"bio": "changed"}'::jsonb END);
        rows := coalesce(response.body -> 'resource', response.body -> 'data', response.body -> 'rows_affected', response.body);
        RETURN NEXT concat_ws(' ', response.status,
            CASE json_typeof(rows) WHEN 'array' THEN json_array_length(rows)::text WHEN 'number' THEN rows::text END, line);
    END LOOP;
END $$;

SELECT tried('temba', 'people', $$
    GET /people?filter.name[eq]=Alice&filter.status[neq]=archived
    GET /people?filter.role[eq]=admin
    GET /people?filter.role=admin
    GET /people?filter.age[gte]=18&filter.age[lt]=65
    GET /people?filter.score[gt]=9.99&filter.score[lte]=49.99
    GET /people?filter.born[gte]=2008-01-01&filter.born[lt]=2009-01-01
    GET /people?filter.name[regex]=%5EA.*e%24
    GET /people?filter.name[EQ]=Alice
$$);

SELECT tried('faucet', 'people', $$
    GET http://localhost/api/v1/db/_table/people?filter=status%20%3D%20'active'
    GET http://localhost/api/v1/db/_table/people?filter=score%20%3E%2080
    GET http://localhost/api/v1/db/_table/people?filter=role%20!%3D%20'guest'
    GET http://localhost/api/v1/db/_table/people?filter=status%20%3D%20%27active%27%20AND%20age%20%3E%2021
    GET http://localhost/api/v1/db/_table/people?filter=name%20LIKE%20%27J%25%27
    GET http://localhost/api/v1/db/_table/people?filter=id%20IN%20%281%2C%202%2C%203%29
    GET filter=status+%3D+%27active%27+AND+age+%3E+21&fields=id%2Cname&order=name+ASC&limit=2&offset=2&include_count=true
    GET filter=age+%3E
$$);

SELECT tried('instasent', 'people', $$
    GET /api/people?status_eq=estimated
    GET /api/people?balance_eq=34600000000&age_gte=30
    GET /api/people?status_eq=confirmed&age_gte=18&age_lte=60
    GET /api/people?status_eq=draft&status_eq=confirmed
    GET /api/people?createdAt_gte=2019-05-08T10:25:12%2B02:00&createdAt_lt=2019-06-08T10:25:12%2B02:00
    GET /api/people?createdAt_lt=1 day ago&id_in=4|5|6
    GET /api/people?name_in=david|Daniel|marta
    GET /api/people?attributes*drink_eq=beer
    GET /api/people?_sort=name,age:-
    GET /api/people?status_eq=confirmed&_sort=createdAt:-&_start=0&_limit=1
    GET /api/people?_group=daily&id_lt=6
    GET /api/people?_q={"filter":[{"field":"status","operator":"in","value":["draft","confirmed"]}],"paging":{"start":0,"limit":20},"sort":[["status","asc"]],"group":"status"}
$$);

SELECT tried('likha', 'articles', 'GET /items/articles?filter={"status":{"_eq":"published"}}');

SELECT tried('minimal', 'people', $$
    GET /minimal/api/rest/auto/v1/org/app/ms/db/people?id=gt.5&pg=0&ps=10
    GET id=gt.5&is_active=eq.1&pg=0&ps=20
    GET id=bw.10.20&pg=0&ps=50
    GET id=in.6,7,8&pg=0&ps=10
    GET id=nin.1,2,3,4,5&pg=0&ps=20
    GET name=li.alice&pg=0&ps=10
    GET name=rli.Jo&pg=0&ps=20
    GET email=li.@example.org&pg=0&ps=50
    GET id=gt.5
    GET name=lli.ice&pg=0&ps=10
    GET id=eq.ten&pg=0&ps=10
    PUT id=eq.10
    DELETE id=eq.10
    DELETE id=eq.10
$$);
SELECT tried('temba', 'people', 'DELETE /people?filter.role=guest');
SELECT count(*) FROM people;
ROLLBACK;
