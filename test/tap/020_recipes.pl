#!/usr/bin/perl
# Each recipe in docs/recipes.md, as it is written there, against brute force on seeded random
# input.  Only its constants are changed.  The oracles use PostGIS alone, and no index.

use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $TRIALS = 25;
my $seed = $ENV{PMR_TEST_SEED} // 0;

srand $seed;

my $node = PostgreSQL::Test::Cluster->new('recipes');

$node->init(extra => ['--locale=C']);
$node->append_conf('postgresql.conf', "jit = off\nenable_seqscan = off\nclient_min_messages = warning");
$node->start;

# The last statement of the example under each heading.
my %recipes = slurp_file('docs/recipes.md') =~ /^\#\#[ ]([^\n]+)\n.*?^```sql\n(?:[^`]*;\n\n)?([^`]*);\n```/gmsx;

$node->safe_psql('postgres', "CREATE EXTENSION pmr CASCADE; SET test.seed = $seed;" . slurp_file('test/lib/generators.sql') . <<'SQL');
SELECT seed(33);
CREATE FUNCTION anywhere() RETURNS geometry LANGUAGE sql RETURN ST_Point(200 * random(), 200 * random(), 26918);

-- "scattered" is in general position, so that nothing ties. In "gridded", lines share vertices.
-- "mixed" adds points, and large polygons that overlap.
CREATE SCHEMA scattered;
CREATE TABLE scattered.roads AS
SELECT 'road ' || i AS name, random_choice('{main, lane, lane}'::text[]) AS kind,
       ST_MakeLine(ARRAY(SELECT ST_Translate(start, 60 * random() - 30, 60 * random() - 30) FROM generate_series(0, 1 + i % 4))) AS geom
FROM (SELECT i, anywhere() FROM generate_series(1, 120) AS i) AS road (i, start);
CREATE SCHEMA gridded;
CREATE TABLE gridded.roads AS
SELECT 'road ' || id AS name, kind, ST_SetSRID(ST_Force2D(geom), 26918) AS geom
FROM random_shapes(150, '{segment, line, multiline, polygon, holed}', extent => 8);
CREATE SCHEMA mixed;
CREATE TABLE mixed.roads AS
TABLE scattered.roads
UNION ALL SELECT 'zone ' || i, 'zone', ST_Buffer(anywhere(), 60 + 60 * random(), 2) FROM generate_series(1, 30) AS i
UNION ALL SELECT 'stop ' || i, 'stop', anywhere() FROM generate_series(1, 300) AS i
UNION ALL VALUES ('unknown', 'lane', NULL::geometry), ('empty', 'lane', 'SRID=26918;LINESTRING EMPTY');

