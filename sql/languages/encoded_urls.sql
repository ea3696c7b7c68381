\i sql/lib/quiet.sql
-- A URL that was encoded whole looks like a path without parameters. It must not match everything.
SELECT array_agg(DISTINCT (filterlang.validate(source, dialect)).message),
    array_agg(DISTINCT outcome(format('SELECT filterlang.parse_request(%L, %L)', source, dialect)))
FROM unnest('{temba,minimal,faucet,instasent,directus,postgrest,ast,odata,mongodb,rsql,cql2}'::text[]) dialect,
    unnest(ARRAY['/people%3Ffilter%3Dage%3E21', 'https://example.com/people%3fage%3dgt.21']) source;

-- Beside a plain "?" it is data, and a stored one still loads.
SELECT filterlang.tree('postgrest:/a%3F?name=eq.who%3F'), 'postgrest:/people%3Fage%3Dgt.21'::filterlang.filter;
