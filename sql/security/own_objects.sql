\i sql/lib/quiet.sql
BEGIN;

-- What only plans should call, called by hand.
CREATE DOMAIN small AS integer CHECK (VALUE < 5);
SELECT outcome('SELECT filterlang.' || call), call FROM lines($$
    columns_match('minimal:a=eq.x', NULL, NULL, NULL, '', '{a}', 'x')
    columns_match('minimal:a=eq.1', NULL, NULL, NULL, '', '{a,b}', 1)
    columns_match('minimal:a=eq.1', NULL, NULL, NULL, '', '{NULL}', 1)
    columns_match('minimal:a=eq.1', NULL, NULL, NULL, NULL, NULL, 1)
    columns_match('minimal:a=eq.1', NULL, NULL, NULL, '"', '{a}', 1)
    columns_match('postgrest:a=cs.{1}', NULL, NULL, NULL, '', '{a}', VARIADIC ARRAY[1, 2])
    columns_match('faucet:x.y.a = 1', NULL, NULL, 1::regclass, '', '{a}', 1)
    columns_match('likha:{"author": {"name": "x"}}', NULL, NULL, 'articles', '', '{a}', 1)
    columns_match('likha:{"categories": {"name": "x"}}', NULL, NULL, 'articles', '', '{id}', point(1, 1))
    columns_match('likha:{"a": "$CURRENT_USER"}', '[]', false, NULL, '', '{a}', 1)
    variable('{"a": 7}', '{a}', NULL::small)
    variable('{"a": 1}', '{}', 1)
    variable('{"a": 1}', '{NULL}', 1)
    variable('{"a": 1}', NULL, 1)
    variable('{"a": "(1)"}', '{a}', ROW(1))
    variable('{"a": "SELECT 1"}', '{a}', NULL::filterlang.related_query)
    variable_list('{"a": [1, 2]}', '{a}', NULL::small)
    variable_list('{"a": ["SELECT 1"]}', '{a}', NULL::filterlang.related_query)
    related_rows('SELECT 1', NULL, 1)
    related_rows(NULL, NULL, 1)
    index_query('minimal:a=eq.1', -1, NULL)
    index_query('minimal:a=eq.1', 2147483647, NULL)
    json_matches('1', 'minimal:a=eq.1', -1, NULL)
    json_matches('1', 'minimal:a=eq.1', 2147483647, NULL)
$$) call;

-- The support functions leave a function of another signature alone.
CREATE FUNCTION no_arguments() RETURNS boolean STABLE LANGUAGE plpgsql SUPPORT filterlang.row_matches_support AS 'BEGIN RETURN true; END';
CREATE FUNCTION like_a_row(people, integer, integer) RETURNS boolean STABLE LANGUAGE plpgsql SUPPORT filterlang.row_matches_support
AS 'BEGIN RETURN true; END';
CREATE FUNCTION one_argument(integer) RETURNS boolean STABLE LANGUAGE plpgsql SUPPORT filterlang.matches_support AS 'BEGIN RETURN true; END';
CREATE FUNCTION like_a_document(integer, integer, jsonb) RETURNS boolean STABLE LANGUAGE plpgsql SUPPORT filterlang.matches_support
AS 'BEGIN RETURN true; END';
SELECT id FROM people p
WHERE id = 1 AND no_arguments() AND like_a_row(p, 1, 1) AND one_argument(id) AND like_a_document(id, 1, filterlang.current_variables());
ROLLBACK;
