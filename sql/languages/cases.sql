\i sql/lib/quiet.sql
-- data/cases.jsonl, down every route.
SELECT dialect, count(DISTINCT number), string_agg(filter || ' by ' || route, E'\n') FILTER (WHERE a.ids IS DISTINCT FROM c.ids)
FROM cases c, unnest(routes("only")) route,
    answer(route, "table"::regclass, filterlang.parse(filter, dialect), coalesce(variables, '{}')) a
WHERE status IS NULL GROUP BY 1 ORDER BY 1;

SELECT dialect, count(*), string_agg(filter, E'\n') FILTER (WHERE v.status <> c.status OR strpos(v.message, c.message) = 0)
FROM cases c, filterlang.validate(filter, dialect, CASE WHEN NOT holds_documents("table"::regclass) THEN "table"::regclass END) v
WHERE c.status IS NOT NULL GROUP BY 1 ORDER BY 1;

-- The same rows through either kind of GIN index, with the filter known early and late.
BEGIN;
CREATE TABLE stored AS
SELECT 'docs' AS origin, id, doc FROM docs
UNION ALL SELECT 'order_docs', id, doc FROM order_docs
UNION ALL SELECT 'people', id, as_document(p) FROM people p
UNION ALL SELECT 'articles', id, as_document(a) FROM articles a;
CREATE VIEW indexed_cases AS
SELECT count(*) AS runs, count(*) FILTER (WHERE indexes_used(statement) <> 'none') > 500 AS index_was_used,
    string_agg(filter, E'\n') FILTER (WHERE outcome(statement) <> ids::text) AS wrong
FROM cases, unnest(ARRAY['%L', '(SELECT %L::filterlang.filter)']) form,
    format('SELECT ARRAY(SELECT id FROM stored WHERE origin = %L AND filterlang.matches(doc, ' || form || ', %L) ORDER BY id)',
        "table", dialect || ':' || filter, coalesce(variables, '{}')) statement
WHERE status IS NULL AND "only" IS DISTINCT FROM 'table';
SET LOCAL enable_seqscan = off;
CREATE INDEX stored_doc ON stored USING gin (doc);
TABLE indexed_cases;
DROP INDEX stored_doc;
CREATE INDEX stored_doc ON stored USING gin (doc jsonb_path_ops);
TABLE indexed_cases;
ROLLBACK;
