-- Random ast filters over the table samples of sql/lib/agreement.sql: expressions, quantifiers, outer scopes and joined filters.

CREATE FUNCTION ast_node(op text, VARIADIC args jsonb[]) RETURNS jsonb RETURN jsonb_build_object('op', op, 'args', args);
CREATE FUNCTION ast_call(name text, VARIADIC args jsonb[]) RETURNS jsonb RETURN jsonb_build_object('function', name, 'args', args);

-- A field of the row or of a member, inside this many quantifiers.
CREATE FUNCTION random_ast_field(paths text[], scopes integer) RETURNS jsonb VOLATILE
RETURN jsonb_build_object('field', string_to_array(pick(paths), '.'), 'up', floor(random() ^ 2 * (scopes + 1)));

CREATE FUNCTION random_ast_expression(kind text, scopes integer, depth integer) RETURNS jsonb LANGUAGE plpgsql VOLATILE AS $$
BEGIN
    IF depth = 0 OR random() < 0.5 THEN
        RETURN CASE
            WHEN random() < 0.65 THEN random_ast_field(CASE kind WHEN 'text' THEN '{s}' ELSE '{i}'::text[] END, scopes)
            WHEN random() < 0.5 THEN jsonb_build_object('variable', ARRAY['CURRENT_USER', kind])
            WHEN kind = 'text' THEN to_jsonb(random_text())
            ELSE random_value('integer')::jsonb END;
    ELSIF kind = 'text' THEN
        RETURN CASE WHEN random() < 0.6 THEN ast_call(pick('{lower,upper,trim}'::text[]), random_ast_expression(kind, scopes, depth - 1))
            ELSE ast_call('concat', random_ast_expression(kind, scopes, depth - 1), random_ast_expression(kind, scopes, 0)) END;
    END IF;
    RETURN CASE pick('{1,2,3,3}'::integer[])
        WHEN 1 THEN ast_call('length', random_ast_expression('text', scopes, depth - 1))
        WHEN 2 THEN ast_call(pick('{abs,negate,floor}'::text[]), random_ast_expression(kind, scopes, depth - 1))
        ELSE ast_call(pick('{add,subtract,multiply,remainder,quotient}'::text[]),
            random_ast_expression(kind, scopes, depth - 1), random_ast_expression(kind, scopes, 0)) END;
END $$;

CREATE FUNCTION random_ast_test(scopes integer) RETURNS jsonb LANGUAGE plpgsql VOLATILE AS $$
DECLARE
    kind text := pick('{text,integer,integer}'::text[]);
    subject jsonb := random_ast_expression(kind, scopes, 2);
BEGIN
    RETURN CASE pick('{1,2,3,4,4,4,4}'::integer[])
        WHEN 1 THEN ast_node(pick('{is_null,is_empty}'::text[]), random_ast_field('{s,i,flag,j.k}', scopes))
        WHEN 2 THEN ast_node(pick('{in,not_in}'::text[]), subject, jsonb_build_object('variable', ARRAY['CURRENT_USER', kind || 's']))
        WHEN 3 THEN ast_node('=', subject, random_ast_expression(kind, scopes, 1)) || '{"null_is_value": true}'
        ELSE ast_node(pick(CASE kind WHEN 'text' THEN '{=,!=,contains,starts_with,ends_with}' ELSE '{=,!=,<,<=,>,>=}'::text[] END),
            subject, random_ast_expression(kind, scopes, 1)) END;
END $$;

CREATE FUNCTION random_ast_predicate(scopes integer, depth integer) RETURNS jsonb LANGUAGE plpgsql VOLATILE AS $$
BEGIN
    RETURN CASE pick(CASE depth WHEN 0 THEN '{1}' ELSE '{1,2,3,3,4,4}'::integer[] END)
        WHEN 1 THEN random_ast_test(scopes)
        WHEN 2 THEN ast_node(pick('{and,or}'::text[]), random_ast_predicate(scopes, depth - 1), random_ast_predicate(scopes, 0))
        WHEN 3 THEN ast_node(pick('{not,holds}'::text[]), random_ast_predicate(scopes, depth - 1))
        ELSE ast_node(pick('{some,all,none}'::text[]), random_ast_field('{members}', scopes), random_ast_predicate(scopes + 1, depth - 1))
            || jsonb_build_object(pick('{single,null_as_empty,objects_only,array_itself,skip_scalars}'::text[]), random() < 0.5) END;
END $$;

-- A quantifier over related rows, whose body may read the row outside it.
CREATE FUNCTION random_ast_relation() RETURNS jsonb VOLATILE
RETURN ast_node(pick('{some,all,none}'::text[]), jsonb_build_object('field', pick('{samples,sample_notes}'::text[]), 'follows_keys', true),
    random_ast_predicate(1, 1));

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
RETURN CASE pick('{1,2,3,3,3}'::integer[])
    WHEN 1 THEN random_joined_source() WHEN 2 THEN random_ast_relation()::text ELSE random_ast_predicate(0, 3)::text END;
