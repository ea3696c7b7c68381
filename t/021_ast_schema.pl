#!/usr/bin/perl
# The JSON Schema and the reference page of ast, against what to_ast writes and the tables of names.

use strict;
use warnings;

use lib 't/lib';
use Filterlang qw(start_node load_test_data);
use JSON::Validator;
use Mojo::JSON qw(decode_json);
use PostgreSQL::Test::Utils;
use Test::More;

my $schema    = decode_json( slurp_file('docs/languages/ast.schema.json') );
my $page      = slurp_file('docs/languages/ast.md');
my $validator = JSON::Validator->new->schema($schema)->schema->coerce( {} );
my $defined   = $schema->{definitions};

sub check_names {
    my ( $what, $listed, @names ) = @_;

    is_deeply( [ sort @{$listed} ], [ sort @names ], "the schema has the $what" );
    is_deeply( [ grep { index( $page, "`$_`" ) < 0 } @names ], [], "the page has the $what" );
    return;
}

sub names_in {
    my ($table) = @_;
    my ($rows)  = slurp_file('src/tree/ast_names.c') =~ /\b$table\[\] = \{(.*?)^\};/ms;

    return $rows =~ /\{"(\w+)"/g;
}

sub keys_of {
    my ($definition) = @_;

    return [ keys %{ $defined->{$definition}{properties} } ];
}

my $row = qr/\] =\s+\{"([^"]+)"/;

check_names( 'operators', $defined->{test}{properties}{op}{enum}, qw(!= in not_in), slurp_file('src/tree/operators.c') =~ /$row/g );
check_names( 'functions', $defined->{call}{properties}{function}{enum}, slurp_file('src/tree/functions.c') =~ /$row/g );
check_names( 'readings',  $defined->{readings}{items}{enum},            names_in('ast_readings') );
check_names( 'options of a field', [ grep { $_ ne 'field' } @{ keys_of('field') } ], qw(up any_case), names_in('ast_path_traits') );
check_names( 'options of a test', [ grep { $_ ne 'version' } @{ keys_of('test') } ], qw(op args list reads config), names_in('ast_test_traits') );
check_names( 'options of a quantifier', [ grep { $_ ne 'version' } @{ keys_of('quantifier') } ], qw(op args), names_in('ast_quantifier_traits') );

for my $bad ( '{"op": "and"}', '{"op": "eq", "args": [1, 1]}', '{"op": "=", "args": [{"feild": "a"}, 1]}' ) {
    ok( scalar( () = $validator->validate( decode_json($bad) ) ), "the schema refuses $bad" );
}

my $node = start_node('ast_schema');

load_test_data($node);

my @generators = glob 'sql/lib/generators/*.sql';
my $includes   = join "\n", map { "\\i $_" } 'sql/lib/agreement.sql', @generators;
my $dialects   = join ',', map { m{(\w+)\.sql$} } @generators;
my @trees      = grep { length } split /\n/, $node->safe_psql( 'postgres', <<"SQL" );
$includes
CREATE TEMP TABLE written (line jsonb);
\\copy written FROM 'data/cases.jsonl' WITH (FORMAT csv, QUOTE E'\\x01', DELIMITER E'\\x02')
SELECT setseed(0.5);
WITH sources (dialect, source) AS MATERIALIZED (
    SELECT line ->> 'dialect', line ->> 'filter' FROM written
    UNION ALL
    SELECT dialect, random_source(dialect) FROM unnest(vendor_dialects() || '{$dialects}') dialect, generate_series(1, 30)
    WHERE to_regproc(format('random_%s_source', dialect)) IS NOT NULL OR dialect = ANY (vendor_dialects()))
SELECT DISTINCT filterlang.to_ast(filterlang.parse(source, dialect)) FROM sources WHERE (filterlang.validate(source, dialect)).valid;
SQL

cmp_ok( scalar @trees, '>', 500, 'there are trees to check' );
is_deeply( [ grep { $validator->validate( decode_json($_) ) } @trees ], [], 'the schema accepts all that to_ast writes' );

done_testing();
