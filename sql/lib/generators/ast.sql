-- Random ast filters over the table samples of sql/lib/agreement.sql: expressions, quantifiers, outer scopes and joined filters,
-- with any combination of options.
--
-- "scopes" says what each enclosing quantifier ranges over, from the innermost out to the row: samples or sample_notes,
-- "member" for an object of random_members, "role" for one of CURRENT_ROLES, or a kind of value.

CREATE FUNCTION ast_node(op text, VARIADIC args jsonb[]) RETURNS jsonb RETURN jsonb_build_object('op', op, 'args', args);
CREATE FUNCTION ast_call(name text, VARIADIC args jsonb[]) RETURNS jsonb RETURN jsonb_build_object('function', name, 'args', args);

-- Each of the options, with this chance.
CREATE FUNCTION random_options(names text[], chance float8) RETURNS jsonb VOLATILE
RETURN (SELECT coalesce(jsonb_object_agg(name, true), '{}') FROM unnest(names) name WHERE random() < chance);

-- Every set of a quantifier's options, valid or not.
CREATE TABLE quantifier_options AS
SELECT (SELECT coalesce(jsonb_object_agg(name, true), '{}')
        FROM unnest('{single,closed_arrays,join_row,array_itself,null_as_empty,objects_only,skip_scalars,forgive_type}'::text[])
            WITH ORDINALITY names (name, place)
        WHERE bits & (1 << (place::integer - 1)) <> 0) AS options
FROM generate_series(0, 255) bits;

CREATE FUNCTION valid_quantifier_options() RETURNS jsonb[] STABLE
RETURN ARRAY(SELECT options FROM quantifier_options WHERE options ? 'single' OR NOT options ?| '{closed_arrays,join_row}');

-- What a field can name in each scope: its kind, and for a collection the scope of its members. "needs" is the option without
-- which the path leads nowhere.
CREATE TABLE ast_paths AS
SELECT scope, kind, members, path::jsonb, needs
FROM (VALUES
    ('{samples,sample_notes,member}', 'text', NULL, '["s"]', NULL),
    ('{samples,sample_notes,member}', 'integer', NULL, '["i"]', NULL),
    ('{samples,sample_notes,member}', 'boolean', NULL, '["flag"]', NULL),
    ('{samples,sample_notes,member}', 'any', NULL, '["j"]', NULL),
    ('{samples,sample_notes,member}', 'any', NULL, '["j", "k"]', NULL),
    ('{samples,sample_notes,member}', 'any', NULL, '["j", {"name": "0", "or_index": true}]', NULL),
    ('{samples,sample_notes,member}', 'any', NULL, '["members", -1, "i"]', NULL),
    ('{samples,sample_notes,member}', 'any', NULL, '["members", "i"]', 'searches_arrays'),
    ('{samples,sample_notes,member}', 'any', NULL, '["missing"]', 'optional_column'),
    ('{samples,sample_notes}', 'any', NULL, '["k"]', 'in_properties'),
    ('{samples,sample_notes}', 'integer', NULL, '["b"]', NULL),
    ('{samples,sample_notes}', 'time', NULL, '["ts"]', NULL),
    ('{samples,sample_notes}', 'date', NULL, '["d"]', NULL),
    ('{samples,sample_notes}', 'uuid', NULL, '["u"]', NULL),
    ('{samples,sample_notes}', 'related', NULL, '["parent", "i"]', 'follows_keys'),
    ('{role}', 'integer', NULL, '["level"]', NULL),

    ('{samples,sample_notes,member}', 'JSON array', 'member', '["members"]', NULL),
    ('{samples,sample_notes,member}', 'JSON array', 'any', '["j"]', NULL),
    ('{samples,sample_notes,member}', 'JSON array', 'any', '["j", "o"]', NULL),
    ('{samples,sample_notes,member}', 'JSON array', 'member', '["members", "members"]', 'searches_arrays'),
    ('{samples,sample_notes,member}', 'scalar', 'text', '["s"]', NULL),
    ('{samples,sample_notes,member}', 'scalar', 'integer', '["i"]', NULL),
    ('{samples,sample_notes,member}', 'scalar', 'any', '["missing"]', 'optional_column'),
    ('{samples,sample_notes}', 'scalar', 'any', '["k"]', 'in_properties'),
    ('{samples,sample_notes}', 'scalar', 'date', '["d"]', NULL),
    ('{samples,sample_notes}', 'array column', 'integer', '["integers"]', NULL),
    ('{samples,sample_notes}', 'array column', 'text', '["texts"]', NULL),
    ('{samples,sample_notes}', 'related rows', 'samples', '["parent"]', 'follows_keys'),
    ('{samples}', 'related rows', 'samples', '["samples"]', 'follows_keys'),
    ('{samples}', 'related rows', 'sample_notes', '["sample_notes"]', 'follows_keys'),
    ('{samples}', 'related rows', 'sample_notes', '["sample_notes"]', 'names_relationship')) paths (scopes, kind, members, path, needs),
    unnest(scopes::text[]) scope
