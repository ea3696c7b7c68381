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

$node->safe_psql( 'postgres', <<'SQL' );
SET search_path = public, "Geo Things";
CREATE TABLE mixed (id integer, shape geometry);
INSERT INTO mixed VALUES (1, 'POINT(1 1)'), (2, 'SRID=4326;POINT(1 1)'), (3, 'SRID=4326;LINESTRING(50 50, 60 60)'),
    (4, ST_Transform('SRID=4326;POINT(1 1)'::geometry, 3857)), (5, 'SRID=4326;LINESTRING(1.2 1.2, 1.8 1.8)'), (6, 'POINT EMPTY');
CREATE TABLE zoned (utm geometry(Point, 32631));
SQL

sub crs { my ($name) = @_; return qq("crs": {"type": "name", "properties": {"name": "$name"}}) }

sub finds {
    my ( $table, $column, $operator, $geometry, $ids ) = @_;
    my $kind  = $table eq 'places' ? q{'table'} : 'NULL';
    my $block = qq({"$column": {"$operator": $geometry}} ==> id = ANY (''{$ids}''));

    return is( $node->safe_psql( 'postgres', "SELECT agree('$table', 'likha', '$block', $kind)" ), '1 filters agree', $block );
}

my $in_metres = '{"type": "Polygon", ' . crs('EPSG:3857') . ', "coordinates": [[[0, 0], [5e5, 0], [0, 5e5], [0, 0]]]}';
my @squares   = ( '[[[0, 0], [2, 0], [2, 2], [0, 2], [0, 0]]]', '[[[0.5, 0.5], [3, 0.5], [3, 3], [0.5, 3], [0.5, 0.5]]]' );
my $collection =
  '{"type": "GeometryCollection", "geometries": [' . join( ', ', map { qq({"type": "Polygon", "coordinates": $_}) } @squares ) . ']}';
my $overlapping = qq({"type": "MultiPolygon", "coordinates": [$squares[0], $squares[1]]});
my $empty       = '{"type": "MultiPolygon", "coordinates": []}';
my $nested      = qq({"type": "GeometryCollection", "geometries": [$empty, {"type": "GeometryCollection", "geometries": [$triangle]}]});

# Row 4 is in another reference system, which a column that declares none cannot be searched in.
finds( 'mixed', 'shape', '_intersects',       $triangle,  '1, 2, 5' );
finds( 'mixed', 'shape', '_nintersects',      $triangle,  '3, 6' );
finds( 'mixed', 'shape', '_nintersects_bbox', $triangle,  '3, 6' );
finds( 'mixed', 'shape', '_intersects',       $in_metres, '1, 2, 4, 5' );
finds( 'mixed', 'shape', '_intersects',       $_,         '1, 2, 5' ) for $collection, $overlapping, $nested;
finds( 'mixed', 'shape', '_intersects',       $_,         '' )        for $empty, '{"type": "GeometryCollection", "geometries": []}';
for my $column (qw(globe mercator)) {
    finds( 'places', $column, '_intersects',  $_,     '1' ) for $in_metres, $collection, $nested;
    finds( 'places', $column, '_nintersects', $empty, '1, 2, 3' );
}

is( $node->safe_psql( 'postgres', <<"SQL" ), 't', 'documents whose parts overlap' );
SELECT bool_and(filterlang.matches(jsonb_build_object('at', at), 'likha:{"at": {"_intersects": {"type": "Point", "coordinates": [1, 1]}}}') IS TRUE)
FROM unnest(ARRAY['$collection', '$overlapping', '$nested']::jsonb[]) at;
SQL

# The answer is the one in the value's own system, whatever the column's.
$node->safe_psql( 'postgres', <<'SQL' );
SET search_path = public, "Geo Things";
SELECT setseed(0.3);
CREATE TABLE wells AS
SELECT id, point::geometry AS degrees, ST_Transform(point, 5070)::geometry(Point, 5070) AS albers,
    ST_Transform(point, 32614)::geometry(Point, 32614) AS utm, ST_Transform(point, 3413)::geometry(Point, 3413) AS polar,
    ST_Transform(ST_Expand(point, 0.2), 5070)::geometry(Polygon, 5070) AS plot
