\i sql/lib/quiet.sql
SELECT filter, filterlang.fields(filter::filterlang.filter) FROM lines($$
    faucet:b = 1 OR a.c = 2 AND NOT b > 3
    faucet:
    temba:filter.address.city[eq]=x
    instasent:a*b_eq=1&deleted_at_exists=true
    postgrest:data->a->>0=eq.1&or=(x.eq.1,"y.z".eq.2)
    likha:{"year(born)": 1, "count(posts)": 2, "json(data, a.b[0])": 3, "$CURRENT_ROLE.name": "x"}
    likha:{"author": {"_nnull": true, "city": {"name": "x"}}, "posts": {"_none": {"title": "y"}}}
    likha:{"posts": {"_some": {}}, "notes": {"_some": {"$CURRENT_USER": 1}}}
    likha:{"$FOLLOW(cities, country_id)": {"name": "x"}}
    likha:{"a.b": 1, "*": 2}
$$) filter;

SELECT line, outcome(format('SELECT filterlang.restrict(%L, %L) IS NOT NULL', btrim(split_part(line, ' with ', 1)), split_part(line, ' with ', 2)))
FROM lines($$
    faucet:a = 1 AND b.c = 2                            with {a,b.*}
    faucet:a = 1 AND b.c.d = 2                          with {*}
    likha:{"year(born)": 1, "json(data, a)": 1}         with {born,data.a}
    likha:{"$FOLLOW(cities, country_id)": {"name": 1}}  with {"$FOLLOW(cities,country_id).*"}
    faucet:a.b = 1                                      with {a}
    faucet:a = 1                                        with {a.*}
    faucet:ab.c = 1                                     with {a.*}
    faucet:a = 1                                        with {}
    faucet:a = 1                                        with {NULL}
    temba:filter.secret[exists]=true                    with {name}
    likha:{"year(born)": 1}                             with {name}
    likha:{"count(posts)": 1}                           with {posts.title}
    likha:{"json(data, secret)": 1}                     with {data,data.a}
    likha:{"posts": {"_some": {}}}                      with {name}
    likha:{"$FOLLOW(cities, country_id)": {"name": 1}}  with {name,cities.*}
    likha:{"a.b": 1}                                    with {a.*}
$$) line;

-- The hint names only what is allowed.
\set VERBOSITY default
SELECT filterlang.restrict('faucet:nmae = 1', '{name,age}');
