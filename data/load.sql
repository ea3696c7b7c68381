-- All the test data. Run it from the project's root.

\ir fixture.sql
\ir types.sql

CREATE TABLE case_lines (line jsonb);
\copy case_lines FROM 'data/cases.jsonl' (FORMAT csv, QUOTE E'\x01', DELIMITER E'\x02')
CREATE TABLE cases AS
SELECT row_number() OVER () AS number, c.*
FROM case_lines, jsonb_to_record(line) AS c (dialect text, "table" text, filter text, variables jsonb,
    ids integer[], status integer, message text, "only" text, needs text);
DROP TABLE case_lines;
