#!/usr/bin/perl
# The limits of ast and rsql, at each and just above it.

use strict;
use warnings;

use lib 't/lib';
use Filterlang qw(start_node);
use Test::More;

my $node = start_node('ast_limits');

$node->safe_psql( 'postgres', <<'SQL' );
CREATE FUNCTION nest(before text, core text, after text, n integer) RETURNS text
RETURN repeat(before, n) || core || repeat(after, n);
CREATE FUNCTION test() RETURNS text RETURN '{"op": "=", "args": [{"field": "a"}, 1]}';
SQL

# Each: the limit, a dialect, and a source of size n that matches {"a": 1}.
my @shapes = (
    [ 500,     ast  => q~nest('{"op": "holds", "args": [', test(), ']}', n - 1)~ ],
    [ 500,     ast  => q~'{"op": "=", "args": [1, ' || nest('{"function": "abs", "args": [', '{"field": "a"}', ']}', n - 1) || ']}'~ ],
    [ 50_000,  ast  => q~'{"op": "or", "args": [' || repeat(test() || ',', n - 1) || test() || ']}'~ ],
    [ 100_000, ast  => q~'{"op": "in", "args": [{"field": "a"}' || repeat(',1', n) || ']}'~ ],
    [ 100,     rsql => q~nest('(a>0;', 'a==1', ')', n)~ ],
    [ 100,     rsql => q~'a' || repeat('.b', n - 1) || '=isnull='~ ],
    [ 10_000,  rsql => q~repeat('a==2,', n - 1) || 'a==1'~ ],
    [ 100_000, rsql => q~'a=in=(1' || repeat(',2', n - 1) || ')'~ ],
);

for my $shape (@shapes) {
    my ( $limit, $dialect, $source ) = @{$shape};
    my $filter = "filterlang.parse($source, '$dialect')";
    my $above  = $limit + 1;

    is( $node->safe_psql( 'postgres', qq~SELECT filterlang.matches('{"a": 1}', filterlang.all_of($filter)) FROM (VALUES ($limit)) size (n)~ ),
        't', "$dialect answers at $limit: $source" );
    like( $node->safe_psql( 'postgres', "SELECT code FROM (VALUES ($above)) size (n), filterlang.validate($source, '$dialect')" ),
        qr/^54000$/, "$dialect refuses $above" );
}

done_testing();