UNION ALL
SELECT kind, kind, NULL, '[]', NULL FROM unnest('{text,integer,date,any}'::text[]) kind
UNION ALL
VALUES ('any', 'any', NULL, '["k"]'::jsonb, NULL), ('any', 'JSON array', 'any', '[]', NULL), ('integer', 'scalar', 'integer', '[]', NULL);

-- A field of this kind, mostly in the innermost scope that has one, and the scope of its members. NULL if no scope has one.
CREATE FUNCTION random_ast_field(wanted text, scopes text[], OUT field jsonb, OUT members text) LANGUAGE plpgsql VOLATILE AS $$
DECLARE
    chosen record;
    options jsonb := random_options('{any_case,follows_keys,may_be_qualified,optional_column,column_as_json,json_is_document,
        sql_json,null_is_present,searches_arrays,in_properties}', pick('{0,0,0,0.1,0.2,0.5}'::float8[]));
    path jsonb;
BEGIN
    SELECT paths.*, place - 1 AS up INTO chosen
    FROM unnest(scopes) WITH ORDINALITY around (scope, place) JOIN ast_paths paths USING (scope)
    WHERE kind = wanted ORDER BY random() * place ^ 2 LIMIT 1;
    IF NOT FOUND THEN
        RETURN;
    END IF;
    path := chosen.path;
    IF chosen.needs IS NOT NULL THEN
        options := options || jsonb_build_object(chosen.needs, true);
    END IF;
    IF chosen.scope LIKE 'sample%' AND options ? 'any_case' AND chosen.needs IS NULL AND random() < 0.3 THEN
        path := jsonb_set(path, '{0}', to_jsonb(upper(path ->> 0)));
    END IF;
    IF chosen.scope LIKE 'sample%' AND options ? 'may_be_qualified' AND random() < 0.3 THEN
        path := to_jsonb(chosen.scope) || path;
    END IF;
    field := jsonb_build_object('field', path, 'up', chosen.up) || options
        || random_options('{names_relationship}', CASE wanted WHEN 'related rows' THEN 0.1 ELSE 0.005 END);
    members := chosen.members;
END $$;

CREATE FUNCTION random_ast_variable(kind text, is_list boolean) RETURNS jsonb VOLATILE
RETURN jsonb_build_object('variable', string_to_array(CASE
        WHEN kind = 'integer' AND random() < 0.3
            THEN pick(CASE WHEN is_list THEN '{CURRENT_ROLES,CURRENT_ROLES.level}' ELSE '{CURRENT_ROLE,CURRENT_ROLE.id}'::text[] END)
        ELSE pick('{"",CURRENT_USER.}'::text[]) || kind || CASE WHEN is_list THEN 's' ELSE '' END END, '.'))
    || random_options('{whole_object}', 0.3);

-- Readings among which is the one that suits the kind.
CREATE FUNCTION random_readings(kind text) RETURNS jsonb VOLATILE
RETURN to_jsonb(ARRAY(SELECT reading FROM unnest('{text,number,nonfinite,boolean,time,time_of_day,duration,json,exact_integer}'::text[]) reading
    WHERE random() < 0.3 OR reading = CASE kind WHEN 'integer' THEN 'number' WHEN 'boolean' THEN 'boolean'
        WHEN 'date' THEN 'time' WHEN 'time' THEN 'time' ELSE 'text' END));

-- A value as an argument of a function, where a string is no number.
CREATE FUNCTION random_ast_argument(kind text) RETURNS jsonb VOLATILE
RETURN CASE WHEN random() < 0.45 THEN random_ast_variable(kind, false)
    WHEN kind IN ('integer', 'boolean') THEN random_value(kind)::jsonb ELSE to_jsonb(random_value(kind)) END;

