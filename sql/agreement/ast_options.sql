\i sql/lib/quiet.sql
BEGIN;
\set ECHO none
\i sql/lib/agreement.sql
\i sql/lib/generators/ast.sql
\set ECHO all
\pset tuples_only off
SELECT setseed(0.5) \gset
CALL fill_samples();

-- The generator knows just the sets of a quantifier's options that the parser accepts.
SELECT count(*) FILTER (WHERE valid) AS accepted, count(*) FILTER (WHERE valid <> (options = ANY (valid_quantifier_options()))) AS misjudged
FROM quantifier_options, filterlang.validate((options || ast_node('some', '{"field": "j"}', '{"op": "and", "args": []}'))::text, 'ast');

-- Each set over each kind of collection, with a random condition. The options are read back from the parsed filter.
CREATE FUNCTION quantified_filter(collection text, options jsonb) RETURNS filterlang.filter LANGUAGE plpgsql AS $$
DECLARE
    source text;
BEGIN
    LOOP
        source := random_ast_quantifier(collection, options, '{samples}', pick('{1,1,2}'::integer[]));
        EXIT WHEN (filterlang.validate(source, 'ast')).valid;
    END LOOP;
    RETURN filterlang.parse(source, 'ast');
END $$;
CREATE TABLE tried AS
SELECT collection, filterlang.to_ast(filter) - '{op,args,version}'::text[] AS options, result.*
FROM unnest('{JSON array,scalar,array column,related rows}'::text[]) collection, unnest(valid_quantifier_options()) options,
    quantified_filter(collection, options) filter, try_filter(filter, random_variables()) result;

-- Some sets are refused for some collections, as objects_only is for an array of integers.
SELECT collection, count(DISTINCT options) AS sets_tried, avg(answered::integer) > 0.35 AS enough_answered,
    count(*) FILTER (WHERE selective) > 20 AS enough_selective, count(*) FILTER (WHERE narrowed) > 3 AS enough_narrowed,
    (array_agg(difference ORDER BY length(difference)))[1] AS difference
FROM tried GROUP BY 1 ORDER BY 1;
SELECT count(DISTINCT options) AS sets_answered FROM tried WHERE answered;

-- The generator also combines the options of other nodes. n options make n (n - 1) / 2 pairs.
CREATE TABLE nodes AS
WITH sources AS MATERIALIZED (SELECT random_ast_predicate('{samples}', 3) AS source FROM generate_series(1, 1000))
SELECT CASE WHEN node ? 'field' THEN 'field' WHEN node ? 'variable' THEN 'variable' ELSE 'test' END AS kind,
    ARRAY(SELECT key FROM jsonb_each(node - '{op,args,field,variable}'::text[]) WHERE value <> '0') AS options
FROM sources, jsonb_path_query(source, 'strict $.** ? (exists(@.field) || exists(@.variable) || exists(@.op) && !(@.op like_regex "^(some|all|none)$"))') node
WHERE (filterlang.validate(source::text, 'ast')).valid;
SELECT kind, count(DISTINCT one) AS options, count(DISTINCT (one, other)) FILTER (WHERE one < other) AS pairs
FROM nodes, unnest(options) one, unnest(options) other GROUP BY 1 ORDER BY 1;
ROLLBACK;
