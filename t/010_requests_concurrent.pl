#!/usr/bin/perl
# query and serve, while another connection rewrites what they read. The cases are model-written.

use strict;
use warnings;

use lib 't/lib';
use Filterlang qw(start_node error_of);
use IPC::Run;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('requests_concurrent');

$node->safe_psql( 'postgres', <<'SQL' );
CREATE TABLE docs (id integer PRIMARY KEY);
CREATE TABLE embargoes (doc integer REFERENCES docs, n integer, spare integer);
CREATE VIEW embargo_list AS SELECT doc, n FROM embargoes;
CREATE TABLE parts (n integer) PARTITION BY LIST (n);
CREATE TABLE part_1 PARTITION OF parts FOR VALUES IN (1);
CREATE TABLE part_2 PARTITION OF parts FOR VALUES IN (2);
CREATE VIEW part_list AS SELECT n FROM parts;
CREATE TABLE changing (n text);
INSERT INTO docs VALUES (1), (2);
INSERT INTO embargoes VALUES (2, 1);
INSERT INTO parts VALUES (1), (2);
SQL

# A psql that runs in the background, under a name that pg_stat_activity shows.
sub connection {
    my ($name) = @_;
    my %psql = ( in => q{}, out => q{} );

    $psql{process} = IPC::Run::start(
        [ 'psql', '-XAtq', '-v', 'VERBOSITY=verbose', '-d', $node->connstr('postgres') . " application_name=$name" ],
        '<', \$psql{in}, '>&', \$psql{out}, IPC::Run::timeout($PostgreSQL::Test::Utils::timeout_default)
    );
    return \%psql;
}

sub send_sql {
    my ( $psql, $sql ) = @_;

    $psql->{in} .= "$sql\n";
    $psql->{process}->pump_nb while length $psql->{in};
    return;
}

# What the reader prints, or the SQLSTATE of its error, if it has to wait for the change to commit.
sub during {
    my ( $change, $read, $preparation ) = @_;
    my $writer = connection('writer');
    my $reader = connection('reader');

    # A backend's first use of a row type waits for the table's lock, before the statement has a snapshot.
    send_sql( $reader, "SELECT FROM filterlang.query(NULL::$_, NULL, 'postgrest');" )
      for qw(docs embargoes embargo_list parts part_list changing);
    send_sql( $reader, $preparation ) if defined $preparation;
    send_sql( $reader, '\\echo ready' );
    $reader->{process}->pump until $reader->{out} =~ /ready\n/;
    $reader->{out} = q{};

    send_sql( $writer, "BEGIN; $change\n\\echo changed" );
    $writer->{process}->pump until $writer->{out} =~ /changed/;
    BAIL_OUT( $writer->{out} ) if $writer->{out} =~ /ERROR/;
    send_sql( $reader, "$read;\n\\q" );
    $node->poll_query_until( 'postgres',
        q{SELECT count(*) = 1 FROM pg_stat_activity WHERE application_name = 'reader' AND wait_event_type = 'Lock'} )
      or BAIL_OUT('the reader did not wait');
    send_sql( $writer, "COMMIT;\n\\q" );
    $_->{process}->finish for $writer, $reader;
    chomp $reader->{out};
    return $reader->{out} =~ /ERROR: +(\w{5})/ ? $1 : $reader->{out};
}

my $rewrite   = 'ALTER TABLE embargoes ALTER spare TYPE integer USING spare + 0;';
my $reload    = 'TRUNCATE part_2; INSERT INTO parts VALUES (2);';
my $no_embargo = q{'filter[embargoes][_none][n][_gt]=0'};

