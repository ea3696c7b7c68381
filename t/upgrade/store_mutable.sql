-- row_matches in places that need an immutable function. 0.1.0 wrongly accepted the two indexes,
-- and later releases take them only with these settings of a restore. ROW(...) has no names that could
-- change, so it stays allowed.

SET check_function_bodies = off;
SET row_security = off;

CREATE TABLE indexed (id integer, a integer);
INSERT INTO indexed VALUES (1, 1), (2, 0);
CREATE INDEX by_predicate ON indexed (id) WHERE filterlang.row_matches(indexed, 'minimal:a=eq.1');
CREATE INDEX by_expression ON indexed (filterlang.row_matches(indexed, 'minimal:a=eq.1'));

CREATE TABLE generated (
    a      integer,
    is_one boolean GENERATED ALWAYS AS (filterlang.row_matches(ROW(a), 'minimal:f1=eq.1')) STORED
);
INSERT INTO generated VALUES (1), (2);

CREATE TABLE partitioned (a integer) PARTITION BY LIST (filterlang.row_matches(ROW(a), 'minimal:f1=eq.1'));
CREATE TABLE ones PARTITION OF partitioned FOR VALUES IN (true);
INSERT INTO partitioned VALUES (1);
