-- What the tests share. pg_regress sets TimeZone and DateStyle to neither UTC nor ISO, and they stay so.

-- A row as a document, with its times in UTC.
CREATE FUNCTION as_document(anyelement) RETURNS jsonb LANGUAGE sql STABLE SET TimeZone = 'UTC'
AS 'SELECT to_jsonb($1)';

-- Whether the filters for this table are about its column doc, and not about its rows.
CREATE FUNCTION holds_documents(relation regclass) RETURNS boolean
RETURN relation::text IN ('docs', 'order_docs');

-- The statement that gives each row's id and truth by one route.
CREATE FUNCTION route_statement(route text, relation regclass, filter filterlang.filter, variables jsonb)
RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    head text := format('SELECT t.id, %%s FROM %s t', relation);
    prepared record;
BEGIN
    IF route = 'prepared' THEN
        prepared := filterlang.to_prepared(filter, relation, 't', variables => variables);
        RETURN format(head, prepared.sql);
    END IF;
    RETURN format(head, CASE route
        WHEN 'document' THEN format('filterlang.matches(%s, %L, %L)',
            CASE WHEN holds_documents(relation) THEN 'doc' ELSE 'as_document(t)' END, filter, variables)
        WHEN 'sql' THEN filterlang.to_sql(filter, relation, 't', variables)
        WHEN 'inlined' THEN format('filterlang.row_matches(t, %L, %L)', filter, variables)
        WHEN 'late variables' THEN format('filterlang.row_matches(t, %L, (SELECT %L::jsonb))', filter, variables)
        WHEN 'late filter' THEN format('filterlang.row_matches(t, (SELECT %L::filterlang.filter), %L)', filter, variables)
        WHEN 'opaque row' THEN format('filterlang.row_matches(COALESCE(t), %L, %L)', filter, variables)
    END);
END $$;

-- The ids for which a route is true, then those for which it is unknown; or its error.
CREATE FUNCTION answer(route text, relation regclass, filter filterlang.filter, variables jsonb,
    OUT ids integer[], OUT unknown integer[], OUT error text) LANGUAGE plpgsql AS $$
DECLARE
    statement text;
    arguments text;
BEGIN
    -- The first list comes from a WHERE clause, where indexes can be used.
    statement := format($sql$WITH truths (id, truth) AS NOT MATERIALIZED (%s) SELECT
        ARRAY(SELECT id::integer FROM truths WHERE truth ORDER BY 1),
        ARRAY(SELECT id::integer FROM truths WHERE truth IS NULL ORDER BY 1)$sql$,
        route_statement(route, relation, filter, variables));
    IF route = 'prepared' THEN
        IF EXISTS (SELECT FROM pg_prepared_statements WHERE name = 'route') THEN
            DEALLOCATE route;
        END IF;
        EXECUTE 'PREPARE route AS ' || statement;
        SELECT '(' || string_agg(quote_literal(value), ', ') || ')' INTO arguments
        FROM unnest((filterlang.to_prepared(filter, relation, 't', variables => variables)).params) value;
        statement := 'EXECUTE route' || coalesce(arguments, '');
    END IF;
    EXECUTE statement INTO ids, unknown;
EXCEPTION WHEN OTHERS THEN
    error := SQLSTATE || ' ' || SQLERRM;
END $$;

CREATE FUNCTION routes(kind text) RETURNS text[]
RETURN CASE WHEN kind IS DISTINCT FROM 'table' THEN '{document}'::text[] END
    || CASE WHEN kind IS DISTINCT FROM 'document'
            THEN '{sql,prepared,inlined,late variables,late filter,opaque row}'::text[] END;

CREATE FUNCTION lines(block text) RETURNS SETOF text LANGUAGE sql
AS $$SELECT btrim(line) FROM string_to_table(block, E'\n') line WHERE btrim(line) <> ''$$;

CREATE FUNCTION ids_where(relation regclass, condition text) RETURNS integer[] LANGUAGE plpgsql
SET TimeZone = 'UTC' AS $$
DECLARE
    ids integer[];
BEGIN
    EXECUTE format('SELECT ARRAY(SELECT id::integer FROM %s t WHERE %s ORDER BY 1)', relation, condition) INTO ids;
    RETURN ids;
END $$;

-- Each line is "filter ==> SQL condition". Every route must find the rows that the condition does.
CREATE FUNCTION agree(relation regclass, dialect text, block text, kind text DEFAULT NULL, variables jsonb DEFAULT '{}')
RETURNS text LANGUAGE sql AS $$
    SELECT coalesce(string_agg(format('%s by %s: wanted %s, got %s', source, route, wanted, coalesce(error, ids::text)), E'\n')
                        FILTER (WHERE ids IS DISTINCT FROM wanted),
                    count(DISTINCT line) || ' filters agree')
    FROM lines(block) line, btrim(split_part(line, '==>', 1)) source,
        ids_where(relation, split_part(line, '==>', 2)) wanted, unnest(routes(kind)) route,
        answer(route, relation, filterlang.parse(source, dialect), variables)
$$;

-- Each line, and what validate says of it.
CREATE FUNCTION refusals(dialect text, block text, relation regclass DEFAULT NULL) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT line || '  ==>  ' || CASE WHEN valid THEN 'ACCEPTED'
        ELSE format('%s %s at %s: %s%s', status, code, location, message, ' -- ' || hint) END
    FROM lines(block) line, filterlang.validate(line, dialect, relation)
$$;

-- What a statement gives first, or its error.
CREATE FUNCTION outcome(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    result text;
BEGIN
    EXECUTE statement INTO result;
    RETURN coalesce(result, 'NULL');
EXCEPTION WHEN OTHERS THEN
    RETURN SQLSTATE || ' ' || SQLERRM;
END $$;

CREATE FUNCTION plan(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    line text;
    whole text;
BEGIN
    FOR line IN EXECUTE 'EXPLAIN (COSTS OFF) ' || statement LOOP
        whole := concat_ws(E'\n', whole, line);
    END LOOP;
    RETURN whole;
END $$;

-- The indexes that a statement's plan uses.
CREATE FUNCTION indexes_used(statement text) RETURNS text
RETURN (SELECT coalesce(string_agg(DISTINCT found[1], ', '), 'none')
        FROM regexp_matches(plan(statement), '(?:Index Scan on|Scan using) (\w+)[^\n]*\n\s*Index Cond', 'g') found);

-- A response on one line: status, headers but the usual content type, and body.
CREATE FUNCTION show(response record) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN concat_ws(' ', response.status,
        nullif(CASE WHEN response.headers ->> 'Content-Type' LIKE 'application/json%'
                    THEN response.headers - 'Content-Type' ELSE response.headers END, '{}'), response.body);
END $$;