for my $case (
    [ 'query: the table',       $rewrite, q{SELECT count(*) FROM filterlang.query(NULL::embargoes, '', 'postgrest')},    1 ],
    [ 'query: under a view',    $rewrite, q{SELECT count(*) FROM filterlang.query(NULL::embargo_list, '', 'postgrest')}, 1 ],
    [ 'query: a related table', $rewrite, qq{SELECT id FROM filterlang.query(NULL::docs, $no_embargo, 'directus')},      1 ],
    [ 'query: a partition',     $reload,  q{SELECT count(*) FROM filterlang.query(NULL::parts, '', 'postgrest')},        2 ],
    [
        'query: the calling statement\'s own writes stay unseen', $rewrite,
        q{WITH added AS (INSERT INTO docs VALUES (3) RETURNING '' AS nothing) }
          . qq{SELECT count(*) FROM added, filterlang.query(NULL::docs, $no_embargo || nothing, 'directus'); }
          . q{DELETE FROM docs WHERE id = 3}, 1
    ],
    [
        'query: REPEATABLE READ asks for a retry', $rewrite,
        q{BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM filterlang.query(NULL::embargoes, '', 'postgrest')}, '40001'
    ],
    [
        'query: REPEATABLE READ keeps its snapshot if nothing was rewritten', 'LOCK docs; INSERT INTO docs VALUES (4);',
        q{BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM filterlang.query(NULL::docs, '', 'postgrest'); }
          . q{COMMIT; DELETE FROM docs WHERE id = 4}, 2
    ],
    [
        'query: REPEATABLE READ reads a table that was rewritten with its history', 'CLUSTER docs USING docs_pkey;',
        q{BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM filterlang.query(NULL::docs, '', 'postgrest')}, 2
    ],
    [
        'query: a partition under a view is replaced by a new one',
        'DROP TABLE part_2; CREATE TABLE part_2 PARTITION OF parts FOR VALUES IN (2); INSERT INTO parts VALUES (2);',
        q{SELECT count(*) FROM filterlang.query(NULL::part_list, '', 'postgrest')}, 2
    ],
    [ 'serve: under a view',    $rewrite, q{SELECT body FROM filterlang.serve('embargo_list', 'postgrest', 'GET', 'select=n')}, '[{"n":1}]' ],
    [ 'serve: a related table', $rewrite, qq{SELECT body FROM filterlang.serve('docs', 'directus', 'GET', $no_embargo)}, '{"data":[{"id":1}]}' ],
    [
        'serve: a count under a view', $rewrite,
        q{SELECT body FROM filterlang.serve('embargo_list', 'directus', 'GET', 'limit=0&meta=filter_count')},
        '{"data":[],"meta":{"filter_count":1}}'
    ],
    [
        'serve: a partition that only the total reads', $reload,
        q{SELECT body FROM filterlang.serve('parts', 'directus', 'GET', 'filter[n]=1&meta=total_count')},
        '{"data":[{"n":1}],"meta":{"total_count":2}}'
    ],
  )
{
    my ( $name, $change, $read, $wanted ) = @{$case};

    is( during( $change, $read ), $wanted, $name );
}

# The statement has been parsed with the old type, so it fails only if it uses that column.
my $widen   = 'ALTER TABLE embargoes ALTER spare TYPE bigint;';
my $through = q{FROM filterlang.query(NULL::embargoes, '', 'postgrest')};

for my $case (
    [ "SELECT count(*) $through",                1 ],
    [ "SELECT doc $through",                     2 ],
    [ "SELECT count(*) $through GROUP BY spare", '42804' ],
    [ 'EXECUTE kept', 2, "PREPARE kept AS SELECT doc $through; EXECUTE kept;" ],
  )
{
    my ( $read, $wanted, $preparation ) = @{$case};

    is( during( $widen, $read, $preparation ), $wanted, "while a column's type changes: $read" );
    $node->safe_psql( 'postgres', 'ALTER TABLE embargoes ALTER spare TYPE integer' );
}

# Frozen rows are visible to every snapshot, and this integer would be read as the length of a text.
for my $read ( q{SELECT md5(n) FROM filterlang.query(NULL::changing, '', 'postgrest')},
    q{SELECT md5((filterlang.query(NULL::changing, '', 'postgrest')).n)} )
{
    $node->safe_psql( 'postgres', 'ALTER TABLE changing ALTER n TYPE text' );
    is(
        during( "TRUNCATE changing; ALTER TABLE changing ALTER n TYPE integer USING 0; COPY changing FROM STDIN FREEZE;\n2147483644\n\\.", $read ),
        '42804', "a row type that changes is an error: $read"
    );
}
is( during( 'DROP TABLE changing;', q{SELECT count(*) FROM filterlang.query(NULL::changing, '', 'postgrest')} ),
    '42P01', 'a table that is dropped' );

$node->safe_psql( 'postgres', <<'SQL' );
CREATE TABLE changing ();
CREATE TABLE films (id integer PRIMARY KEY);
CREATE TABLE actors (id integer PRIMARY KEY);
CREATE TABLE roles (film integer REFERENCES films, actor integer REFERENCES actors, PRIMARY KEY (film, actor));
CREATE VIEW report AS SELECT count(*) FROM roles;
SQL
is(
    during( 'DROP VIEW report;', q{SELECT status FROM filterlang.serve('films', 'postgrest', 'GET', 'select=actors(*)')},
        'SET filterlang.serve_features = embed;' ),
    200, 'a view over a junction that is dropped'
);

# The planner runs a policy's immutable function, before the table is scanned.
like( error_of( $node, 'postgres', <<'SQL' ), qr/^55006: /, 'the row type cannot change within the session' );
CREATE ROLE keeper;
CREATE TABLE kept (n text);
CREATE FUNCTION retype() RETURNS boolean LANGUAGE plpgsql AS 'BEGIN ALTER TABLE kept ALTER n TYPE integer USING 0; RETURN true; END';
CREATE FUNCTION folded() RETURNS boolean IMMUTABLE LANGUAGE plpgsql AS 'BEGIN RETURN retype(); END';
CREATE POLICY p ON kept USING (folded());
ALTER TABLE kept ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY, OWNER TO keeper;
SET ROLE keeper;
SELECT md5(n) FROM filterlang.query(NULL::kept, '', 'postgrest');
SQL

done_testing();
