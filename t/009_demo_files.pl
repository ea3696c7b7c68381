#!/usr/bin/perl
# The demo reads JSON as people and Windows save it.

use strict;
use warnings;

use lib 't/lib';
use Encode     qw(encode);
use Filterlang qw(start_node);
use IPC::Run;
use PostgreSQL::Test::Utils;
use Test::More;

local $ENV{PGCLIENTENCODING} = 'UTF8';

my $node      = start_node('demo');
my $directory = PostgreSQL::Test::Utils::tempdir;

# The documents in a file of these bytes, or the complaint about it.
sub read_file_of {
    my ($bytes) = @_;

    unlink "$directory/in";
    append_to_file( "$directory/in", $bytes );
    my $complaint;

    IPC::Run::run( [ 'examples/demo/to_utf8', "$directory/in", "$directory/out" ], '2>', \$complaint )
      or return $complaint;

    my ( undef, $documents, $error ) = $node->psql( 'postgres', <<"SQL" );
BEGIN;
\\set file '$directory/out'
\\set name 'mine.json'
\\i examples/demo/load_file.sql
SELECT doc FROM documents ORDER BY position;
SQL
    return $error || $documents;
}

my @documents = ( qq({"a": "\x{E9}"}), '{"a": 2}' );
my $wanted    = encode( 'UTF-8', join "\n", @documents );
my %text_of   = (
    array => "[\r\n" . join( ",\r\n", @documents ) . "\r\n]\r\n",
    lines => join( "\r\n\r\n", @documents ) . "\r\n",
);

for my $form ( sort keys %text_of ) {
    for my $encoding (qw(UTF-8 UTF-16LE UTF-16BE)) {
        is( read_file_of( encode( $encoding, $text_of{$form} ) ),           $wanted, "$form in $encoding" );
        is( read_file_of( encode( $encoding, "\x{FEFF}$text_of{$form}" ) ), $wanted, 'with a byte-order mark' );
    }
}
like( read_file_of( encode( 'cp1252', $text_of{array} ) ), qr/not valid UTF-8 at line 2/, 'a code page is named' );
like( read_file_of(qq({"a": 1}\n{"a": }\n)), qr/line 2 of mine.json is not valid JSON/, 'a bad line is named' );
like( read_file_of(qq([\n{"a": 1},\n])),     qr/mine.json is not valid JSON.*line 3/s,  'a bad array is named' );

done_testing();
