#!/usr/bin/perl
# Tables that a filter reaches through a relation: concurrent rewrites, parallel plans and circular policies.

use strict;
use warnings;

use lib 't/lib';
use Filterlang qw(start_node error_of);
use Test::More;

my $node = start_node('related');

$node->safe_psql( 'postgres', <<'SQL' );
CREATE ROLE member;
ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO member;
ALTER DATABASE postgres SET search_path = public, filterlang;
CREATE TABLE docs (id integer PRIMARY KEY);
CREATE TABLE embargo (doc integer REFERENCES docs, n integer);
CREATE TABLE in_force (n integer);
CREATE TABLE rules (rule filterlang.filter);
INSERT INTO docs VALUES (1), (2);
INSERT INTO embargo VALUES (2, 1);
INSERT INTO in_force VALUES (1);
INSERT INTO rules VALUES ('directus:{"embargo": {"_none": {"n": {"_gt": 0}}}}');
ALTER TABLE embargo ENABLE ROW LEVEL SECURITY;
CREATE POLICY current ON embargo USING (n IN (SELECT n FROM in_force));
CREATE FUNCTION open_docs() RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN (SELECT string_agg(id::text, ',') FROM docs WHERE filterlang.row_matches(docs, 'directus:{"embargo": {"_none": {"n": {"_gt": 0}}}}'));
END $$;
SQL

my $constant = q{'directus:{"embargo": {"_none": {"n": {"_gt": 0}}}}'};
my $select   = q{SELECT string_agg(id::text, ',') FROM docs WHERE row_matches(docs, %s)};
my $late     = sprintf $select, '(SELECT rule FROM rules)';
my $writer   = $node->background_psql('postgres');
my $reader   = $node->background_psql('postgres');

$reader->query_safe( "SET ROLE member; PREPARE kept AS " . sprintf( $select, $constant ) );

# Runs the query while the change is uncommitted, and commits once the query waits for its lock.
sub answer_during {
    my ( $change, $query ) = @_;

    $reader->query_safe($query);
    $writer->query_safe("BEGIN; $change");
    $reader->query_until( qr/started/, "\\echo started\n$query \\g\n" );
    $node->poll_query_until( 'postgres', 'SELECT count(*) > 0 FROM pg_locks WHERE NOT granted' )
      or BAIL_OUT('the query did not wait');
    $writer->query_safe('COMMIT');
    return $reader->query_safe('') =~ s/\s+//gr;
}

my $rewrite = 'ALTER TABLE embargo ALTER doc TYPE integer USING doc + 0';

for my $change (
    'ALTER TABLE embargo ADD x float8 DEFAULT random(); ALTER TABLE embargo DROP x',
    'TRUNCATE embargo; INSERT INTO embargo VALUES (2, 1)',
    'TRUNCATE in_force; INSERT INTO in_force VALUES (1)',
  )
{
    for my $query ( sprintf( $select, $constant ), 'EXECUTE kept', 'SELECT open_docs()', $late ) {
        is( answer_during( $change, $query ), '1', "$query during $change" );
    }
}

# The rule of a related table is read by a function, from a table that is not in any plan of ours.
$node->safe_psql( 'postgres', <<'SQL' );
CREATE TABLE blocks (doc integer REFERENCES docs);
CREATE TABLE block_rules (rule filterlang.filter);
INSERT INTO blocks VALUES (2);
INSERT INTO block_rules VALUES ('odata:doc gt 0');
CREATE FUNCTION block_rule() RETURNS filterlang.filter STABLE LANGUAGE plpgsql
    AS 'BEGIN RETURN (SELECT rule FROM block_rules); END';
ALTER TABLE blocks ENABLE ROW LEVEL SECURITY;
SQL

my $rewrite_rules = 'ALTER TABLE block_rules ADD x float8 DEFAULT random(); ALTER TABLE block_rules DROP x';
my $unblocked     = sprintf $select, q{'directus:{"blocks": {"_none": {"doc": {"_gt": 0}}}}'};
my $by_hand       = q{SELECT string_agg(id::text, ',') FROM docs WHERE NOT EXISTS (SELECT FROM blocks WHERE doc = id)};