-- A value beside the subject of a test.
CREATE FUNCTION random_ast_value(kind text, in_list boolean) RETURNS jsonb VOLATILE
RETURN CASE WHEN random() < 0.3 THEN random_ast_variable(kind, in_list AND random() < 0.7)
    WHEN random() < 0.03 THEN 'null'
    WHEN random() < 0.15 THEN jsonb_build_object('value', random_value(kind), 'reads', random_readings(kind)
        || CASE WHEN kind = 'integer' AND random() < 0.5 THEN '["written_as_number"]'
                WHEN kind = 'boolean' AND random() < 0.5 THEN '["written_as_boolean"]' ELSE '[]'::jsonb END)
    ELSE json_value_of(random_value(kind))::jsonb END;

CREATE FUNCTION random_ast_expression(kind text, scopes text[], depth integer) RETURNS jsonb LANGUAGE plpgsql VOLATILE AS $$
DECLARE
    call text[] := string_to_array(pick(CASE kind
        WHEN 'text' THEN '{lower text,upper text,trim text,concat text text,text any,kind any}'
        WHEN 'integer' THEN '{length text,abs integer,negate integer,floor integer,add integer integer,subtract integer integer,
            multiply integer integer,remainder integer integer,quotient integer integer,year time,number any,count list,
            array_size list,compare any any,occurrences integer list,if_null integer integer}'
        WHEN 'boolean' THEN '{same any any,in_array integer list,truthy any,condition,condition}'
        WHEN 'any' THEN '{if_null any any}'::text[] END), ' ');
BEGIN
    IF kind = 'list' THEN
        RETURN coalesce((random_ast_field(pick('{JSON array,array column}'::text[]), scopes)).field, random_ast_variable('integer', true));
    ELSIF depth <= 0 OR call IS NULL OR random() < 0.6 THEN
        RETURN coalesce(CASE WHEN random() < 0.8 + 0.1 * depth
            THEN (random_ast_field(CASE WHEN kind = 'integer' AND random() < 0.05 THEN 'related' ELSE kind END, scopes)).field END,
            random_ast_argument(kind));
    ELSIF call[1] = 'condition' THEN
        RETURN random_ast_predicate(scopes, depth - 1);
    END IF;
    RETURN ast_call(call[1], VARIADIC ARRAY(
        SELECT CASE WHEN place > 1 AND argument <> 'list' AND random() < 0.5 THEN random_ast_argument(argument)
                    ELSE random_ast_expression(argument, scopes, depth - 1) END
        FROM unnest(call[2:]) WITH ORDINALITY arguments (argument, place)));
END $$;

CREATE FUNCTION random_ast_test(scopes text[]) RETURNS jsonb LANGUAGE plpgsql VOLATILE AS $$
DECLARE
    kind text := CASE WHEN scopes[1] IN ('text', 'integer', 'date', 'any') AND random() < 0.8 THEN scopes[1]
        WHEN scopes[1] = 'role' THEN 'integer' ELSE pick('{text,text,text,integer,integer,integer,any,any,boolean,date,time,uuid}'::text[]) END;
    subject jsonb := random_ast_expression(kind, scopes, 2);
    op text := pick('{=,=,=,=,!=,<,<=,>,>=,in,not_in}'::text[] || CASE WHEN kind IN ('text', 'any') THEN '{contains,starts_with,ends_with,like}'::text[] END);
    options jsonb := random_options('{forgive_type}', 0.25);
    operands jsonb[];
BEGIN
    IF random() < 0.15 THEN
        RETURN options || ast_node(pick('{is_null,is_empty,is_present}'::text[] || CASE WHEN subject ? 'field' THEN '{has_parent}'::text[] END
            || CASE kind WHEN 'boolean' THEN '{is_true,is_false,is_unknown}'::text[] END), subject);
    END IF;
    IF op !~ '!=|in$' AND random() < 0.25 THEN
        options := options || jsonb_build_object('list', pick('{any,all}'::text[]));
    END IF;
    IF op !~ '[<>]' THEN
        options := options || random_options('{ignore_case}', CASE WHEN kind IN ('text', 'any') THEN 0.35 ELSE 0.05 END);
    END IF;
    IF op ~ '[=<>]|in$' AND options ->> 'list' IS DISTINCT FROM 'all' THEN
        options := options || random_options('{null_is_value}', 0.3);
    END IF;
    IF options ? 'forgive_type' AND random() < 0.3 THEN
        kind := 'any';
    END IF;
    IF random() < 0.25 THEN
        options := options || jsonb_build_object('reads', random_readings(kind));
    END IF;
    IF op = 'like' THEN
        operands := ARRAY[to_jsonb(pick('{a%,%A%,_,%é}'::text[]))];
    ELSIF op ~ 'in$' OR options ? 'list' THEN
        operands := ARRAY(SELECT random_ast_value(kind, true) FROM generate_series(1, pick('{0,1,1,1,2,2,3}'::integer[])));
    ELSE
        operands := ARRAY[CASE WHEN random() < 0.7 THEN random_ast_value(kind, false) ELSE random_ast_expression(kind, scopes, 1) END];
    END IF;
    RETURN options || ast_node(op, VARIADIC subject || operands);
