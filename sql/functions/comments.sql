\i sql/lib/quiet.sql
-- A comment before a filter starts like a URL without parameters. It must not match everything.
SELECT source, array_agg(DISTINCT (filterlang.validate(source, dialect)).message)
FROM unnest('{temba,minimal,faucet,instasent,directus,postgrest,ast,odata,mongodb,rsql,cql2}'::text[]) dialect,
    unnest(ARRAY['/* adults */ age > 21', '// {"age": 1}', '//adults', '// who? filter=1']) source
GROUP BY 1 ORDER BY source COLLATE "C";

-- A URL without its scheme is no comment, and a stored comment still loads.
SELECT filterlang.tree('minimal://example.com/people?name=eq.A B'), 'minimal:/* adults */'::filterlang.filter;
