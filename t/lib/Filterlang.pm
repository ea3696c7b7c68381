package Filterlang;

# What the TAP tests share.

use strict;
use warnings;

use Exporter qw(import);
use PostgreSQL::Test::Cluster;

our @EXPORT_OK = qw(start_node load_test_data error_of);

# A running server with the extension in its postgres database.
sub start_node {
    my ( $name, %options ) = @_;
    my $node = PostgreSQL::Test::Cluster->new($name);

    $node->init( %options, extra => [ '--encoding=UTF8', '--locale=C.UTF-8' ] );
    $node->append_conf( 'postgresql.conf', "log_statement = none\njit = off" );
    $node->start;
    $node->safe_psql( 'postgres', 'CREATE EXTENSION filterlang' );
    return $node;
}

sub load_test_data {
    my ($node) = @_;

    $node->safe_psql( 'postgres', "\\i data/load.sql\n\\i sql/lib/helpers.sql" );
    return;
}

# The SQLSTATE and message of the first error, or the empty string.
sub error_of {
    my ( $node, $database, $sql ) = @_;
    my ( undef, undef, $error ) = $node->psql( $database, "\\set VERBOSITY verbose\n$sql" );

    return $error =~ /ERROR: +([^\n]*)/ ? $1 : $error;
}

1;
