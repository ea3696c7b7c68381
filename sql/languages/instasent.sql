\i sql/lib/quiet.sql
SELECT agree('people', 'instasent', $$
    status_eq=estimated                     ==> id = 14
    balance_eq=34600000000&age_gte=34       ==> id = 15
    status_eqi=ACTIVE                       ==> lower(status) = 'active'
    status_ne=active                        ==> status <> 'active'
    status_nei=ACTIVE                       ==> lower(status) <> 'active'
    age_gt=18&age_lt=30                     ==> age > 18 AND age < 30
    status_eq=confirmed&age_gte=18&age_lte=60   ==> id = 15
    status_eq=draft&status_eq=confirmed     ==> status IN ('draft', 'confirmed')
    attributes*drink_eq=tea&attributes*drink_eq=gin  ==> id IN (7, 19)
    age_gte=35&attributes*drink_eq=beer     ==> id = 8
    name_in=david|Daniel|marta              ==> id IN (14, 15, 16)
    name_ini=DAVID|daniel                   ==> id IN (14, 15)
    role_nin=user|admin                     ==> role NOT IN ('user', 'admin')
    role_nini=USER|admin                    ==> lower(role) NOT IN ('user', 'admin')
    name_contains=mith|ohn                  ==> id IN (7, 8, 9)
    name_containsi=SMITH                    ==> id IN (7, 8)
    name_ncontains=a|e                      ==> name !~ '[ae]'
    name_ncontainsi=A|E                     ==> name !~* '[ae]'
    name_starts=A|B                         ==> name ~ '^[AB]'
    name_startsi=é                          ==> id IN (5, 6)
    email_ends=.org|.net                    ==> email ~ '\.(org|net)$'
    email_endsi=.COM                        ==> email ILIKE '%.com'
    bio_eq=v1.2.3 (beta) [x] a|b *          ==> id = 18
    age_range=18|35                         ==> age >= 18 AND age < 35
    age_between=18|35                       ==> age > 18 AND age < 35
    age_betweeneq=18|35&name_in=david|marta ==> id = 14
    deleted_at_exists=true                  ==> deleted_at IS NOT NULL
    attributes*drink_exists=false           ==> attributes ->> 'drink' IS NULL
    createdAt_eq=2019-05-08T10:25:12+02:00  ==> id = 4
    createdAt_eq=2019-05-08T10:25:12.715    ==> id = 5
    createdAt_gte=2019-05-08T10:25:12%2B02:00&createdAt_lt=2019-06-08T10:25:12%2B02:00  ==> id IN (4, 5, 15)
    createdAt_gte=1 day ago                 ==> "createdAt" >= now() - interval '1 day'
    born_lt=30 years ago                    ==> born < now() - interval '30 years'
    bio_ne=1 day ago                        ==> bio IS NOT NULL
    age_lt=18&_sort=name,age:-&_start=0&_limit=1&_group=daily  ==> age < 18
    {"filter": [{"field": "status", "operator": "eq", "value": "estimated"}], "paging": {"start": 0, "limit": 20}, "sort": [["status", "asc"]], "group": "status"}  ==> id = 14
    {"filter": [{"field": "", "operator": "or", "value": [{"field": "status", "operator": "eq", "value": "draft"}, {"field": "status", "operator": "eq", "value": "confirmed"}]}, {"field": "bio", "operator": "ends", "value": "4812"}]}  ==> id = 16
    {"filter": [{"field": "", "operator": "and", "value": [{"field": "attributes*level", "operator": "range", "value": [3, 5]}]}]}  ==> id IN (1, 3, 16)
    {"filter": [{"field": "", "operator": "or", "value": []}]}  ==> false
    age_gt=30&_q={"filter": [{"field": "role", "operator": "eq", "value": "admin"}]}  ==> id = 9
$$);

-- Each period, a little to either side of it.
BEGIN;
CREATE TABLE moments AS
SELECT row_number() OVER () AS id, (now() AT TIME ZONE 'UTC' - ('2 ' || period)::interval + nudge) AT TIME ZONE 'UTC' AS at
FROM unnest('{second,minute,hour,day,month,year}'::text[]) period, unnest('{1 ms,-1 ms}'::interval[]) nudge;
SELECT agree('moments', 'instasent', string_agg(format('at_gt=2 %ss ago ==> at > now() - interval ''2 %1$s''', period), E'\n'))
FROM unnest('{second,minute,hour,day,month,year}'::text[]) period;
ROLLBACK;

SELECT refusals('instasent', $$
    age=1
    age_gte
    name_containz=a
    age_range=18
    name_exists=perhaps
    attributes**drink_eq=x
    createdAt_gte=3 bananas ago
    age_eqi=3
    {"filters": []}
    {"filter": [{"field": "age", "operator": "eq"}]}
    {"filter": [{"field": "age", "operator": "eq", "value": null}]}
    {"filter": [{"field": "age", "operator": "eq", "value": [1, 2]}]}
    {"filter": [{"field": "age", "operator": "nin", "value": []}]}
    {"filter": [{"field": "age", "operator": "or", "value": []}]}
$$, 'people');
