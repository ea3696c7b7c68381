#!/usr/bin/perl
# On MariaDB, SQLite and plain PostgreSQL, to_prepared_for is true, false and unknown for the same rows as to_sql.

use strict;
use warnings;

use lib 't/lib';
use File::Temp qw(tempdir);
use Filterlang qw(start_node load_test_data);
use IPC::Run;
use JSON::PP;
use Test::More;
use Time::HiRes qw(usleep);

my $random_filters = 150;    # of each language

# Each of these must be answered, with the relation.
my $edges = <<'FILTERS';
faucet:s = 'a'
faucet:s IN ('a ', 'á', '🙂')
faucet:s > 'a'
faucet:other > 9
faucet:other <= -0.5
faucet:s <= 'a '
faucet:s LIKE '_'
faucet:s ILIKE 'k'
faucet:s ILIKE 'Á'
faucet:s ILIKE 'STRA_E [1]*?'
faucet:s CONTAINS '*?' OR s ENDS WITH ' '
faucet:key = 'x' OR key STARTS WITH '!'
faucet:code = 'ab ' OR code LIKE '\%'
faucet:b = 9007199254740993 OR b = 9223372036854775807
faucet:b > -9223372036854775809 AND b < 9223372036854775806.5
faucet:b NOT IN (1e400, 0.5)
faucet:i > -7.5 AND i <= 0.5
faucet:price > 0.0999999999999999999999999999999999999999999
faucet:price >= -2.50000000000000000001 AND price < 1e-400
faucet:r = 0.1 OR r = 16777217
faucet:flag > false OR flag IS NOT FALSE
faucet:d < '2026-01-01T00:00:01Z' AND d != '2025-12-31T12:00:00Z'
faucet:ts > '2026-01-01T02:00:00+02:00'
faucet:ts = '2025-12-31T23:59:59.999999Z' OR ts = '1969-07-20T20:17:40.5Z'
directus:{"_or": [{"s": {"_empty": true}}, {"other": {"_empty": true}}]}
directus:{"week(d)": {"_in": [1, 53]}}
directus:{"weekday(ts)": {"_in": [0, 3]}}
directus:{"second(ts)": 59, "hour(ts)": 23, "day(ts)": 31}
directus:{"ts": {"_lt": "$NOW(-50 years)"}}
directus:{"i": {"_neq": "$CURRENT_USER"}}
mongodb:{"s": {"$ne": "a"}, "d": null}
mongodb:{"$expr": {"$lt": ["$s", "$other"]}}
mongodb:{"$expr": {"$gte": [{"$add": ["$i", {"$multiply": ["$price", 3]}]}, 7.3]}}
mongodb:{"$expr": {"$or": [{"$eq": [{"$mod": ["$i", 2]}, -1]}, {"$eq": ["$b", null]}]}}
mongodb:{"$expr": {"$and": ["$j", {"$not": "$flag"}, {"$gt": ["$s", 1]}]}}
mongodb:{"i": {"$not": {"$gt": "7"}}, "s": {"$in": [null, "A", 1]}}
mongodb:{"ts": {"$gte": {"$date": "2026-01-01T00:00:00Z"}}}
odata:i div j eq -3 or i mod j eq 1
odata:i div j eq null
odata:i mul j lt -2147483648 or i add 1 gt 2147483647 or -i gt 2147483647
odata:price mul 3 eq 0.3 or price add 0.2 eq 0.5
odata:round(price) eq 3 or round(price) eq -3
odata:floor(price) eq -3 or ceiling(price) eq 20
odata:s eq other
odata:s ge other
odata:not (s ne null and i lt 7)
odata:contains(s, other)
odata:startswith(s, other)
odata:length(s) eq 2 or indexof(s, 'a') eq 3
odata:substring(s, 1) eq ' ' or substring(s, 0, 1) eq 'A'
odata:concat(s, other) eq 'aa'
odata:tolower(s) eq 'k' or toupper(s) eq 'Á' or tolower(s) eq 'A'
odata:d lt ts
odata:date(ts) eq d
odata:(i gt 0) eq flag
odata:u eq C4CA4238-a0b9-2382-0dcc-509a6f75849b or u gt e4da3b7f-bbce-2345-d777-2b0674a318d5
faucet:u NOT IN ('{c81e728d9d4c2f636f067f89cc14862c}', 'eccbc87e-4b5c-e2fe-2830-8fd9f2a7baf3')
odata:ts gt now() sub duration'P3650D' and d lt 2026-01-01 add duration'PT36H'
cql2:T_INTERSECTS(ts, INTERVAL('2026-01-01', '..')) OR T_BEFORE(d, INTERVAL('..', '2026-01-01'))
rsql:s==a*;i=out=(7,8)
cql2:CASEI(s) = CASEI('Á') OR i BETWEEN 0 AND 1
ast:{"version": 1, "op": "=", "args": [{"function": "divide_in_kind", "args": [{"field": "i"}, {"field": "j"}]}, -3]}
ast:{"version": 1, "op": "=", "args": [{"function": "remainder", "args": [{"field": "i"}, {"field": "j"}]}, -1]}
ast:{"version": 1, "op": "<", "args": [{"function": "multiply", "args": [{"field": "i"}, {"field": "j"}]}, -2147483648]}
ast:{"version": 1, "op": ">", "args": [{"function": "negate", "args": [{"field": "i"}]}, 2147483647]}
ast:{"version": 1, "op": "=", "args": [{"function": "multiply", "args": [{"field": "price"}, 3]}, 0.3]}
ast:{"version": 1, "op": "=", "args": [{"function": "add", "args": [{"field": "price"}, 0.2]}, 0.3]}
ast:{"version": 1, "op": "=", "args": [{"function": "abs", "args": [{"function": "round", "args": [{"field": "price"}]}]}, 3]}
ast:{"version": 1, "op": "=", "args": [{"function": "floor", "args": [{"field": "price"}]}, -3]}
ast:{"version": 1, "op": "=", "args": [{"function": "ceiling", "args": [{"field": "price"}]}, -2]}
ast:{"version": 1, "op": "=", "args": [{"function": "truncate", "args": [{"field": "price"}]}, -2]}
ast:{"version": 1, "op": "=", "args": [{"field": "s"}, {"field": "other"}], "null_is_value": true}
ast:{"version": 1, "op": ">", "args": [{"field": "s"}, {"field": "other"}]}
ast:{"version": 1, "op": ">=", "args": [{"field": "i"}, {"field": "j"}], "null_is_value": true}
ast:{"version": 1, "op": "<", "args": [{"field": "i"}, 7], "null_is_value": true}
ast:{"version": 1, "op": "contains", "args": [{"field": "s"}, {"field": "other"}]}
ast:{"version": 1, "op": "starts_with", "args": [{"field": "other"}, {"field": "s"}]}
ast:{"version": 1, "op": "=", "args": [{"function": "length", "args": [{"field": "s"}]}, 1]}
ast:{"version": 1, "op": "=", "args": [{"function": "index_of", "args": [{"field": "s"}, "a"]}, 0]}
ast:{"version": 1, "op": "=", "args": [{"function": "substring", "args": [{"field": "s"}, 1]}, " "]}
ast:{"version": 1, "op": "=", "args": [{"function": "substring", "args": [{"field": "s"}, 0, 1]}, "🙂"]}
ast:{"version": 1, "op": "=", "args": [{"function": "concat", "args": [{"field": "s"}, {"field": "other"}]}, "aa"]}
ast:{"version": 1, "op": "=", "args": [{"function": "lower", "args": [{"field": "s"}]}, "k"]}
ast:{"version": 1, "op": "=", "args": [{"function": "lower", "args": [{"field": "s"}]}, "A"]}
ast:{"version": 1, "op": "=", "args": [{"function": "upper", "args": [{"field": "s"}]}, "Á"]}
ast:{"version": 1, "op": "<", "args": [{"field": "d"}, {"field": "ts"}]}
ast:{"version": 1, "op": "=", "args": [{"function": "date", "args": [{"field": "ts"}]}, {"field": "d"}]}
FILTERS

