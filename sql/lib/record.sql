-- Prints all the SQL, parameters and errors that the cases and :rounds random filters of each language give.
-- Two builds that print the same write the same SQL. It needs the test data, the helpers and the generators.

CREATE TEMP TABLE recorded AS
SELECT number, "table"::regclass AS relation, filterlang.parse(filter, dialect) AS filter, coalesce(variables, '{}') AS variables
FROM cases WHERE (filterlang.validate(filter, dialect)).valid;

SELECT setseed(0.25) \g /dev/null
INSERT INTO recorded
SELECT 10000 + row_number() OVER (), 'samples', filterlang.parse(source, dialect), variables
FROM (SELECT dialect, random_source(dialect) AS source, random_variables() AS variables
      FROM unnest(vendor_dialects() || '{odata,mongodb,rsql,cql2,ast}'::text[]) dialect, generate_series(1, :rounds) OFFSET 0) random
WHERE (filterlang.validate(source, dialect)).valid;

CREATE FUNCTION pg_temp.printed(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    line text;
    whole text;
    detail text;
    hint text;
BEGIN
    FOR line IN EXECUTE statement LOOP
        whole := concat_ws(' ', whole, line);
    END LOOP;
    RETURN whole;
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
    RETURN concat_ws(' ', 'ERROR', SQLSTATE, SQLERRM, detail, hint);
END $$;

-- In each form %1 is the filter, %2 the relation and %3 the variables.
SELECT translate(concat_ws(E'\t', number, form, filter, pg_temp.printed(format(statement, filter, relation, variables))), E'\n', ' ')
FROM recorded, (VALUES
    ('sql', 'SELECT filterlang.to_sql(%L, %L, NULL, %L)'),
    ('unbound', 'SELECT filterlang.to_sql(%L, %L, NULL, ''{}'')'),
    ('prepared', 'SELECT filterlang.to_prepared(%L, %L, ''t'', variables => %L)::text'),
    ('no relation', 'SELECT filterlang.to_sql(%1$L, variables => %3$L) || filterlang.to_prepared(%1$L, variables => %3$L)::text'),
    ('inlined', 'EXPLAIN (COSTS OFF, VERBOSE) SELECT filterlang.row_matches(t, %1$L, %3$L) FROM %2$s t'),
    ('late variables', 'EXPLAIN (COSTS OFF, VERBOSE) SELECT filterlang.row_matches(t, %L) FROM %s t'),
    ('mysql', 'SELECT filterlang.to_prepared_for(''mysql'', %L, %L, variables => %L)::text'),
    ('mysql, no relation', 'SELECT filterlang.to_prepared_for(''mysql'', %1$L, variables => %3$L)::text'),
    ('sqlite', 'SELECT filterlang.to_prepared_for(''sqlite'', %L, %L, variables => %L)::text'),
    ('sqlserver', 'SELECT filterlang.to_prepared_for(''sqlserver'', %L, %L, variables => %L)::text'),
    ('snowflake', 'SELECT filterlang.to_prepared_for(''snowflake'', %L, %L, variables => %L)::text')) forms (form, statement)
ORDER BY number, form;
