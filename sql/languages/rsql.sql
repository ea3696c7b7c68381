\i sql/lib/quiet.sql
BEGIN;
CREATE TABLE shelves (id integer PRIMARY KEY, name text);
CREATE TABLE goods (id integer PRIMARY KEY, name text, size integer, tags text[], extra jsonb, shelf integer REFERENCES shelves);
INSERT INTO shelves VALUES (1, 'top'), (2, 'low'), (3, 'bare');
INSERT INTO goods VALUES
    (1, 'Tea', 5, '{red,blue}', '{"parts": [{"n": 1}, {"n": 9}], "zip": "01234"}', 1),
    (2, 'tea*pot', 10, '{red}', '{"parts": {"n": 5}}', 1),
    (3, '50%_a\b', 20, '{}', '{"parts": []}', 2),
    (4, NULL, NULL, NULL, NULL, NULL),
    (5, '^null', 5, '{green,NULL}', '{"parts": [{"n": null}]}', NULL);

-- Operators, values and logic.
SELECT agree('goods', 'rsql', $$
    size==5 ==> size = 5
    size!="5" ==> size <> 5
    size<10,size=ge=20 ==> size <> 10
    size=gt=5;size<=(10) ==> size = 10
    id==1,id==2;size==20 ==> id = 1
    ( id == 1 OR id==2 ) and size=lt=10 ==> id = 1
    size=in=(5, '20') ==> size IN (5, 20)
    size=out=5 ==> size <> 5
    size=bt=(5,10) ==> size BETWEEN 5 AND 10
    size=nb=(5,10) ==> size = 20
    name==^TEA ==> id = 1
    name==^t*A* ==> id IN (1, 2)
    name=='*\**' ==> id = 2
    name=='\^null' ==> id = 5
    name==*%_a\b ==> id = 3
    name==T_* ==> false
    name=in=(^null,T*) ==> id = 5
    name=like=% ==> id = 3
    name=ni=TEA ==> id IN (3, 5)
    name=ic=TEA*POT ==> id = 2
    name==null ==> false
    name=isnull= or size==20 ==> id IN (3, 4)
    name=isnull=false ==> name IS NOT NULL
    name=nn=false ==> name IS NULL
    name=notnull='' ==> name IS NOT NULL
    filter=size=gt=5;name==tea%2A&sort=id ==> id = 2
    /goods?search=id==1,id==2&_=7 ==> id < 3
    ?query= ==> true
$$);

-- Array columns and JSON.
SELECT agree('goods', 'rsql', $$
    tags==red ==> id IN (1, 2)
    tags==red;tags==blue ==> id = 1
    tags!=red ==> id IN (3, 5)
    tags=out=(blue,green) ==> id IN (2, 3)
    tags==gr* ==> id = 5
    tags=isnull=true ==> id = 4
    tags.1==blue ==> id = 1
    extra.zip==01234 ==> id = 1
    extra.parts.n>4 ==> id IN (1, 2)
    extra.parts.n=bt=(2,8) ==> id = 2
    extra.parts.n!=1 ==> id IN (2, 3, 5)
    extra.parts.1.n==9 ==> id = 1
    extra.parts.n=isnull=true ==> id > 2
$$);

-- Related rows.
SELECT agree('goods', 'rsql', $$
    shelf==1 ==> shelf = 1
    shelf.name==top ==> shelf = 1
    shelf.name!=top ==> shelf = 2
    shelf.name=isnull=true ==> shelf IS NULL
    shelf.goods.size==10 ==> shelf = 1
$$, 'table');
SELECT agree('shelves', 'rsql', $$
    goods.size==5;goods.size==10 ==> id = 1
    goods.tags!=red ==> id > 1
    goods.id=isnull=true ==> id = 3
$$, 'table');

-- Indexes.
CREATE INDEX goods_size ON goods (size);
CREATE INDEX goods_tags ON goods USING gin (tags);
SET LOCAL enable_seqscan = off;
SELECT source, indexes_used(format('SELECT * FROM goods g WHERE filterlang.row_matches(g, %L)', 'rsql:' || source))
FROM unnest(ARRAY['size==5', 'size=in=(1,2)', 'size=bt=(1,2)', 'tags==red']) source;

-- Pasted text.
SELECT DISTINCT answer('sql', 'goods', filterlang.parse(form, 'rsql'), '{}')
FROM unnest(ARRAY[U&'\FEFFsize==5 and id>1', E' size==5\r\nand\r\nid>1\r\n', U&'size==5\00A0and\00A0id\00A0>1',
    E'?filter=size==5;id>1\r\n&sort=id&', 'HTTP://example.com/a=b?filter=size%3D%3D5+and+id%3E1']) form;

-- Requests.
SET LOCAL filterlang.serve_features = 'embed';
SELECT query, show(filterlang.serve('goods', 'rsql', 'GET', query)) FROM lines($$
    fields=id
    filter=size>=5&fields=id,name&sort=size,desc;id&size=3&page=1
    fields=id&sort=size&sort=id,DESC&limit=2&offset=1
    fields=id&sort=size,id,desc&size=2
    fields=id&size=0
    fields=id,shelf.id,extra.zip&filter=id=in=(1,2)
    filter=nmae==x
    size==5
    id==5
    page=1&limit=2
    page=-1
    sort=name,asc,ic
    sort=name,asc,id
$$) query;
SELECT show(filterlang.serve('goods', 'rsql', 'DELETE', 'filter=id==1'));
SELECT show(filterlang.serve('goods', 'rsql', 'GET', 'filter=extra.zip==1', allowed_fields => '{id}'));
SELECT * FROM filterlang.parse_request('search=size%3E5&sort=name,desc&page=2', 'rsql');
SELECT id FROM filterlang.query(NULL::goods, 'filter=tags==red&sort=id,desc', 'rsql');

-- Refusals.
SELECT refusals('rsql', $$
    id=gte=5
    id=eq=5
    id=GT=5
    id=in=()
    id==(1,2)
    id=bt=1
    id=in=(1 or 2)
    id
    id=1
    id==
    id==1;
    (id==1
    id==1 && id==2
    id==1||id==2
    !(id==1)
    not(id==1)
    name==a b
    name=='a\'
    name=like=a*
    name=isnull=maybe
    extra..a==1
    @upper[name]==A
    size==1*
    size==^5
    size==null
    name==“Tea”
    name==a&amp;id==2
    id&gt;1
    id%3D%3D1
    ?sort=id
    ?fitler=id==1
    ?filter=id==1&name==a
    ?filter=id==1&size==2
    ?filter=id==1&search=id==2
    ?filter=id==1&sort
$$, 'goods');
ROLLBACK;
