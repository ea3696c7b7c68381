-- Scripts that copy tables to MariaDB and SQLite and run filters there, and PostgreSQL's own answers.

-- Rows on which the databases' own rules would differ from PostgreSQL's.
CREATE TABLE edges (id integer, s text, other text, code char(4), "Key" text, i integer, j smallint, b bigint,
    price numeric(8, 2), r real, flag boolean, d date, ts timestamptz, u uuid);
INSERT INTO edges VALUES
    (1, 'a', 'a', 'ab', 'x', 7, 2, 9223372036854775807, 0.10, 0.1, true, '2026-01-01', '2026-01-01 00:00:00Z'),
    (2, 'a ', 'a', 'AB', 'X', -7, 2, -9223372036854775808, 2.50, 16777216, false, '2025-12-31', '2025-12-31 23:59:59.999999Z'),
    (3, 'A', 'a', 'ab c', 'y', 7, 0, 9007199254740993, -2.50, -1.5, NULL, '2021-01-03', '2026-01-01 00:00:00.000001Z'),
    (4, 'á', 'Á', NULL, NULL, 2147483647, -32768, 9007199254740992, 0.30, NULL, true, '2024-12-30', '1969-07-20 20:17:40.5Z'),
    (5, E'a\t', '', '', '', -2147483648, -1, 0, 999999.99, 0, false, NULL, NULL),
    (6, U&'\212A', 'k', 'k', 'k', 0, 3, 1, 0, 1, true, '2024-02-29', '2024-02-29 12:00:00Z'),
    (7, 'Straße [1]*?', 'e [', 'é', 'ß', 1, 1, NULL, NULL, 3, NULL, '2026-01-02', '2026-01-01 09:00:00Z'),
    (8, '🙂', '🙃', '%', '!', NULL, NULL, -1, 1.10, 2, false, '0001-01-01', '9999-12-31 23:59:59Z'),
    (9, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
    (10, '', ' ', ' ', ' ', 10, 4, 10, 19.99, 0.3, true, '2026-06-15', '2026-06-15 23:30:00-02');
INSERT INTO edges (id, other) VALUES (11, '10'), (12, '010'), (13, ' 1e1 '), (14, '-.5'), (15, '10x'), (16, 'true'), (17, '9.');
UPDATE edges SET u = md5(id::text)::uuid WHERE id < 9;

-- A JSON scalar as a literal of the type that a driver would bind it as.
CREATE FUNCTION literal_for(database text, value jsonb) RETURNS text
RETURN CASE
    WHEN value IS NULL OR value = 'null' THEN 'NULL'
    WHEN jsonb_typeof(value) = 'number' AND value::text ~ '\.' THEN value::text || 'e0'
    WHEN jsonb_typeof(value) <> 'string' THEN value::text
    ELSE format(CASE database WHEN 'sqlite' THEN 'CAST(X''%s'' AS text)' ELSE '_utf8mb4 X''%s''' END,
        encode(convert_to(value #>> '{}', 'UTF8'), 'hex')) END;

CREATE FUNCTION type_for(database text, type regtype) RETURNS text
RETURN CASE
    WHEN type = ANY ('{smallint,integer,bigint,boolean,date}'::regtype[]) THEN type::text
    WHEN type = 'numeric'::regtype THEN 'decimal(50, 10)'
    WHEN type = 'real'::regtype THEN 'float'
    WHEN type = 'float8'::regtype THEN 'double'
    WHEN type = ANY ('{timestamp,timestamptz}'::regtype[]) THEN 'datetime(6)'
    ELSE 'text' END;

-- SQLite's columns take its three collations in turn. MariaDB's default ignores case and trailing spaces.
CREATE FUNCTION collation_for(database text, column_number integer) RETURNS text
RETURN CASE database WHEN 'sqlite' THEN 'COLLATE ' || (ARRAY['RTRIM', 'BINARY', 'NOCASE'])[column_number % 3 + 1] END;

-- SQLite gets its times with an offset, in a zone that is not UTC wherever that zone has the year.
-- Its uuids are in upper case.
CREATE FUNCTION stored_value(database text, type regtype, value jsonb) RETURNS jsonb LANGUAGE plpgsql
SET TimeZone = 'Etc/GMT+3' AS $$
BEGIN
    IF value = 'null' OR value IS NULL THEN
        RETURN NULL;
    ELSIF type = 'timestamptz'::regtype AND database = 'sqlite' THEN
        RETURN to_jsonb((value #>> '{}')::timestamptz);
    ELSIF type = 'timestamptz'::regtype THEN
        RETURN to_jsonb((value #>> '{}')::timestamptz AT TIME ZONE 'UTC');
    ELSIF type = 'uuid'::regtype AND database = 'sqlite' THEN
        RETURN to_jsonb(upper(value #>> '{}'));
    ELSIF type = 'numeric'::regtype OR type_for(database, type) = 'text' THEN
        RETURN to_jsonb(CASE WHEN type = 'jsonb'::regtype THEN value::text ELSE value #>> '{}' END);
    END IF;
    RETURN value;
END $$;

CREATE FUNCTION copy_script(database text, relation regclass) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    script text;
    document jsonb;
BEGIN
    SELECT format('CREATE TABLE %s (%s);', relation, string_agg(
        format('`%s` %s %s', attname, type_for(database, atttypid), collation_for(database, attnum)), ', ' ORDER BY attnum))
    INTO script FROM pg_attribute WHERE attrelid = relation AND attnum > 0;
    FOR document IN EXECUTE format('SELECT to_jsonb(t) FROM %s t ORDER BY id', relation) LOOP
        SELECT script || format(E'\nINSERT INTO %s VALUES (%s);', relation,
            string_agg(literal_for(database, stored_value(database, atttypid, document -> attname)), ', ' ORDER BY attnum))
        INTO script FROM pg_attribute WHERE attrelid = relation AND attnum > 0;
    END LOOP;
    RETURN script;
END $$;

-- Each filter to try. truths has t, f or u for each row, in the order of the ids.
CREATE TABLE trials (number serial, suite text, relation regclass, filter filterlang.filter, variables jsonb,
    described boolean DEFAULT true, truths text);

-- NULL if PostgreSQL refuses the filter.
CREATE FUNCTION truths_here(trial trials) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    truths text;
BEGIN
    EXECUTE format($sql$SELECT string_agg(coalesce(left((%s)::text, 1), 'u'), '' ORDER BY id) FROM %s t$sql$,
        filterlang.to_sql(trial.filter, trial.relation, 't', trial.variables), trial.relation) INTO truths;
    RETURN truths;
EXCEPTION WHEN data_exception OR syntax_error_or_access_rule_violation OR feature_not_supported THEN
    RETURN NULL;
END $$;

-- The script that prints the trial's number and its truths there, or else why it is refused.
CREATE FUNCTION trial_script(database text, trial trials, OUT script text, OUT refusal text) LANGUAGE plpgsql AS $$
DECLARE
    prepared record;
    head text := format('SELECT %s, group_concat(CASE truth WHEN 1 THEN ''t'' WHEN 0 THEN ''f'' ELSE ''u'' END', trial.number);
    truths text;
BEGIN
    prepared := filterlang.to_prepared_for(database, trial.filter, CASE WHEN trial.described THEN trial.relation END, 't',
        variables => trial.variables);
    truths := format('(SELECT id, %s AS truth FROM %s t ORDER BY id) truths', prepared.sql, trial.relation);
    IF database = 'sqlite' THEN
        SELECT 'DELETE FROM temp.sqlite_parameters;' || coalesce(string_agg(
                format('INSERT INTO temp.sqlite_parameters VALUES (''?%s'', %s);', n, literal_for(database, value)), ''), '')
            || format(E'\n%s, '''') FROM %s;', head, truths)
        INTO script FROM jsonb_array_elements(prepared.params) WITH ORDINALITY p (value, n);
    ELSE
        SELECT format('EXECUTE IMMEDIATE %s%s;', literal_for(database, to_jsonb(format('%s ORDER BY id SEPARATOR '''') FROM %s', head, truths))),
            ' USING ' || string_agg(literal_for(database, value), ', ' ORDER BY n))
        INTO script FROM jsonb_array_elements(prepared.params) WITH ORDINALITY p (value, n);
    END IF;
EXCEPTION WHEN feature_not_supported OR program_limit_exceeded THEN
    refusal := SQLERRM;
END $$;

-- The same for PostgreSQL, run here. The SQL must not need the extension.
CREATE FUNCTION trial_here(trial trials, OUT answer text, OUT refusal text) LANGUAGE plpgsql AS $$
DECLARE
    prepared record;
BEGIN
    prepared := filterlang.to_prepared_for('postgresql', trial.filter, trial.relation, 't', variables => trial.variables);
    IF prepared.sql ~ 'filterlang' THEN
        RAISE 'the SQL needs the extension: %', prepared.sql;
    END IF;
    EXECUTE format($sql$PREPARE trial AS SELECT string_agg(coalesce(left((%s)::text, 1), 'u'), '' ORDER BY id) FROM %s t$sql$,
        prepared.sql, trial.relation);
    EXECUTE (SELECT format('EXECUTE trial%s', '(' || string_agg(quote_literal(value), ', ' ORDER BY n) || ')')
        FROM jsonb_array_elements_text(prepared.params) WITH ORDINALITY p (value, n)) INTO answer;
    DEALLOCATE trial;
EXCEPTION WHEN feature_not_supported THEN
    refusal := SQLERRM;
END $$;

-- The condition on edges, with its values in the place of its placeholders.
CREATE FUNCTION with_values(database text, filter filterlang.filter) RETURNS text
RETURN (SELECT format(replace(sql, '?', '%s'), VARIADIC ARRAY(SELECT replace(value::text, '"', '''') FROM jsonb_array_elements(params)))
    FROM filterlang.to_prepared_for(database, filter, 'edges'));
