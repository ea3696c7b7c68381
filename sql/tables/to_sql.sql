\i sql/lib/quiet.sql
SELECT filterlang.to_sql(filter::filterlang.filter, 'people', variables => '{"CURRENT_USER": "O''Neil"}') FROM lines($$
    faucet:age > 21 AND (status = 'it''s' OR NOT role IN ('a', 'b,c'))
    faucet:age > 17.5 AND balance < 3000000000 AND score >= 10 AND rating = 0.1
    faucet:bio CONTAINS '50%_\' AND name NOT LIKE 'J%'
    faucet:createdAt BETWEEN '2026-01-01' AND '2026-01-31T12:00+02:00' AND born = '2008-02-29'
    faucet:ref = '00000000-0000-4000-8000-000000000003' AND is_active = 1 AND zip > 9
    temba:filter.name[in]=Al,BO&filter.age[neq]=3
    instasent:attributes*drink_eq=beer&name_startsi=a|b
    likha:{"name": "$CURRENT_USER", "year(born)": 2008, "born": {"_lt": "$NOW(-1 year)"}, "$CURRENT_USER": {"_nnull": true}}
    postgrest:attributes->>drink=eq.beer&tags=cs.["red"]&bio=plfts(english).cats
$$) filter;
SELECT filterlang.to_sql('faucet:age > 21', 'people', 'My "p"');

SELECT * FROM filterlang.to_prepared($$faucet:age > 21 AND status IN ('a', 'b') AND name STARTS WITH 'x'$$, 'people', 'p', first_number => 3);
SELECT * FROM filterlang.to_prepared('postgrest:attributes->>"why?"=isdistinct.$1?', 'people', placeholders => '?');
SELECT * FROM filterlang.to_prepared('postgrest:attributes->>"why?"=isdistinct.$1?', 'people', placeholders => '@p');
SELECT * FROM filterlang.to_prepared('faucet:"$1?" = 1', placeholders => '?');
SELECT * FROM filterlang.to_prepared('faucet:a = 1', placeholders => ':');
SELECT * FROM filterlang.to_prepared('faucet:a = 1', first_number => 0);

-- Keys that are parameters, and a path of the greatest length.
SELECT * FROM filterlang.to_prepared('postgrest:attributes->"a b"->0->c->>"d e"=eq.1', 'people');
SELECT agree('people', 'postgrest', 'attributes' || repeat('->"a b"', 98) || '->>z=is.null ==> true');

-- Without a relation.
SELECT outcome(format('SELECT filterlang.to_sql(%L)', filter)) FROM lines($$
    faucet:public.users.age BETWEEN 18 AND 1e2 AND "Role" NOT IN ('a', 'b') AND on_duty = TRUE
    faucet:bio CONTAINS '50%!' AND bio LIKE 'a\\b\_' AND bio ILIKE 'x!%' AND current_user = 'me'
    temba:filter.name=Al&filter.age=30
    likha:{"a": {"_regex": "x"}, "b": {"_in": [1, null]}}
    faucet:ctid = '(0,1)'
    likha:{"author": {"name": "x"}}
    likha:{"year(born)": 1}
    likha:{"a": {"_empty": true}}
    instasent:a*b_eq=1
$$) filter;
SELECT * FROM filterlang.to_prepared($$faucet:age > 21 AND status IN ('a', 'b') AND on_duty = TRUE$$, NULL, 'u', '?');
SELECT filterlang.to_sql('faucet:secrets.pin = 1', NULL, 'u');

-- Constants are folded. A guard against null goes where only truth matters, and stays under a negation.
SELECT filter || E'\n    ' || filterlang.to_sql(filter::filterlang.filter, 'authors', variables => '{}') FROM lines($$
    odata:id lt 4
    odata:not (id lt 4)
    odata:id in (1, 2, null)
    odata:id lt 4 and 1 eq 1 and (id gt 0 or 1 eq 2)
    odata:id lt 4 or 1 eq 1
    odata:articles/any(a: a/views lt 4 and not (a/id gt 9))
    odata:articles/any(a: a/views lt 4 or a/id eq @unbound)
    odata:articles/all(a: a/views lt 4)
    mongodb:{"id": {"$ne": 7}}
$$) filter;

-- A test for null goes only if its neighbour decides it.
SELECT filter || E'\n    ' || filterlang.to_sql(filter::filterlang.filter) FROM lines($$
    faucet:x IS NOT NULL AND ((b = 1 AND y IS NOT NULL) OR x IS NULL) AND y IS NULL
    faucet:x IS NULL OR ((b = 1 OR y IS NULL) AND x IS NOT NULL) OR y IS NOT NULL
$$) filter;

-- Text that spells no number is unknown beside one, though it is not NULL.
SELECT filterlang.to_sql(filterlang.negate(
    'ast:{"op": "holds", "args": [{"op": ">", "args": [{"field": "name"}, {"value": "5", "reads": ["text", "number", "written_as_number"]}]}]}'), 'people');
