# The programs that test/tap/014_tools.pl runs.  It skips any that is missing.

TEST_PACKAGES += gdal-bin osm2pgsql python3-django python3-geoalchemy2 python3-psycopg2