END $$;

-- A quantifier over a kind of collection, or a test if no scope has one.
CREATE FUNCTION random_ast_quantifier(collection text, options jsonb, scopes text[], depth integer) RETURNS jsonb LANGUAGE plpgsql VOLATILE AS $$
DECLARE
    source jsonb;
    members text;
BEGIN
    IF collection = 'variable' THEN
        -- Its condition cannot read the row.
        scopes := '{}';
        members := pick('{role,integer,text}'::text[]);
        source := CASE members WHEN 'role' THEN '{"variable": "CURRENT_ROLES"}' || random_options('{whole_object}', 0.5)
            ELSE random_ast_variable(members, random() < 0.8) END;
    ELSIF collection = 'value' THEN
        members := 'integer';
        source := jsonb_build_object('value', pick(ARRAY['[]', '[1, 2]', '[0, null, 10]']), 'reads', ARRAY['json']);
    ELSE
        SELECT * INTO source, members FROM random_ast_field(collection, scopes);
    END IF;
    RETURN CASE WHEN source IS NULL THEN random_ast_test(scopes)
        ELSE options || ast_node(pick('{some,all,none}'::text[]), source, random_ast_predicate(members || scopes, depth - 1)) END;
END $$;

-- Half of the quantifiers have few options, since many together leave few members.
CREATE FUNCTION random_ast_predicate(scopes text[], depth integer) RETURNS jsonb LANGUAGE plpgsql VOLATILE AS $$
BEGIN
    RETURN CASE pick(CASE WHEN depth <= 0 THEN '{1}' ELSE '{1,2,3,3,4,4,4}'::integer[] END)
        WHEN 1 THEN random_ast_test(scopes)
        WHEN 2 THEN ast_node(pick('{and,or}'::text[]), random_ast_predicate(scopes, depth - 1), random_ast_predicate(scopes, 0))
        WHEN 3 THEN ast_node(pick('{not,holds}'::text[]), random_ast_predicate(scopes, depth - 1))
        ELSE random_ast_quantifier(
            pick('{JSON array,JSON array,JSON array,scalar,array column,array column,related rows,related rows,variable,value}'::text[]),
            CASE WHEN random() < 0.5 THEN pick(valid_quantifier_options())
                 ELSE random_options('{single}', 0.5) || random_options('{array_itself,null_as_empty,objects_only,skip_scalars,forgive_type}', 0.1) END,
            scopes, depth) END;
END $$;

-- Two filters in different languages, joined.
CREATE FUNCTION random_joined_source() RETURNS text LANGUAGE plpgsql VOLATILE AS $$
DECLARE
    parts filterlang.filter[] := '{}';
    dialect text;
    source text;
BEGIN
    WHILE cardinality(parts) < 2 LOOP
        dialect := CASE WHEN random() < 0.4 THEN 'directus' ELSE pick(vendor_dialects()) END;
        source := random_source(dialect);
        CONTINUE WHEN NOT (filterlang.validate(source, dialect)).valid;
        parts := parts || CASE WHEN random() < 0.3 THEN filterlang.negate(filterlang.parse(source, dialect)) ELSE filterlang.parse(source, dialect) END;
    END LOOP;
    RETURN filterlang.source(CASE WHEN random() < 0.5 THEN filterlang.all_of(VARIADIC parts) ELSE filterlang.any_of(VARIADIC parts) END);
END $$;

CREATE FUNCTION random_ast_source() RETURNS text VOLATILE
RETURN CASE WHEN random() < 0.2 THEN random_joined_source() ELSE random_ast_predicate('{samples}', pick('{0,1,2,2,3}'::integer[]))::text END;
