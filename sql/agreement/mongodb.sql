\i sql/lib/quiet.sql
BEGIN;
\set ECHO none
\i sql/lib/agreement.sql
\i sql/lib/generators/mongodb.sql
\set ECHO all
\pset tuples_only off
SELECT dialect, tried, answered > tried * 0.7 AS enough_answered, selective > tried * 0.3 AS enough_selective, difference
FROM agreement(0.5, 250, '{mongodb}');
ROLLBACK;
