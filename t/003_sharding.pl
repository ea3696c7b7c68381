#!/usr/bin/perl
# A table partitioned over two postgres_fdw servers, which do not have the extension.

use strict;
use warnings;

use lib 't/lib';
use Filterlang qw(start_node);
use PostgreSQL::Test::Cluster;
use Test::More;

my $front   = start_node('front');
my $columns = '(id integer, tenant integer, status varchar(9), placed timestamptz)';

$front->safe_psql( 'postgres',
    "CREATE EXTENSION postgres_fdw; CREATE TABLE orders $columns PARTITION BY LIST (tenant)" );

my @shards = map { PostgreSQL::Test::Cluster->new("shard$_") } 0, 1;

for my $tenant ( 0, 1 ) {
    my $shard = $shards[$tenant];

    $shard->init( extra => [ '--encoding=UTF8', '--locale=C.UTF-8' ] );
    $shard->start;
    $shard->safe_psql( 'postgres', "CREATE TABLE orders_$tenant $columns" );

    my ( $host, $port ) = ( $shard->host, $shard->port );

    $front->safe_psql( 'postgres', <<"SQL" );
CREATE SERVER shard$tenant FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '$host', port '$port', dbname 'postgres');
CREATE USER MAPPING FOR CURRENT_USER SERVER shard$tenant;
CREATE FOREIGN TABLE orders_$tenant PARTITION OF orders FOR VALUES IN ($tenant) SERVER shard$tenant;
SQL
}
$front->safe_psql( 'postgres', <<'SQL' );
INSERT INTO orders SELECT n, n % 2, CASE WHEN n <= 10 THEN 'open' ELSE 'done' END, '2026-01-01' FROM generate_series(1, 100) n;
SQL

for my $filter (
    'temba:filter.tenant=1&filter.status=OPEN',
    'minimal:tenant=eq.1&status=rli.op',
    q{faucet:tenant = 1 AND status IN (''open'', ''new'') AND placed > ''2025-01-01''},
    'instasent:tenant_eq=1&status_ne=done',
    'likha:{"tenant": "$CURRENT_USER", "status": "open"}',
    'postgrest:tenant=eq.1&status=ilike.O*',
  )
{
    my $query = qq{SELECT id FROM orders o WHERE filterlang.row_matches(o, '$filter', '{"CURRENT_USER": 1}')};
    my $plan  = $front->safe_psql( 'postgres', "EXPLAIN (VERBOSE, COSTS OFF) $query" );

    is( $front->safe_psql( 'postgres', "$query ORDER BY id" ), "1\n3\n5\n7\n9", "rows of $filter" );
    like( $plan, qr/Remote SQL: SELECT id FROM public.orders_1 WHERE .*status/, 'the shard filters' );
    unlike( $plan, qr/orders_0|Filter:/, 'the other shard is pruned, and nothing is left to do here' );
}

# With the session's variables, the shard is chosen as the plan starts.
$shards[0]->stop;
is( $front->safe_psql( 'postgres', <<'SQL' ), 5, 'a pruned shard is never asked' );
SET filterlang.variables = '{"CURRENT_USER": 1}';
SELECT count(*) FROM orders o WHERE filterlang.row_matches(o, 'likha:{"tenant": "$CURRENT_USER", "status": "open"}');
SQL

done_testing();
