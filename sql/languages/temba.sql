\i sql/lib/quiet.sql
SELECT agree('people', 'temba', $$
    filter.name[eq]=Alice&filter.status[neq]=archived  ==> id = 1
    filter.role.eq=admin                    ==> lower(role) = 'admin'
    filter.role[eq]=admin                   ==> lower(role) = 'admin'
    filter[role].eq=admin                   ==> lower(role) = 'admin'
    filter[role][eq]=admin                  ==> lower(role) = 'admin'
    filter.role=admin                       ==> lower(role) = 'admin'
    filter.status[neq]=active               ==> lower(status) IS DISTINCT FROM 'active'
    filter.bio[contains]=lorem              ==> id = 1
    filter.name[startsWith]=ADMIN           ==> id = 13
    filter.email[endsWith]=@example.net     ==> email LIKE '%@example.net'
    filter.age[gt]=18                       ==> age > 18
    filter.score[gte]=10                    ==> score >= 10
    filter.score[lt]=100                    ==> score < 100
    filter.score[lte]=100                   ==> score <= 100
    filter.age[in]=18,21,65                 ==> age IN (18, 21, 65)
    filter.status[nin]=draft,pending        ==> status IS NULL OR status NOT IN ('draft', 'pending')
    filter.name[regex]=^A.*e$               ==> id IN (1, 19)
    filter.name[regex]=%5EA.*e%24           ==> id IN (1, 19)
    filter.name[regex]=(?i)^a.*e$           ==> id IN (1, 2, 19)
    filter.age[regex]=1                     ==> false
    filter.is_active[eq]=true               ==> is_active
    filter.is_active[neq]=TRUE              ==> is_active IS NOT TRUE
    filter.is_active[gt]=false              ==> false
    filter.age[gte]=18&filter.age[lt]=65    ==> age >= 18 AND age < 65
    filter.score[gt]=9.99&filter.score[lte]=49.99           ==> score > 9.99 AND score <= 49.99
    filter.born[gte]=2005-01-01&filter.born[lt]=2009-01-01  ==> born BETWEEN '2005-01-01' AND '2008-12-31'
    filter.born[gte]=2008                   ==> born >= '2008-01-01'
    filter.born[contains]=-02-              ==> extract(month FROM born) = 2
    filter.createdAt[startsWith]=2026-01-01T00  ==> id IN (1, 11)
    filter.ref=00000000-0000-4000-8000-000000000003  ==> id = 3
    filter.ref[neq]=nonsense                ==> true
    filter.age[in]=abc,30,17.5,1e30         ==> age = 30
    filter.rating[lt]=1e400                 ==> rating IS NOT NULL
    filter.age=1e999999999                  ==> false
    filter.tags[neq]=red                    ==> true
    filter.nosuch=1                         ==> false
    filter.name.first[neq]=x                ==> false
$$);

-- In a table, a NULL does not exist, an unknown column matches nothing, and a timestamp is an instant.
SELECT agree('people', 'temba', $$
    filter.email[exists]=true               ==> email IS NOT NULL
    filter.tags[exists]=false               ==> tags IS NULL
    filter.nosuch[neq]=1                    ==> false
    filter.nosuch[exists]=false             ==> false
    filter.xmin[exists]=true                ==> false
    filter.createdAt=2019-05-08T10:25:12%2B02:00  ==> id = 4
$$, 'table');

-- It is never unknown.
SELECT DISTINCT unknown FROM unnest(routes(NULL)) route,
    lines('temba:filter.age[gt]=1' || E'\n' || 'temba:filter.attributes.level[lt]=5') filter,
    answer(route, 'people', filter::filterlang.filter, '{}');

SELECT refusals('temba', $$
    filter.name[EQ]=Bob
    filter.name[between]=1,2
    Filter.name=Bob
    filter=Bob
    filter.name[eq=Bob
    filter.tags[0][eq]=a
    filter.address.city=Berlin
    filter.name[eq][eq]=Bob
    filter.age[gt]=1&filter[age].gt=2
    filter.email[exists]=yes
    filter.name[regex]=ab%5Bc
    filter.name=%C3%A9%FF
    filter.name=a%00
$$);
