#!/usr/bin/perl
# The recipes in docs/tools.md, as they are written there, under the real programs; and what that
# page says of ST_EstimatedExtent.  The oracle is a table with no index, and the plans are those
# that auto_explain logs for the programs' own queries.

use strict;
use warnings;

use Carp qw(croak);
use File::Path qw(make_path);
use IPC::Run;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

# Debian's modules are for Debian's Python, which need not be the first on the PATH.
my $PYTHON = '/usr/bin/python3';

my $node = PostgreSQL::Test::Cluster->new('tools');
my $page = slurp_file('docs/tools.md');
my $folder;

# osm2pgsql insists on UTF-8.
$node->init(extra => [qw(--locale=C --encoding=UTF8)]);
$node->append_conf('postgresql.conf', "autovacuum = off\njit = off\nshared_preload_libraries = 'postgis-3, auto_explain'");
$node->start;
$node->safe_psql('postgres', 'CREATE EXTENSION pmr CASCADE');

local $ENV{PGPORT} = $node->port;

# The code blocks under one heading of the page.
sub recipes
{
	my ($heading) = @_;
	my ($section) = $page =~ /^\#\# \Q$heading\E\n(.*?)^\#\# /ms or croak "no section $heading";

	return $section =~ /^```\w+\n(.*?)^```$/gms;
}

sub sql
{
	my ($sql) = @_;

	return $node->safe_psql('gis', $sql);
}

# Makes the database "gis" anew, and an empty folder to work in.
sub start_afresh
{
	my (%files) = @_;

	$node->safe_psql('postgres', 'DROP DATABASE IF EXISTS gis (FORCE); CREATE DATABASE gis STRATEGY file_copy TEMPLATE postgres');
	$folder = PostgreSQL::Test::Utils::tempdir();
	for my $name (keys %files)
	{
		make_path("$folder/$name" =~ s{/[^/]*$}{}r);
		append_to_file("$folder/$name", $files{$name});
	}
	return;
}

# Runs shell commands in that folder.  Returns their output, and what the server logged meanwhile.
sub shell
{
	my ($commands) = @_;
	my $log_start = -s $node->logfile;
	my ($output, $errors);

	local $ENV{PGOPTIONS} = '-c auto_explain.log_min_duration=0';
	IPC::Run::run([ qw(sh -ec), "cd '$folder'\n$commands" ], \undef, \$output, \$errors)
	  or croak "failed: $commands\n$errors";
	chomp $output;
	return ($output, slurp_file($node->logfile, $log_start));
}

sub output_of
{
	my (@command) = @_;
	my $output = q{};

	return eval { IPC::Run::run(\@command, \undef, '>&', \$output) } ? $output : q{};
}

sub need_modules
{
	my (@modules) = @_;
	my $probe = 'import importlib.util, sys; print(all(map(importlib.util.find_spec, sys.argv[1:])))';

	plan skip_all => "$PYTHON lacks one of: @modules" if output_of($PYTHON, '-c', $probe, @modules) !~ /^True/;
	return;
}

# The access methods of the spatial indexes on the tables whose names match.
sub methods
{
	my ($tables) = @_;

	return sql(
		qq{
		SELECT string_agg(amname, ' ' ORDER BY amname)
		FROM pg_index JOIN pg_class i ON i.oid = indexrelid JOIN pg_am am ON am.oid = i.relam
		WHERE indrelid::regclass::text ~ '^($tables)\$' AND amname <> 'btree'});
}

# Slanted roads on a grid, so that a box is not a road and no two are equally near the probe.
$node->safe_psql(
	'postgres', q{
	CREATE TABLE plain AS
	SELECT format('r%s_%s', x, y) AS name,
	       ST_SetSRID(ST_MakeLine(ST_Point(100 * x, 100 * y), ST_Point(100 * x + 70, 100 * y + 50)), 26918) AS geom
	FROM generate_series(0, 29) x, generate_series(0, 29) y});

my $PROBE  = 'SRID=26918;POINT(1013 1529)';
my $WINDOW = 'SRID=26918;POLYGON((1050 1000,1320 1000,1320 1210,1050 1210,1050 1000))';
my $rows   = $node->safe_psql('postgres', 'SELECT name, ST_AsEWKT(geom) FROM plain');

