\i sql/lib/quiet.sql
SELECT agree('people', 'minimal', $$
    id=eq.10                    ==> id = 10
    id=ne.10                    ==> id <> 10
    age=lt.30                   ==> age < 30
    id=gt.5&pg=0&ps=10          ==> id > 5
    age=le.30                   ==> age <= 30
    age=ge.30                   ==> age >= 30
    id=bw.10.15                 ==> id BETWEEN 10 AND 15
    score=bw.-10.5.9.99         ==> score BETWEEN -10.5 AND 9.99
    score=bw.50.72.25           ==> score BETWEEN 50 AND 72.25
    name=bw.B.K                 ==> name BETWEEN 'B' AND 'K'
    createdAt=bw.2019-05-08T10:25:12.5Z.2019-05-20  ==> id IN (5, 15)
    name=li.lice                ==> id IN (1, 2)
    name=rli.ali                ==> id = 2
    name=nli.admin              ==> name NOT LIKE '%admin%'
    name=il.ALICE               ==> id IN (1, 2)
    id=in.6,7,8                 ==> id IN (6, 7, 8)
    id=nin.1,2,3,4,5            ==> id > 5
    id=gt.5&is_active=eq.1      ==> id > 5 AND is_active
    email=li.@example.org       ==> email LIKE '%@example.org%'
$$);

SELECT refusals('minimal', $$
    name=lli.ice
    deleted_at=is.null
    age=gte.5
    name=alice
    name=eq
    id=in.(6,7,8)
    rating=bw.1.5.2
    id=bw.10
    id=eq.abc
    age=gt.17.5
    age=lt.3000000000
$$, 'people');