# More conditions than SQLite takes in one chain.
$edges .= 'faucet:' . join( ' OR ', map { "i = $_" } 1 .. 1500 ) . "\n";

# SQLite's parser takes the shallow ones of these, and the deep ones must be refused.
my $nested = q{};

for my $depth ( 1 .. 45 ) {
    $nested .= 'odata:' . 'i eq 1 and (i eq 2 or (' x $depth . 'ts gt 2026-01-01T00:00:00Z' . '))' x $depth . "\n";
    $nested .= 'mongodb:' . '{"$nor": [{"s": "a"}, ' x $depth . '{"i": 7}' . ']}' x $depth . "\n" if $depth < 32;
    $nested .= 'odata:i' . ' add 1' x ( 2 * $depth ) . " eq 9\n";
    $nested .= 'odata:' . q{concat('a', } x $depth . 's' . ')' x $depth . " eq 'aaa'\n";
}

# The most filters of a suite that may be refused.
my %refused_elsewhere = (
    'cql2 cases' => 12, 'directus cases' => 57, 'faucet cases' => 2, 'instasent cases' => 13, 'mongodb cases' => 26,
    'odata cases' => 35, 'postgrest cases' => 24, 'rsql cases' => 13, 'temba cases' => 9 );
my %most_refused = (
    mariadb    => \%refused_elsewhere,
    sqlite     => { %refused_elsewhere, 'odata cases' => 38, nested => 92 },
    postgresql => {
        'cql2 cases' => 11, 'directus cases' => 6, 'faucet cases' => 1, 'instasent cases' => 13, 'mongodb cases' => 28,
        'odata cases' => 16, 'rsql cases' => 7, 'temba cases' => 9, edges => 3, 'no relation' => 1 } );

# Each of these must be answered without the relation.
my $undescribed = <<'FILTERS';
faucet:Key != 'x'
faucet:s LIKE 'a%' AND i > 0.5
faucet:flag = TRUE OR price = 19.99 OR r IS NULL
faucet:t.b IN (9007199254740993, 10)
faucet:s = 0 OR other IN (10, 1e1) OR other = TRUE
faucet:other < 11
temba:filter.s=A
odata:ts gt 2026-01-01T11:00:00+03:00
mongodb:{"ts": {"$gte": {"$date": "2026-01-01T00:00:00Z"}}}
FILTERS

my $node = start_node('other_databases');

load_test_data($node);
$node->safe_psql( 'postgres', join "\n", map { "\\i $_" } 'sql/lib/agreement.sql',
    glob('sql/lib/generators/*.sql'), 't/lib/other_databases.sql' );
$node->safe_psql( 'postgres', <<"SQL" );
SELECT setseed(0.25);
CALL fill_samples();
INSERT INTO trials (suite, relation, filter, variables)
SELECT dialect || ' cases', "table"::regclass, filterlang.parse(filter, dialect), variables
FROM cases WHERE ids IS NOT NULL AND "table" IN ('people', 'articles') AND "only" IS DISTINCT FROM 'document';

INSERT INTO trials (suite, relation, filter, variables)
WITH languages AS (
    SELECT unnest(vendor_dialects()) AS dialect
    UNION SELECT substring(proname FROM '^random_(.*)_source\$') FROM pg_proc WHERE proname ~ '^random_(?!vendor).*_source\$'
    ORDER BY 1),
sources AS MATERIALIZED (SELECT dialect, random_source(dialect) AS source FROM languages, generate_series(1, $random_filters))
SELECT 'random ' || dialect, 'samples', filterlang.parse(source, dialect), random_variables()
FROM sources WHERE (filterlang.validate(source, dialect)).valid;

INSERT INTO trials (suite, relation, filter) SELECT 'edges', 'edges', lines(\$list\$$edges\$list\$)::filterlang.filter;
INSERT INTO trials (suite, relation, filter) SELECT 'nested', 'edges', lines(\$list\$$nested\$list\$)::filterlang.filter;
INSERT INTO trials (suite, relation, filter, described)
SELECT 'no relation', 'edges', lines(\$list\$$undescribed\$list\$)::filterlang.filter, false;
UPDATE trials SET truths = truths_here(trials);
DELETE FROM trials WHERE truths IS NULL AND relation <> 'edges'::regclass;
SQL

# A private MariaDB without networking, with the character set that Debian's packages configure.
my $directory = tempdir( CLEANUP => 1 );
my @server    = ( '--no-defaults', "--datadir=$directory/data", '--innodb-log-file-size=4M' );
my @client    = ( qw(mariadb --no-defaults --batch --skip-column-names --force --default-character-set=utf8mb4),
    "--socket=$directory/socket" );

local $ENV{PATH} = "$ENV{PATH}:/usr/sbin";
mkdir "$directory/data" or die "cannot make a data directory: $!\n";

my $mariadb = IPC::Run::start(
    [ 'mariadbd', @server, qw(--skip-networking --skip-grant-tables --character-set-server=utf8mb4), "--socket=$directory/socket" ],
    '>&', "$directory/log" );

END {
    local $? = 0;
    $mariadb->kill_kill if $mariadb;
}

for ( 1 .. 600 ) {
    last if IPC::Run::run( [ @client, '--execute=SELECT 1' ], '>&', \my $ignored );
    usleep(100_000);
}

my %commands = ( mariadb => \@client,                          sqlite => [ 'sqlite3', '-tabs', ':memory:' ] );
my %preludes = ( mariadb => 'CREATE DATABASE test; USE test;', sqlite => '.parameter init' );

# The trials, each with what the database answered.
sub run_trials {
    my ($database) = @_;

    if ( $database eq 'postgresql' ) {
        my $query = 'SELECT json_agg(t) FROM (SELECT suite, filter, truths, answer, refusal FROM trials, trial_here(trials)) t';

        return @{ JSON::PP->new->decode( $node->safe_psql( 'postgres', $query ) ) };
    }

    my $tables = $node->safe_psql( 'postgres',
        "SELECT copy_script('$database', relation) FROM (SELECT DISTINCT relation FROM trials) relations" );
    my $trials = JSON::PP->new->decode( $node->safe_psql( 'postgres', <<"SQL" ) );
SELECT json_agg(t) FROM (SELECT number, suite, filter, truths, script, refusal FROM trials, trial_script('$database', trials)) t
SQL
    my $script = join "\n", $preludes{$database}, $tables, map( { $_->{script} // () } @{$trials} ), q{};

    IPC::Run::run( $commands{$database}, \$script, \my $output, \my $errors );
    is( $errors, q{}, "$database runs every statement" );

    my %answers = map { split /\t/ } split /\n/, $output;

    $_->{answer} = $answers{ $_->{number} } // 'no answer' for @{$trials};
    return @{$trials};
}

for my $database (qw(mariadb sqlite postgresql)) {
    my %suites;

    push @{ $suites{ $_->{suite} } }, $_ for run_trials($database);
    for my $suite ( sort keys %suites ) {
        my @trials   = @{ $suites{$suite} };
        my @answered = grep { !$_->{refusal} } @trials;
        my @wrong    = grep { $_->{answer} ne $_->{truths} } @answered;
        my @refused  = map  { "$_->{filter}: $_->{refusal}" } grep { $_->{refusal} } @trials;

        is( join( "\n", map { "$_->{filter}: $_->{answer}, not $_->{truths}" } @wrong ),
            q{}, sprintf '%s agrees on %s (%d of %d answered)', $database, $suite, scalar @answered, scalar @trials );
        if ( $suite =~ /^random/ ) {
            cmp_ok( scalar @answered, '>', @trials / 6, "$database answers a share of $suite" );
        }
        else {
            cmp_ok( scalar @refused, '<=', $most_refused{$database}{$suite} // 0, "$database refuses no more of $suite" )
                or diag join "\n", @refused;
        }
    }
}

my $indexed = <<'SQL';
CREATE TABLE keyed (id integer PRIMARY KEY, u char(36) UNIQUE, other text);
INSERT INTO keyed VALUES (7, 'c4ca4238-a0b9-2382-0dcc-509a6f75849b', ''), (8, 'a', ''), (9, 'b', ''), (10, 'c', ''), (11, 'd', '');
SQL

for my $filter ( 'mongodb:{"id": 7}', 'mongodb:{"id": {"$in": [7, 8]}}', 'mongodb:{"id": {"$gt": 10}}', 'temba:filter.id=7',
    'odata:u eq c4ca4238-a0b9-2382-0dcc-509a6f75849b' )
{
    for my $database ( sort keys %commands ) {
        my $sql = $node->safe_psql( 'postgres', "SELECT with_values('$database', \$f\$$filter\$f\$)" );
        my $script = $database eq 'sqlite' ? "$indexed EXPLAIN QUERY PLAN" : "CREATE OR REPLACE DATABASE plans; USE plans; $indexed EXPLAIN";

        IPC::Run::run( $commands{$database}, \"$script SELECT * FROM keyed WHERE $sql;", \my $plan );
        like( $plan, qr/SEARCH keyed USING|\t(?:const|range)\t/, "$database uses an index for $filter" );
    }
}

$mariadb->kill_kill;
undef $mariadb;
done_testing();
