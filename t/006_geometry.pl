#!/usr/bin/perl
# The geometry operators, on a PostGIS that is outside search_path.

use strict;
use warnings;

use lib 't/lib';
use Filterlang qw(start_node load_test_data error_of);
use Test::More;

my $node = start_node('geometry');
my $point_in_document =
  q{SELECT filterlang.matches('{}', 'likha:{"at": {"_intersects": {"type": "Point", "coordinates": [0, 0]}}}')};

like( error_of( $node, 'postgres', $point_in_document ), qr/^0A000: geometry operators need PostGIS/, 'without PostGIS' );

load_test_data($node);
$node->safe_psql( 'postgres', <<'SQL' );
CREATE SCHEMA "Geo Things";
CREATE EXTENSION postgis SCHEMA "Geo Things";
SET search_path = public, "Geo Things";
CREATE TABLE places (id integer, shape geometry, globe geography, mercator geometry(Point, 3857), extra jsonb, name text);
INSERT INTO places
SELECT id, point, point, ST_Transform(point, 3857), jsonb_build_object('at', ST_AsGeoJSON(point)::jsonb)
FROM (VALUES (1, 1, 1), (2, 6, 6), (3, 50, 50), (4, NULL, NULL)) v (id, x, y), ST_SetSRID(ST_Point(x, y), 4326) point;
CREATE INDEX by_shape ON places USING gist (shape);
CREATE INDEX by_globe ON places USING gist (globe);
CREATE INDEX by_mercator ON places USING gist (mercator);
SQL

# It holds the first point, and its bounding box the second too.
my $triangle = '{"type": "Polygon", "coordinates": [[[0, 0], [10, 0], [0, 10], [0, 0]]]}';
my %found_by = ( intersects => '1', nintersects => '2, 3', intersects_bbox => '1, 2', nintersects_bbox => '3' );

sub agrees {
    my ( $filter, $ids, $kind ) = @_;

    return is( $node->safe_psql( 'postgres', "SELECT agree('places', 'likha', '$filter ==> id IN ($ids)', $kind)" ),
        '1 filters agree', $filter );
}

for my $operator ( sort keys %found_by ) {
    my $test = qq({"_$operator": $triangle});

    agrees( qq({"shape": $test}),         $found_by{$operator}, 'NULL' );
    agrees( qq({"extra": {"at": $test}}), $found_by{$operator}, 'NULL' );
    for my $column (qw(shape globe mercator)) {
        my $filter = qq({"$column": $test});

        agrees( $filter, $found_by{$operator}, q{'table'} );
        next if $operator =~ /^n/;
        is( $node->safe_psql( 'postgres', <<"SQL" ), "by_$column", 'uses the GiST index' );
SET enable_seqscan = off;
SELECT indexes_used(\$\$SELECT * FROM places p WHERE filterlang.row_matches(p, 'likha:$filter')\$\$);
SQL
    }
}

agrees( qq({"shape": {"_intersects": {"type": "Feature", "properties": {}, "geometry": $triangle}}}), 1, 'NULL' );
agrees( qq(filter[shape][_intersects]=$triangle),                                                     1, 'NULL' );
agrees( 'filter[shape][_intersects][type]=Point' . '&filter[shape][_intersects][coordinates][]=6' x 2, 2, 'NULL' );
agrees( qq({"shape": {"_intersects": {"type": "GeometryCollection", "geometries": [$triangle]}}}),    1, 'NULL' );

is( $node->safe_psql( 'postgres', <<"SQL" ), "t\nunknown\nunknown", 'a Feature in a document, and what is no geometry' );
SELECT coalesce(left(filterlang.matches(jsonb_build_object('at', at), 'likha:{"at": {"_intersects": $triangle}}')::text, 1), 'unknown')
FROM unnest(ARRAY['{"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 1]}}', '{"type": "Point"}', '7']::jsonb[]) at;
SQL
like( error_of( $node, 'postgres', qq(SELECT filterlang.to_sql('likha:{"name": {"_intersects": $triangle}}', 'places')) ),
    qr/^42804/, 'a column of another type' );

done_testing();
