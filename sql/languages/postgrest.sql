\i sql/lib/quiet.sql
SELECT agree('people', 'postgrest', $$
    age=gte.18&age=not.gt.21&select=id&order=id&limit=1   ==> age BETWEEN 18 AND 21
    "name"=eq.Bob                       ==> id = 3
    age=lt(any).{10,18}                 ==> age < 18
    age=not.eq(any).{18,21,NULL}        ==> false
    age=eq(all).{21, 21}                ==> age = 21
    name=like(all).{*i*,"*e"}           ==> name LIKE '%i%' AND name LIKE '%e'
    name=not.ilike(any).{a*,j*}         ==> name !~* '^[aj]'
    name=not.match(all).{^A,e$}         ==> NOT (name ~ '^A' AND name ~ 'e$')
    bio=like.*\**                       ==> id IN (18, 20)
    name=in.("")                        ==> id = 11
    name=in.()                          ==> false
    name=not.in.()                      ==> true
    is_active=is.UNKNOWN                ==> is_active IS NULL
    is_active=eq.yes                    ==> is_active
    name=isdistinct.Bob                 ==> name IS DISTINCT FROM 'Bob'
    createdAt=lt.now()                  ==> "createdAt" < now()
    createdAt=gte.today                 ==> "createdAt" >= current_date
    born=lt.yesterday                   ==> born < current_date - 1
    deleted_at=lt.tomorrow              ==> deleted_at < current_date + 1
    createdAt=lt.infinity               ==> "createdAt" IS NOT NULL
    bio=neq.now                         ==> bio IS NOT NULL
    or=(age.eq.9,not.or(age.lt.65,age.in.(66,100)))  ==> age IN (9, 65)
    attributes->>level=gt.8             ==> attributes ->> 'level' > '8'
    attributes->level=gt.8              ==> attributes -> 'level' > '8'
    attributes->drink=in.(null,"\"tea\"")  ==> id IN (4, 7)
    attributes->drink=is.null           ==> attributes -> 'drink' IS NULL
    attributes->>address=like.*Köln*    ==> id = 7
    attributes->address=cs.{"city":"Berlin"}  ==> id = 1
    tags->>-1=eq.red                    ==> tags ->> -1 = 'red'
    tags=cd.["red","blue"]              ==> tags <@ '["red", "blue"]'
    bio=plfts(english).activated codes  ==> id = 16
    bio=not.wfts(simple).cotton or dolor  ==> bio IS NOT NULL AND id NOT IN (1, 3)
    attributes=fts(simple).berlin       ==> id IN (1, 13)
$$);

SELECT agree('gadgets', 'postgrest', $$
    labels=cs.{red}                     ==> id IN (1, 2)
    labels=cs.{}                        ==> id IN (1, 2, 3)
    labels=cd.{red,green}               ==> id IN (2, 3)
    sizes=ov.{3,4}                      ==> id = 2
    or=(sizes.cs.{1,2},labels.not.ov.{red})  ==> id IN (1, 3)
    extra->a->>b=eq.1                   ==> id = 1
    extra->a->0=eq.1                    ==> id = 2
    extent->>unit=eq.cm                 ==> id IN (1, 3)
    labels->>0=eq.red                   ==> id IN (1, 2)
$$);

SELECT agree('gadgets', 'postgrest', $$
    labels=eq.{red}                     ==> id = 2
    during=cs.[2,4)                     ==> id = 1
    during=cd.[0,10)                    ==> id IN (1, 2)
    during=ov.[4,6)                     ==> id IN (1, 2)
    during=sl.[9,10)                    ==> id IN (1, 2)
    during=sr.[9,10)                    ==> id = 3
    during=nxr.[0,5)                    ==> id = 1
    during=nxl.[5,6)                    ==> id IN (2, 3)
    during=adj.[9,20)                   ==> id IN (2, 3)
    booked=ov.[2026-01-31 23:00,2026-01-31 23:30)  ==> id = 1
    host=sl.10.0.0.0/8                  ==> id = 1
    net=sr.192.168.1.1                  ==> id = 2
    words=fts(simple).lamp:*            ==> id IN (1, 2)
    words=phfts(simple).lamp shade      ==> false
$$, 'table');

SELECT outcome($$SELECT filterlang.matches('{}', 'postgrest:during=sl.[1,2)')$$);

SELECT refusals('postgrest', $$
    age=ne.5
    age=5
    age
    age=neq(any).{1}
    age=eq(any).1,2
    name=is.nullx
    id=in.(1,2)x
    or=(id.eq.1),id.eq.2)
    or=id.eq.1
    age::text=eq.1
    author.name=eq.x
    select=*,author!inner(*)
    attributes->drink=eq.beer
    attributes->>a->b=eq.1
    age=like.1*
    age=sl.1
    tags=ov.["red"]
    name=match.a(
    bio=fts(klingon).a
    age=fts.a
$$, 'people');
