\i sql/lib/quiet.sql
-- src/eval/functions/small_numbers.c beside numeric: the same values, with the same decimal places.
SELECT setseed(0.15) \gset

CREATE TEMP TABLE numbers AS
SELECT round(((random() - 0.5) * 10 ^ floor(random() * 22 - 5))::numeric,
    (ARRAY[0, 0, 0, 1, 2, 2, 3, 4, 5, 8, 9, 17, 18, 19])[1 + floor(random() * 14)]) AS n
FROM generate_series(1, 50)
UNION ALL
SELECT sign * n FROM unnest('{1,-1}'::integer[]) sign,
    unnest('{0, 0.00, 1, 1.0, 10000, 0.0001, 2147483647, 2147483648, 4294967296, 3037000500, 9999999999999999,
             9223372036854775807, 9223372036854770000, 1e18, 1e19, 0.000000000000000001, 1e-70, 1e300}'::numeric[]) n;

CREATE FUNCTION pg_temp.by_numeric(function text, a numeric, b numeric) RETURNS numeric
RETURN CASE
    WHEN function = 'add' THEN a + b
    WHEN function = 'subtract' THEN a - b
    WHEN function = 'multiply' THEN a * b
    WHEN b = 0 THEN NULL
    WHEN function = 'remainder' THEN a % b
    WHEN function = 'quotient' OR (function = 'divide_in_kind' AND scale(a) = 0 AND scale(b) = 0) THEN div(a, b)
    ELSE a / b END;

-- Whether a call equals the field "result", and is written as that is.
CREATE FUNCTION pg_temp.gives_result(call text) RETURNS filterlang.filter
RETURN format('ast:{"op": "and", "args": [{"op": "=", "args": [%1$s, {"field": "result"}]},
    {"op": "=", "args": [{"function": "text", "args": [%1$s]}, {"function": "text", "args": [{"field": "result"}]}]}]}',
    call)::filterlang.filter;

-- The second call is handed a computed number: a * b, which reaches the ends of int32 and int64.
CREATE TEMP TABLE calls AS
SELECT function,
    pg_temp.gives_result(format('{"function": "%s", "args": [{"field": "a"}, {"field": "b"}]}', function)) AS of_fields,
    pg_temp.gives_result(format('{"function": "%s", "args": [
        {"function": "multiply", "args": [{"field": "a"}, {"field": "b"}]}, -1]}', function)) AS of_product
FROM unnest('{add, subtract, multiply, divide, divide_in_kind, quotient, remainder}'::text[]) function;

SELECT function, count(*),
    count(*) FILTER (WHERE filterlang.matches(doc || jsonb_build_object('result', result), of_fields)
        IS DISTINCT FROM nullif(result IS NOT NULL, false)) AS wrong_of_fields,
    count(*) FILTER (WHERE filterlang.matches(
        doc || jsonb_build_object('result', pg_temp.by_numeric(function, a.n * b.n, -1)), of_product) IS NOT TRUE) AS wrong_of_product
FROM calls, numbers a, numbers b, jsonb_build_object('a', a.n, 'b', b.n) doc, pg_temp.by_numeric(function, a.n, b.n) result
GROUP BY function ORDER BY function;