# For each search: the oracle's clauses, and the line of a plan in which pmr serves it.
my %SEARCHES = (
	intersects => [ "WHERE ST_Intersects(geom, '$WINDOW')",         qr/Index Cond: st_intersects/ ],
	box        => [ "WHERE geom && '$WINDOW'",                      qr/Index Cond: \S+ &&/ ],
	dwithin    => [ "WHERE ST_DWithin(geom, '$PROBE', 150)",        qr/Index Cond: st_dwithin/ ],
	distance   => [ "WHERE ST_Distance(geom, '$PROBE') <= 150",     qr/Index Cond: \(st_distance/ ],
	nearest    => [ "ORDER BY geom <-> '$PROBE' LIMIT 5",           qr/Order By: \S+ <->/ ],
	closest    => [ "ORDER BY ST_Distance(geom, '$PROBE') LIMIT 5", qr/Order By: st_distance/ ]);

# Two tests for each search.  The output has a line for each: its name, and the roads found.
sub check_searches
{
	my ($output, $log, @searches) = @_;
	my %found = $output =~ /^(\w+) (.*)$/mg;

	for my $search (@searches)
	{
		my ($clauses, $condition) = @{ $SEARCHES{$search} };
		my @want = split /\n/, sql("SELECT name FROM plain $clauses");
		my @got  = split q{ }, $found{$search} // q{};

		@want or croak "the oracle finds nothing for $search";
		is_deeply([ sort @got ], [ sort @want ], "$search finds the right rows");
		like($log, qr/Index Name: roads_pmr\n\s*$condition/, 'from the index');
	}
	return;
}

my $PYTHON_INPUT = <<"PYTHON";
PROBE, WINDOW = "$PROBE", "$WINDOW"
ROWS = [line.strip().split("|") for line in open("rows")]
PYTHON

my $DJANGO = $PYTHON_INPUT . <<'PYTHON';
import django
from django.conf import settings
from django.core.management import call_command

settings.configure(
    INSTALLED_APPS=["django.contrib.gis", "django.contrib.postgres", "town"],
    DATABASES={"default": {"ENGINE": "django.contrib.gis.db.backends.postgis", "NAME": "gis"}},
    DEFAULT_AUTO_FIELD="django.db.models.AutoField")
django.setup()
call_command("makemigrations", verbosity=0, skip_checks=False)
call_command("migrate", verbosity=0)
call_command("makemigrations", "--check", verbosity=0)

from django.contrib.gis.db.models.functions import Distance, GeometryDistance
from django.contrib.gis.geos import GEOSGeometry
from django.db import connection
from town.models import PmrIndex, Road

probe, window, roads = GEOSGeometry(PROBE), GEOSGeometry(WINDOW), Road.objects
roads.bulk_create(Road(name=name, geom=geom) for name, geom in ROWS)
connection.cursor().execute("ANALYZE town_road")
for search, found in {
    "intersects": roads.filter(geom__intersects=window),
    "box": roads.filter(geom__bboverlaps=window),
    "dwithin": roads.filter(geom__dwithin=(probe, 150)),
    "distance": roads.filter(geom__distance_lte=(probe, 150)),
    "nearest": roads.order_by(GeometryDistance("geom", probe))[:5],
    "closest": roads.order_by(Distance("geom", probe))[:5],
}.items():
    print(search, *(road.name for road in found))
print("by_fields", PmrIndex(fields=["geom"], name="other").create_sql(Road, connection.schema_editor()))
PYTHON

my $GEOALCHEMY = $PYTHON_INPUT . <<'PYTHON';
from sqlalchemy import create_engine, text
from sqlalchemy.orm import Session
from models import Base, Road

engine = create_engine("postgresql+psycopg2:///gis")
Base.metadata.create_all(engine)
with Session(engine) as session:
    session.add_all(Road(name=name, geom=geom) for name, geom in ROWS)
    session.commit()
    session.execute(text("ANALYZE roads"))
    roads = session.query(Road)
    for search, found in {
        "intersects": roads.filter(Road.geom.ST_Intersects(WINDOW)),
        "box": roads.filter(Road.geom.intersects(WINDOW)),
        "dwithin": roads.filter(Road.geom.ST_DWithin(PROBE, 150)),
        "nearest": roads.order_by(Road.geom.distance_centroid(PROBE)).limit(5),
    }.items():
        print(search, *(road.name for road in found))
PYTHON

sub test_geodjango
{
	my ($migration, $models) = recipes('GeoDjango');

	need_modules(qw(django psycopg2));
	start_afresh(
		'rows'                              => $rows,
		'run.py'                            => $DJANGO,
		'town/__init__.py'                  => q{},
		'town/models.py'                    => $models,
		'town/migrations/__init__.py'       => q{},
		'town/migrations/0001_extension.py' => $migration);
	sql('DROP EXTENSION pmr CASCADE');

	my ($output, $log) = shell("$PYTHON run.py");
	is(methods('town_road'), 'pmr', 'the migrations make a pmr index, and no other');
	check_searches($output, $log, sort keys %SEARCHES);
	like($output, qr/^by_fields .* USING GIST/m, 'fields= would make a GiST index');
	return;
}

sub test_geoalchemy
{
	my ($models) = recipes('GeoAlchemy2');

	need_modules(qw(geoalchemy2 psycopg2));
	start_afresh('rows' => $rows, 'run.py' => $GEOALCHEMY, 'models.py' => $models);

	my ($output, $log) = shell("$PYTHON run.py");
	is(methods('roads'), 'pmr', 'create_all makes a pmr index, and no other');
	check_searches($output, $log, qw(intersects box dwithin nearest));
	return;
}

sub test_ogr2ogr
{
	my ($load) = recipes('ogr2ogr');

	plan skip_all => 'there is no ogr2ogr with a PostgreSQL driver'
	  if output_of(qw(ogr2ogr --formats)) !~ /^\s*PostgreSQL /m;
	start_afresh('roads.csv' => "name,WKT\n" . $rows =~ s/[|]SRID=\d+;(.*)/,"$1"/gr);
	shell("ogr2ogr roads.gpkg roads.csv -a_srs EPSG:26918 -nlt LINESTRING -select name\n$load");
	is(methods('roads'), 'pmr', 'the load leaves a pmr index, and no other');

	my ($csv, $log) = shell('ogr2ogr -f CSV /vsistdout/ PG:dbname=gis roads -spat 1050 1000 1320 1210');
	check_searches(join(q{ }, 'box', $csv =~ /r\d+_\d+/g), $log, 'box');

	shell('ogr2ogr -append PG:dbname=gis roads.gpkg -nln roads');
	is(methods('roads'), 'pmr', '-append keeps it');
	is(sql("SELECT count(*) FROM roads WHERE ST_DWithin(geom, '$PROBE', 30)"), 2, 'and adds to it');

	shell('ogr2ogr -overwrite PG:dbname=gis roads.gpkg -nln roads -lco SPATIAL_INDEX=NONE');
	is(methods('roads'), q{}, '-overwrite drops it');
	return;
}

# Way n runs between nodes 2n and 2n + 1, on a grid of 30 by 30 that starts at 10 E, 50 N.
sub osm_node
{
	my ($id, $place) = @_;
	my ($cell, $end) = (int($place / 2), $place % 2);

	return sprintf qq{<node id="%d" version="1" lon="%.4f" lat="%.4f"/>\n}, $id,
	  10 + ($cell % 30 + 0.7 * $end) / 1000, 50 + (int($cell / 30) + 0.5 * $end) / 1000;
}

sub osm_way
{
	my ($id) = @_;

	return sprintf qq{<way id="%d" version="1"><nd ref="%d"/><nd ref="%d"/>%s</way>\n}, $id, 2 * $id, 2 * $id + 1,
	  qq{<tag k="highway" v="residential"/><tag k="name" v="w$id"/>};
}

sub test_osm2pgsql
{
	my ($output) = @_;
	my ($style, $flex, $pgsql) = recipes('osm2pgsql');
	my ($import, $table, $column, $methods) =
	  $output eq 'flex' ? ($flex, 'roads', 'geom', 'pmr') : ($pgsql, 'planet_osm_line', 'way', 'pmr pmr pmr pmr');
	my ($major, $minor) = output_of(qw(osm2pgsql --version)) =~ /osm2pgsql version (\d+)[.](\d+)/;

	plan skip_all => 'there is no osm2pgsql 1.8 or later' if !$major || ($major == 1 && $minor < 8);

	# The change deletes way 310, and puts way 500 and a new one where it was.
	start_afresh(
		'roads.lua' => $style,
		'town.osm'  => join(q{},
			'<osm version="0.6">', (map { osm_node($_, $_) } 2 .. 1799), (map { osm_way($_) } 1 .. 899), '</osm>'),
		'change.osc' => join(q{},
			'<osmChange version="0.6"><modify>', osm_node(1000, 620), osm_node(1001, 621),
			'</modify><create>', osm_node(2000, 620), osm_node(2001, 621),
			'</create><delete><way id="310" version="2"/></delete><create>', osm_way(1000), '</create></osmChange>'));

	my $search = "SELECT name FROM $table WHERE ST_Intersects($column, "
	  . 'ST_Transform(ST_MakeEnvelope(10.0101, 50.0101, 10.0112, 50.0104, 4326), 3857)) ORDER BY name';
	my $check = sub {
		my ($step, @want) = @_;

		is(methods('roads|planet_osm_(point|line|polygon|roads)'), $methods, "$step leaves only pmr indexes");
		is(sql($search), join("\n", @want), 'a search finds the right rows');
		like(sql("EXPLAIN $search"), qr/PmrScan/, 'from the index');
	};

	shell($import);
	$check->('the import', qw(w310 w311));
	shell($import =~ s/town[.]osm\n.*/--append change.osc/sr);
	$check->('--append', qw(w1000 w311 w500));
	return;
}

# A table of points around 10 E, 50 N, as geometry and as geography.
sub test_extent
{
	start_afresh();
	sql(q{
		CREATE TABLE spots (geom geometry(Point, 4326), geog geography GENERATED ALWAYS AS (geom::geography) STORED);
		INSERT INTO spots SELECT ST_Point(10 + x / 20.0, 50 + y / 20.0, 4326) FROM generate_series(0, 20) x, generate_series(0, 20) y;
		INSERT INTO spots VALUES (ST_Point(30, 50, 4326));
		CREATE INDEX ON spots USING pmr (geom);
		CREATE INDEX ON spots USING pmr (geog)});

	my $east = q{SELECT round(ST_XMax(ST_EstimatedExtent('spots', 'geom'))::numeric, 3)};
	for my $column (qw(geom geog))
	{
		my (undef, $extent, $warning) = $node->psql('gis', "SELECT ST_EstimatedExtent('spots', '$column') IS NULL");

		is($extent, 't', "before ANALYZE there is no extent of $column");
		like($warning, qr/WARNING: +stats for "spots.$column" do not exist/, 'but a warning');
	}
	is(sql("ANALYZE spots; $east"), '11.005', 'after it, the extent has a margin and no outlier');
	is(sql("INSERT INTO spots VALUES (ST_Point(11.5, 50, 4326)); $east"), '11.005', 'nor a new row');
	like(sql("ANALYZE spots; $east"), qr/^11[.]50[78]$/, 'until the next');

	my $in_degrees = q{SELECT ST_EstimatedExtent('spots', 'geog')::geometry ~ ST_MakeEnvelope(10, 50, 11, 51)};
	my $is_new     = sql(q{SELECT string_to_array(substring(postgis_lib_version() FROM '^[0-9.]+'), '.')::int[] >= '{3,4,3}'});
	is(sql($in_degrees), $is_new, 'the extent of geography is in degrees, except under an old PostGIS');

	# A tile server's prepared statement, whose window is not known when it is planned.
	for my $column (qw(geom geog))
	{
		like(
			sql(qq{
				SET plan_cache_mode = force_generic_plan;
				PREPARE tile (int, int, int) AS SELECT * FROM spots WHERE $column && ST_Transform(ST_TileEnvelope(\$1, \$2, \$3), 4326);
				EXPLAIN EXECUTE tile (12, 2163, 1386)}),
			qr/spots_${column}_idx/,
			"a tile of $column comes from the index");
	}

	sql('CREATE INDEX ON spots USING gist (geom); CREATE INDEX ON spots USING gist (geog)');
	is(sql($east), '30.000', 'with GiST beside pmr, the extent has every row');
	is(sql($in_degrees), $is_new, 'and that of geography keeps its units');
	return;
}

subtest 'ST_EstimatedExtent'   => \&test_extent;
subtest 'GeoDjango'            => \&test_geodjango;
subtest 'GeoAlchemy2'          => \&test_geoalchemy;
subtest 'ogr2ogr'              => \&test_ogr2ogr;
subtest "osm2pgsql, $_ output" => \&test_osm2pgsql, $_ for qw(flex pgsql);

done_testing();