for my $check ( 'rule_matches(blocks, block_rule())', 'rule_matches(blocks, (SELECT block_rule()))',
    'row_matches(blocks, block_rule())' )
{
    $node->safe_psql( 'postgres', "CREATE POLICY by_rule ON blocks USING ($check)" );
    for my $query ( $unblocked, $by_hand ) {
        my $old = $node->background_psql( 'postgres', on_error_stop => 0 );

        is( answer_during( $rewrite_rules, $query ), '1', "$check, while its table is rewritten" )
          if $query eq $unblocked;
        $old->query_safe('SET ROLE member; BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
        $node->safe_psql( 'postgres', $rewrite_rules );
        is( $old->query("$query;\n\\echo :SQLSTATE"), '40001', "$check, under an older snapshot" );
        $old->quit;
    }
    $node->safe_psql( 'postgres', 'DROP POLICY by_rule ON blocks' );
}

# The statement's other tables have PostgreSQL's guarantees: a new partition is empty to an older snapshot.
$node->safe_psql( 'postgres', <<'SQL' );
CREATE TABLE visits (doc integer) PARTITION BY LIST (doc);
CREATE TABLE visits1 PARTITION OF visits FOR VALUES IN (1);
INSERT INTO visits VALUES (1);
SQL
$writer->query_safe('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
$node->safe_psql( 'postgres', 'CREATE TABLE visits2 PARTITION OF visits FOR VALUES IN (2)' );
is( $writer->query_safe('SELECT doc FROM visits WHERE row_matches(visits, block_rule()); COMMIT'),
    '1', 'a new partition of the filtered table' );

# A cached plan takes the lock before its snapshot, so it sees both tables as of one moment.
is( answer_during( 'TRUNCATE embargo; INSERT INTO docs VALUES (3); INSERT INTO embargo VALUES (2, 1)', 'SELECT open_docs()' ),
    '1,3', 'a cached plan locks the related table' );
$writer->query_safe('DELETE FROM docs WHERE id = 3');

$reader->query_safe(<<"SQL");
CREATE FUNCTION pg_temp.attempt() RETURNS text LANGUAGE plpgsql AS \$\$
BEGIN
    RETURN ($late);
EXCEPTION WHEN serialization_failure THEN
    RETURN SQLSTATE;
END \$\$
SQL
for my $case ( [ $rewrite, '40001' ], [ 'VACUUM FULL embargo', '1' ], [ 'GRANT SELECT ON embargo TO PUBLIC', '1' ] ) {
    my ( $change, $wanted ) = @$case;

    $reader->query_safe('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
    $writer->query_safe($change);
    is( $reader->query_safe('SELECT pg_temp.attempt()'), $wanted, "repeatable read, after $change" );
    $reader->query_safe('COMMIT');
}
$reader->quit;
$writer->quit;

$node->safe_psql( 'postgres', <<'SQL' );
CREATE FUNCTION unsafe() RETURNS integer STABLE LANGUAGE plpgsql AS 'BEGIN RETURN 1; EXCEPTION WHEN others THEN RETURN NULL; END';
ALTER POLICY current ON embargo USING (n = unsafe());
CREATE TABLE big AS SELECT generate_series(1, 1000) AS x;
ANALYZE big;
SQL

my $parallel = 'SET ROLE member; SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0;';
my $scan     = 'SELECT count(*) FROM big WHERE x = 7';

for my $query (
    sprintf( $select, $constant ),
    $late,
    sprintf( $select =~ s/\(docs,/(COALESCE(docs),/r, $constant ),
    q{SELECT count(*) FROM query(NULL::embargo, '', 'postgrest')}
  )
{
    for my $form ( 'SELECT (%s), (%s)', 'SELECT * FROM (%s) a, (%s) b' ) {
        my $statement = sprintf $form, $scan, $query;

        is( $node->safe_psql( 'postgres', "$parallel $statement" ), '1|1', "an unsafe policy runs in $statement" );
    }
}
like(
    $node->safe_psql( 'postgres', "$parallel EXPLAIN ANALYZE SELECT count(*) FROM big WHERE row_matches(big, 'minimal:x=eq.7')" ),
    qr/Workers Launched: [1-9]/,
    'a filter without a relation keeps its workers'
);

$node->safe_psql( 'postgres', <<'SQL' );
ALTER TABLE docs ENABLE ROW LEVEL SECURITY;
CREATE POLICY circle ON docs USING (row_matches(docs, 'likha:{"embargo": {"n": 1}}'));
ALTER POLICY current ON embargo USING (row_matches(embargo, 'likha:{"doc": {"embargo": {"n": 1}}}'));
CREATE TABLE folders (id integer PRIMARY KEY, parent integer REFERENCES folders, name text);
INSERT INTO folders SELECT n, nullif(n / 2, 0), 'folder' FROM generate_series(1, 300) n;
ALTER TABLE folders ENABLE ROW LEVEL SECURITY;
CREATE POLICY inherited ON folders USING (row_matches(folders, 'likha:{"_or": [{"id": 1}, {"parent": {"name": "folder"}}]}'));
SQL
for my $query ( 'TABLE docs', q{SELECT * FROM serve('docs', 'directus', 'GET', '')} ) {
    is(
        error_of( $node, 'postgres', "SET ROLE member; $query" ),
        '42P17: infinite recursion detected in policy for relation "embargo"',
        "policies in a circle: $query"
    );
}
is( $node->safe_psql( 'postgres', 'SET ROLE member; SELECT count(*) FROM folders' ),
    300, 'a policy may lead back to its table for other rows' );

done_testing();
