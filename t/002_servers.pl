#!/usr/bin/perl
# A standby, parallel workers, an owner who is no superuser, and soft input errors.

use strict;
use warnings;

use lib 't/lib';
use Filterlang qw(start_node load_test_data);
use PostgreSQL::Test::Cluster;
use Test::More;

my $node = start_node( 'primary', allows_streaming => 1 );

load_test_data($node);
$node->backup('backup');

my $standby = PostgreSQL::Test::Cluster->new('standby');

$standby->init_from_backup( $node, 'backup', has_streaming => 1 );
$standby->start;
is( $standby->safe_psql( 'postgres', <<'SQL' ), "t\n1 filters agree\n400\n200\n405", 'a standby reads, and refuses to write' );
SELECT pg_is_in_recovery();
SELECT agree('articles', 'likha', '{"categories": {"name": "Recipe"}} ==> id IN (1, 3)', 'table');
SELECT status FROM filterlang.validate('nosuch = 1', 'faucet', 'people');
SELECT status FROM filterlang.serve('people', 'temba', 'GET', 'filter.id=1');
SELECT status FROM filterlang.serve('people', 'temba', 'DELETE', 'filter.id=1');
SQL

$node->safe_psql( 'postgres', <<'SQL' );
CREATE TABLE big (id integer, owner integer, author integer REFERENCES authors, name text, made timestamptz, doc jsonb);
INSERT INTO big SELECT n, n % 10, 1 + n % 5, 'n' || n, now(), jsonb_build_object('owner', n % 10) FROM generate_series(1, 50000) n;
ANALYZE big;
SQL

my $parallel = <<'SQL';
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SET parallel_leader_participation = off;
SET filterlang.variables = '{"CURRENT_USER": 3}';
SQL

for my $condition (
    q{matches(doc, 'likha:{"owner": "$CURRENT_USER"}')},
    q{row_matches(t, 'likha:{"owner": "$CURRENT_USER", "doc": {"owner": 3}, "made": {"_lt": "$NOW"}}')},
    q{row_matches(t, 'temba:filter.name[regex]=3$&filter.made[contains]=T')},
    q{row_matches(t, 'likha:{"owner": 3, "author": {"city": {"name": "Berlin"}}}')},
  )
{
    my $query = "SELECT count(*) FROM big t WHERE filterlang.$condition";

    is( $node->safe_psql( 'postgres', "$parallel $query" ), 5000, "count of $condition" );
    next if $condition =~ /author/;
    like(
        $node->safe_psql( 'postgres', "$parallel EXPLAIN ANALYZE $query" ),
        qr/Workers Launched: [1-9].*Parallel Seq Scan/s,
        "workers run $condition"
    );
}

$node->safe_psql( 'postgres', 'CREATE ROLE owner; CREATE ROLE guest; CREATE DATABASE owned OWNER owner' );
is( $node->safe_psql( 'owned', <<'SQL' ), "t\n0", 'a database owner installs it, anyone uses it, and the owner drops it' );
SET SESSION AUTHORIZATION owner;
CREATE EXTENSION filterlang;
SET SESSION AUTHORIZATION guest;
SELECT filterlang.row_matches(t, 'faucet:a = 1') FROM (SELECT 1 AS a) t;
SET SESSION AUTHORIZATION owner;
DROP EXTENSION filterlang;
SELECT count(*) FROM pg_proc WHERE probin LIKE '%filterlang';
SQL

SKIP: {
    skip 'soft input errors need PostgreSQL 16', 1 if $node->pg_version < 16;
    is( $node->safe_psql( 'postgres', <<'SQL' ), "t|f|f\n42601|At character 4 of the filter.", 'soft input errors' );
SELECT pg_input_is_valid('faucet:a = 1', 'filterlang.filter'), pg_input_is_valid('sql:1', 'filterlang.filter'),
    pg_input_is_valid('temba:filter.a[regex]=(', 'filterlang.filter');
SELECT sql_error_code, detail FROM pg_input_error_info('faucet:a =', 'filterlang.filter');
SQL
}

done_testing();