SELECT format('CREATE INDEX ON %1$s.roads USING pmr (geom) WITH (threshold = 4);
               CREATE TABLE %1$s.pieces AS
               SELECT name, kind, r.geom AS whole, s.number, s.geom
               FROM %1$s.roads r, ST_DumpSegments(r.geom) WITH ORDINALITY AS s (path, geom, number)', map)
FROM unnest('{scattered, gridded, mixed}'::text[]) AS map \gexec

CREATE TABLE scattered.blocks AS
SELECT geom FROM ST_Dump((SELECT ST_Polygonize(ARRAY[ST_UnaryUnion(ST_Collect(geom))]) FROM scattered.roads));
CREATE TABLE fixes AS SELECT id, 360 * random() AS heading, anywhere() AS geom FROM generate_series(1, 200) AS id;
CREATE TABLE trails AS
SELECT name, ST_Transform(ST_Translate(ST_Scale(geom, 50, 50), 500000, 4428000), 4326) AS geom FROM scattered.roads;
CREATE INDEX ON trails USING pmr ((geom::geography));
ANALYZE;
SQL

sub anywhere { return sprintf 'POINT(%.6f %.6f)', rand 200, rand 200 }

# For each recipe: the maps, and a function that gives what to replace in it, and the oracle.
# Both queries' rows are compared as "shown", and are in no order.
my %checks = (
	'Snap points to roads' => {
		maps => ['scattered'],
		once => 1,
		shown => q{id, name, ST_AsText(snapped::geometry, 6), round(fraction::numeric, 9),
			CASE WHEN NOT EXISTS (SELECT FROM pieces WHERE ST_DWithin(ST_Points(geom), ST_SetSRID(snapped::geometry, 26918), 1e-9))
				 THEN side END},
		draw => sub {
			return ({}, <<~'SQL');
			SELECT f.id, name, ST_AsText(ST_ClosestPoint(s.geom, f.geom)) AS snapped, ST_LineLocatePoint(whole, f.geom) AS fraction,
				   CASE WHEN sin(ST_Azimuth(ST_StartPoint(s.geom), f.geom) - ST_Azimuth(ST_StartPoint(s.geom), ST_EndPoint(s.geom))) < 0
						THEN 'left' ELSE 'right' END AS side
			FROM fixes f, LATERAL (SELECT * FROM pieces ORDER BY ST_Distance(geom, f.geom) LIMIT 1) s
			SQL
		}
	},
	'Match by heading' => {
		maps => [qw(scattered mixed)],
		once => 1,
		draw => sub {
			return ({}, <<~'SQL');
			SELECT DISTINCT ON (f.id) f.id, name FROM fixes f, pieces s
			WHERE ST_Distance(s.geom, f.geom) <= 15
			  AND abs(mod((degrees(ST_Azimuth(ST_StartPoint(s.geom), ST_EndPoint(s.geom))) - heading + 540)::numeric, 360) - 180) < 30
			ORDER BY f.id, ST_Distance(s.geom, f.geom)
			SQL
		}
	},
	'The k nearest segments' => {
		maps => [qw(scattered mixed)],
		draw => sub {
			my ($point, $k) = (anywhere(), 1 + int rand 8);

			return ({ 'POINT(90 30)' => $point, 'LIMIT 3' => "LIMIT $k", 'OFFSET 3' => "OFFSET $k" }, <<~"SQL");
			SELECT name, number FROM pieces ORDER BY round(ST_Distance(geom, 'SRID=26918;$point')::numeric, 10), name, number LIMIT $k
			SQL
		}
	},
	'The nearest road of one class, within a distance' => {
		maps => [qw(scattered mixed)],
		draw => sub {
			my ($point, $distance) = (anywhere(), rand 20);

			return ({ 'POINT(90 30)' => $point, ', 500)' => ", $distance)" }, <<~"SQL");
			SELECT name FROM pieces, ST_Distance(geom, 'SRID=26918;$point') AS distance
			WHERE kind = 'main' AND distance <= $distance ORDER BY distance LIMIT 1
			SQL
		}
	},
	'The segments at a junction, and at their far ends' => {
		maps => ['gridded'],
		draw => sub {
			my $point = sprintf 'POINT(%d %d)', int(rand 17) - 8, int(rand 17) - 8;

			return ({ 'POINT(100 0)' => $point }, <<~"SQL");
			WITH s AS (SELECT name, number, ARRAY[ST_AsText(ST_StartPoint(geom)), ST_AsText(ST_EndPoint(geom))] AS ends FROM pieces)
			SELECT name, number, '$point' = ANY (ends) FROM s WHERE ends && ARRAY(SELECT unnest(ends) FROM s WHERE '$point' = ANY (ends))
			SQL
		}
	},
	'Roads in a flood plain' => {
		maps => [qw(scattered mixed)],
		shown => 'name, segment, round(from_fraction::numeric, 7), round(to_fraction::numeric, 7)',
		draw => sub {
			my ($x, $y) = (rand 200, rand 200);
			my $box = join ', ', $x, $y, $x + rand 50, $y + rand 50;

			return ({ '125, -10, 150, 10' => $box }, <<~"SQL");
			SELECT name, number AS segment, min(along) AS from_fraction, max(along) AS to_fraction
			FROM pieces s, ST_DumpPoints(ST_Intersection(s.geom, ST_MakeEnvelope($box, 26918))) AS p, ST_LineLocatePoint(s.geom, p.geom) AS along
			GROUP BY name, number
			SQL
		}
	},
	'The city block around a point' => {
		maps => ['scattered'],
		shown => 'round(area::numeric, 6)',
		draw => sub {
			my $point = anywhere();

			return ({ 'POINT(90 30)' => $point },
				"SELECT min(ST_Area(geom)) AS area FROM blocks WHERE ST_Intersects(geom, 'SRID=26918;$point')");
		}
	},
	'Metres on longitude and latitude' => {
		maps => ['scattered'],
		draw => sub {
			my $place = join q{ }, -75 + rand 0.1, 40 + rand 0.1;

			return ({ '-74.999 40.005' => $place }, <<~"SQL");
			SELECT name, round(distance)
			FROM trails, ST_Distance(geom::geography, 'POINT($place)'::geography, false) AS distance
			ORDER BY distance LIMIT 1
			SQL
		}
	});

# The rows of all the queries, each marked with its query's number.
sub rows_of
{
	my ($map, $shown, @queries) = @_;
	my @statements = map { "SELECT $_, $shown FROM ($queries[$_]) AS result;" } 0 .. $#queries;

	return [ sort split /\n/, $node->safe_psql('postgres', join "\n", "SET search_path = $map, public;", @statements) ];
}

sub check_recipe
{
	my ($title, $map) = @_;
	my $check = $checks{$title};
	my (@queries, @oracles);

	for (1 .. ($check->{once} ? 1 : $TRIALS))
	{
		my ($replacements, $oracle) = $check->{draw}->();
		my $query = $recipes{$title};

		for my $old (sort keys %{$replacements})
		{
			$query =~ s/\Q$old\E/$replacements->{$old}/g or BAIL_OUT("$title: the recipe has no $old");
		}
		push @queries, $query;
		push @oracles, $oracle;
	}

	my $want = rows_of($map, $check->{shown} // q{*}, @oracles);

	cmp_ok(scalar(grep { /[|]./ } @{$want}), '>=', 5, "$title, $map: brute force finds rows");
	is_deeply(rows_of($map, $check->{shown} // q{*}, @queries), $want, "$title, $map: the recipe finds the same");

	# This function plans queries of its own.
	return if $queries[0] =~ /pmr_enclosing_polygon/;
	like($node->safe_psql('postgres', "SET search_path = $map, public; EXPLAIN $queries[0]"),
		qr/(?:roads|trails)_\w+_idx/, "$title, $map: it uses the index");
	return;
}

is_deeply([ sort keys %recipes ], [ sort keys %checks ], 'every recipe has an oracle');
for my $title (sort keys %checks)
{
	check_recipe($title, $_) for @{ $checks{$title}{maps} };
}

done_testing();
