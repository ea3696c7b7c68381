#!/usr/bin/perl
# Each cell of the table in docs/operators.md finds the rows of the SQL at the start of its line.

use strict;
use warnings;

use lib 't/lib';
use Filterlang qw(start_node);
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('operators');

$node->safe_psql( 'postgres', <<'SQL' );
CREATE TABLE users (id integer, name text, age integer, profile jsonb);
INSERT INTO users VALUES
    (1, 'Ada', 36, '{"drink": "tea", "tags": ["red", "blue"]}'),
    (2, 'Ben', 17, '{"drink": "cola", "tags": ["blue"]}'),
    (3, 'Dan', 21, '{"tags": []}'),
    (4, 'adam', 58, '{"drink": "tea"}'),
    (5, NULL, 20, NULL);
SQL

sub cells_of {
    my ($line) = @_;
    my ( undef, @cells ) = split /(?<!\\)\|/, $line;

    return map { s/\\\|/|/gr =~ s/^ +| +$//gr } @cells;
}

sub ids_where {
    my ($condition) = @_;

    return "SELECT array_agg(id ORDER BY id) FROM users u WHERE $condition;";
}

my ( $header, undef, @lines ) = grep {/^\|/} split /\n/, slurp_file('docs/operators.md');
my ( undef, @dialects ) = map { /(\w+)/ ? lc $1 : () } cells_of($header);

for my $line (@lines) {
    my ( $sql, @sources ) = map { /^`(.*)`$/ ? $1 : undef } cells_of($line);
    my $wanted = $node->safe_psql( 'postgres', ids_where($sql) );

    like( $wanted, qr/^\{\d(?:,\d){0,3}\}$/, "$sql finds some rows, and not all" );
    for my $i ( grep { defined $sources[$_] } keys @sources ) {
        my $filter = "filterlang.parse(\$source\$$sources[$i]\$source\$, '$dialects[$i]')";
        my ( undef, $found, $error ) = $node->psql( 'postgres',
            ids_where("filterlang.row_matches(u, $filter)") . ids_where("filterlang.matches(to_jsonb(u), $filter)") );

        is( $error || $found, "$wanted\n$wanted", "$dialects[$i]:$sources[$i]" );
    }
}

done_testing();
