#!/usr/bin/perl
# Each limit, just below and just above, with memory and time capped.

use strict;
use warnings;

use lib 't/lib';
use Filterlang qw(start_node load_test_data error_of);
use PostgreSQL::Test::Utils;
use Test::More;
use Time::HiRes qw(time);

my $MEMORY_CAP = 1024 * 1024 * 1024;

my $node = start_node('limits');

load_test_data($node);
$node->safe_psql( 'postgres', <<'SQL' );
CREATE FUNCTION series(form text, joiner text, n integer) RETURNS text
RETURN (SELECT string_agg(replace(form, '#', i::text), joiner) FROM generate_series(1, n) i);
CREATE FUNCTION nest(before text, core text, after text, n integer) RETURNS text
RETURN repeat(before, n) || core || repeat(after, n);
SQL

my ($postmaster) = slurp_file( $node->data_dir . '/postmaster.pid' ) =~ /^(\d+)/;

system_or_bail( 'prlimit', "--pid=$postmaster", "--as=$MEMORY_CAP" );

# Each: the limit, a dialect, and a source of size n that matches the person with id 1 alone.
my @shapes = (
    [ 4 * 1024 * 1024, faucet    => q~rpad('id = 1 AND bio != ''', n - 1, 'x') || ''''~ ],
    [ 4 * 1024 * 1024, temba     => q~rpad('filter.id=1', n, '&x')~ ],
    [ 4 * 1024 * 1024, directus  => q~rpad('filter[id]=1', n, '&x')~ ],
    [ 100,             faucet    => q~nest('(id > 0 AND ', 'id = 1', ')', n)~ ],
    [ 100,             faucet    => q~nest('NOT ', 'id = 1', '', n)~ ],
    [ 100,             directus  => q~nest('{"_or": [{"id": 0}, ', '{"id": 1}', ']}', n)~ ],
    [ 100,             directus  => q~'filter' || repeat('[_and][0]', n) || '[id]=1'~ ],
    [ 100,             directus  => q~'{"id": 1, "attributes": ' || nest('{"a": ', '{"_null": true}', '}', n) || '}'~ ],
    [ 100,             instasent => q~'{"filter": [' || nest('{"operator": "or", "value": [', '{"field": "id", "operator": "eq", "value": 1}', ']}', n) || ']}'~ ],
    [ 100,             instasent => q~'id_eq=1&attributes' || repeat('*a', n - 1) || '_exists=false'~ ],
    [ 100,             postgrest => q~'or=(' || nest('and(', 'id.eq.1', ')', n - 1) || ')'~ ],
    [ 10_000,          faucet    => q~series('id = -#', ' OR ', n - 1) || ' OR id = 1'~ ],
    [ 10_000,          temba     => q~'filter.id=1&' || series('filter.attributes.k#[neq]=1', '&', n - 1)~ ],
    [ 10_000,          minimal   => q~'id=eq.1&' || series('name=ne.#', '&', n - 1)~ ],
    [ 10_000,          instasent => q~'id_eq=1&' || series('name_ncontains=#', '&', n - 1)~ ],
    [ 10_000,          directus  => q~'filter[id]=1&' || series('filter[_and][#][bio][_regex]=L|#', '&', n - 1)~ ],
    [ 10_000,          postgrest => q~'or=(id.eq.1,' || series('age.eq.-#', ',', n - 1) || ')'~ ],
    [ 100_000,         faucet    => q~'id IN (1,' || series('-#', ',', n - 1) || ')'~ ],
    [ 100_000,         faucet    => q~'score IN (88.5,' || series('#e99999', ',', n - 1) || ')'~ ],
    [ 100_000,         temba     => q~'filter.bio[in]=lorem ipsum dolor,' || series('x#', ',', n - 1)~ ],
    [ 100_000,         minimal   => q~'id=in.1,' || series('-#', ',', n - 1)~ ],
    [ 100_000,         instasent => q~'bio_contains=Lorem|' || series('x#', '|', n - 1)~ ],
    [ 100_000,         instasent => q~'id_eq=1&' || series('id_eq=-#', '&', n - 1)~ ],
    [ 100_000,         directus  => q~'{"id": {"_in": [1,' || series('-#', ',', n - 1) || ']}}'~ ],
    [ 100_000,         directus  => q~'filter[id][_in][0]=1&' || series('filter[id][_in][#]=-#', '&', n - 1)~ ],
    [ 100_000,         postgrest => q~'id=eq(any).{1,' || series('-#', ',', n - 1) || '}'~ ],
    [ 500_000,         minimal   => q~repeat('id=in.1' || repeat(',0', 99999) || '&', 4) || 'id=eq.1&id=in.1' || repeat(',0', n - 400002)~ ],
    [ 50_000,          directus  => q~'{"id": 1, "_and": [' || series('{"attributes": ' || nest('{"a": ', '{"_null": true}', '}', 50) || '}', ',', 999)~
          . q~ || ', {"attributes": ' || nest('{"a": ', '{"_null": true}', '}', n - 49950) || '}]}'~ ],
    [ 8192,            temba     => q~'filter.bio[regex]=' || rpad('Lorem|', n, 'x')~ ],
    [ 8192,            directus  => q~'{"bio": {"_regex": "' || rpad('Lorem|xx', n, '[ab]') || '"}}'~ ],
    [ 8192,            postgrest => q~'bio=match.' || rpad('Lorem|', n, 'x')~ ],
);

for my $shape (@shapes) {
    my ( $limit, $dialect, $source ) = @{$shape};
    my $prepare = "CREATE TEMP TABLE tried AS SELECT $source AS source FROM (VALUES (%d)) size (n);";

    is( $node->safe_psql( 'postgres', sprintf( $prepare, $limit ) . <<"SQL" ), '{1}', "$limit: $source" );
SET statement_timeout = '60s';
SELECT DISTINCT coalesce(error, ids::text)
FROM tried, unnest('{document,sql,inlined,late filter}'::text[]) route, answer(route, 'people', filterlang.parse(source, '$dialect'), '{}');
SQL
    like(
        error_of( $node, 'postgres', sprintf( $prepare, $limit + 1 ) . <<"SQL" ), qr/^54000: .* limit of $limit /, 'and one more' );
SET statement_timeout = '1s';
SELECT filterlang.parse(source, '$dialect') FROM tried;
SQL
}

my $mentors = q~SELECT count(*) FROM authors a WHERE filterlang.row_matches(a, ~
  . q~filterlang.parse(nest('{"mentor": ', '{"id": {"_null": true}}', '}', %d), 'likha'))~;

is( $node->safe_psql( 'postgres', sprintf $mentors, 10 ), 5, '10 relations' );
like( error_of( $node, 'postgres', sprintf $mentors, 11 ), qr/^54000: .* 10 nested relations/, 'and one more' );

my $arrows = q~series('attributes' || repeat('->k', 49) || '->>z#=is.null', '&', %d)~;

is( $node->safe_psql( 'postgres', sprintf qq~SELECT filterlang.row_matches(p, filterlang.parse($arrows, 'postgrest')) FROM people p WHERE id = 1~, 2000 ),
    't', '100,000 steps into json columns' );
like( error_of( $node, 'postgres', sprintf qq~SELECT filterlang.row_matches(p, filterlang.parse($arrows, 'postgrest')) FROM people p~, 2001 ),
    qr/^54000: .* 100000 steps into json columns/, 'and one more path' );
is( $node->safe_psql( 'postgres', sprintf qq~SELECT status FROM filterlang.serve('people', 'postgrest', 'GET', $arrows)~, 10_000 ),
    400, 'also in a request' );

for my $hostile (
    [ faucet    => q~repeat('(', 4000000)~,                '54000' ],
    [ directus  => q~'{"a":' || repeat('[', 4000000)~,     '54000' ],
    [ directus  => q~'filter' || repeat('[a]', 1000000)~,  '54000' ],
    [ postgrest => q~'or=(' || repeat('or(', 1000000)~,    '54000' ],
    [ faucet    => q~'a = 1e999999999'~,                   '22003' ],
    [ faucet    => q~'a = ' || repeat('9', 4000000)~,      '22003' ],
    [ minimal   => q~'a=bw.' || repeat('1.', 2000000)~,    '42601' ],
  )
{
    my ( $dialect, $source, $code ) = @{$hostile};

    like( error_of( $node, 'postgres', "SET statement_timeout = '1s'; SELECT filterlang.parse($source, '$dialect')" ),
        qr/^$code/, $source );
}

is( $node->safe_psql( 'postgres', q~SELECT filterlang.dialect(('minimal:' || repeat('id=in.1' || repeat(',0', 99999) || '&', 20))::filterlang.filter)~ ),
    'minimal', 'a stored filter with more values than the limit still loads' );

my $long_allow_list = q~string_to_array(series('x#', ',', 90000) || ',' || series('f#.*', ',', 10000), ',')~;

is( $node->safe_psql( 'postgres', qq~SELECT filterlang.dialect(filterlang.restrict(filterlang.parse(series('f#.a = 1', ' OR ', 10000), 'faucet'), $long_allow_list))~ ),
    'ast', 'an allow-list of 100,000 entries' );

my $nested_list = q~nest('z = 1 OR (', series('f# = 1', ' AND ', 6) || ' OR k IN (' || series('#', ',', 100000) || ')', ')', 98)~;

is( $node->safe_psql( 'postgres', qq~SELECT filterlang.parse($nested_list, 'faucet') OPERATOR(filterlang.\@?) '{"k": 100000}'~ ),
    't', 'the index keys of a long list under many levels of OR' );

# None of these ends by itself for seconds, and most take minutes.
for my $condition (
    q{filterlang.regex_matches(repeat('a', 3000000), '[a-z]+\d')},
    q{filterlang.regex_matches(repeat('a', 3000000), '(*NO_JIT)(?=.*\d)')},
    q{filterlang.matches(jsonb_build_object('a', repeat('ab', 2000000)), 'temba:filter.a[regex]=(.%2B)\1\d')},
    q{filterlang.matches(jsonb_build_object('a', repeat('a', 3000000)), ('postgrest:a=like.*' || repeat('a', 100000) || 'b')::filterlang.filter)},
    q{filterlang.restrict(filterlang.parse(repeat('z', 120) || '=1', 'faucet'), array_fill(repeat('y', 120), '{200000}'))},
  )
{
    my $started = time;

    like( error_of( $node, 'postgres', "SET statement_timeout = '200ms'; SELECT $condition" ), qr/^57014/, $condition );
    cmp_ok( time - $started, '<', 1.2, 'is stopped within a second of the timeout' );
}

done_testing();
