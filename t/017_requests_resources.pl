#!/usr/bin/perl
# Requests that need PostGIS, or a backend of their own to measure. The cases are model-written.

use strict;
use warnings;

use lib 't/lib';
use Filterlang qw(start_node);
use Test::More;

my $MEMORY_CAP_KB = 200 * 1024;

my $node = start_node('requests');

is( $node->safe_psql( 'postgres', <<'SQL' ), '400|22P02', 'a value that PostGIS refuses with an internal error' );
CREATE EXTENSION postgis;
CREATE TABLE places (id integer, shape geometry);
INSERT INTO places VALUES (1);
SELECT status, body ->> 'code' FROM filterlang.serve('places', 'postgrest', 'PATCH', 'id=eq.1', '{"shape": "nowhere"}');
SQL

my ( $status, $peak_kb ) = split /\n/, $node->safe_psql( 'postgres', <<'SQL' );
CREATE TABLE nodes (id integer PRIMARY KEY, n integer, parent integer REFERENCES nodes);
SELECT status FROM filterlang.serve('nodes', 'directus', 'GET', (
    SELECT format('filter={"_and": [%s]}', string_agg(format('{"nodes": {"_some": {"n": {"_neq": %s}}}}', i), ','))
    FROM generate_series(1, 300) i));
SELECT substring(pg_read_file('/proc/self/status') FROM 'VmHWM:\s*(\d+)');
SQL

is( $status, 200, '300 conditions on related rows are answered' );
cmp_ok( $peak_kb, '<', $MEMORY_CAP_KB, 'in little memory' );

( $status, $peak_kb ) = split /\n/, $node->safe_psql( 'postgres', <<'SQL' );
SELECT status FROM filterlang.serve('nodes', 'directus', 'GET', (
    SELECT format('filter={"nodes": {"_some": {"_and": [%s]}}}',
        string_agg(format('{"nodes": {"_some": {"n": {"_neq": %s}}}}', i), ','))
    FROM generate_series(1, 300) i));
SELECT substring(pg_read_file('/proc/self/status') FROM 'VmHWM:\s*(\d+)');
SQL

is( $status, 200, 'so are 300 within one such condition' );
cmp_ok( $peak_kb, '<', $MEMORY_CAP_KB, 'in little memory too' );

is( $node->safe_psql( 'postgres', <<'SQL' ), '400|22P02', 'a value that PostGIS refuses in an insert' );
SET filterlang.serve_features = insert;
SELECT status, body ->> 'code' FROM filterlang.serve('places', 'postgrest', 'POST', '', '{"shape": "nowhere"}');
SQL

done_testing();