FROM (SELECT id, ST_Point(-125 + 55 * random(), 25 + 30 * random(), 4326) AS point FROM generate_series(1, 2000) id) random;
CREATE INDEX by_albers ON wells USING gist (albers);
CREATE INDEX by_plot ON wells USING gist (plot);
ANALYZE wells;
SQL
for my $box ( '-125, 28, -66, 49', '-180, -90, 180, 90', '-100, 40, -97, 42', '-180, 45, 180, 90', '0, 0, 100, 1' ) {
    for my $column (qw(albers utm polar plot)) {
        my $condition = qq{"Geo Things".ST_Intersects("Geo Things".ST_Transform($column, 4326), "Geo Things".ST_MakeEnvelope($box, 4326))};

        is( $node->safe_psql( 'postgres', <<"SQL" ), '2 filters agree', "$column in the box $box" );
SELECT agree('wells', 'cql2', 'S_INTERSECTS($column, BBOX($box)) ==> $condition
    S_DISJOINT($column, BBOX($box)) ==> NOT $condition', 'table');
SQL
    }
}
is( $node->safe_psql( 'postgres', <<"SQL" ), "by_$_", "a small box on $_ uses the index" ) for qw(albers plot);
SELECT indexes_used(\$\$SELECT * FROM wells w WHERE filterlang.row_matches(w, 'cql2:S_WITHIN($_, BBOX(-100, 40, -99, 41))')\$\$);
SQL

my $projected = '{"type": "Polygon", ' . crs('EPSG:5070')
  . ', "coordinates": [[[-2e6, 1e6], [2e6, 1e6], [2e6, 2.5e6], [-2e6, 2.5e6], [-2e6, 1e6]]]}';

is( $node->safe_psql( 'postgres', <<"SQL" ), '1 filters agree', 'a projected value on rows and documents in degrees' );
SELECT agree('wells', 'likha', '{"degrees": {"_intersects": $projected}} ==> "Geo Things".ST_Intersects(albers, "Geo Things".ST_MakeEnvelope(-2e6, 1e6, 2e6, 2.5e6, 5070))' );
SQL

my $world       = '{"type": "Polygon", "coordinates": [[[-180, -90], [180, -90], [180, 90], [-180, 90], [-180, -90]]]}';
my $swapped     = '{"type": "Point", "coordinates": [40, -120]}';
my $strange_crs = '{"type": "Point", ' . crs('mars') . ', "coordinates": [1, 1]}';

for my $case (
    [ 'places', 'mercator', $swapped,                                       'latitude that is not between' ],
    [ 'places', 'globe',    $swapped,                                       'latitude that is not between' ],
    [ 'places', 'globe',    $world,                                         'cannot be used as a geography' ],
    [ 'places', 'shape',    $strange_crs =~ s/mars/EPSG:999/r,              'cannot be used in SRID 4326' ],
    [ 'places', 'shape',    $strange_crs,                                   'must name a reference system' ],
    [ 'places', 'shape',    $triangle =~ s/\[0, 0\]\]\]/[0, 1]]]/r,         'a ring must end' ],
    [ 'places', 'shape',    '{"type": "LineString", "coordinates": [[1, 1]]}', 'a line needs at least 2' ],
    [ 'places', 'shape',    '{"type": "Point", "coordinates": [1, "x"]}',   'a coordinate must be a number' ],
    [ 'places', 'shape',    '{"type": "Circle"}',                           '"Circle" is no type' ],
    [ 'places', 'shape',    '{"type": "Feature", "geometry": null}',        'has no geometry' ],
  )
{
    my ( $table, $column, $geometry, $cause ) = @{$case};
    my $rule = qq({"$column": {"_intersects": $geometry}});

    like( $node->safe_psql( 'postgres', <<"SQL" ), qr/^22023\|.*\Q$cause\E.*\|400$/, "$column: $cause" );
SELECT code, message, (filterlang.serve('$table', 'directus', 'GET', 'filter=$rule')).status
FROM filterlang.validate('$rule', 'directus', '$table');
SQL
}
is( error_of( $node, 'postgres', qq(SELECT 'likha:{"at": {"_intersects": $strange_crs}}'::filterlang.filter) ),
    '', 'a stored filter loads whatever its crs' );

$node->safe_psql( 'postgres', <<'SQL' );
ALTER FUNCTION "Geo Things".st_geomfromgeojson(text) RENAME TO renamed;
CREATE FUNCTION "Geo Things".st_geomfromgeojson(text) RETURNS integer RETURN 1;
SQL
like( error_of( $node, 'postgres', $point_in_document ), qr/^0A000: this PostGIS has no function/, 'a function that is not its own' );
$node->safe_psql( 'postgres', 'ALTER EXTENSION postgis ADD FUNCTION "Geo Things".st_geomfromgeojson(text)' );
like( error_of( $node, 'postgres', $point_in_document ), qr/^0A000: this PostGIS has no function/, 'one of another result type' );

done_testing();
