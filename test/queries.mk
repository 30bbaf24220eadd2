# Tests by random queries.  docs/development.md describes them.

TEST_TARGETS += test-queries
TEST_PACKAGES += python3

.PHONY: test-queries test-sqlsmith

SEED = $(or $(PMR_TEST_SEED),0)
FIRST = 0
COUNT = 2000

# Preloading PostGIS spares each worker the time to load it. Autovacuum would change the plans.
QUERIES_SERVER = scripts/with-server -c shared_preload_libraries=postgis-3 -c autovacuum=off

test-queries:
	@scripts/need-packages $(SERVER_PACKAGES) python3
	$(QUERIES_SERVER) test/queries/run.py --seed=$(SEED) --first=$(FIRST) --count=$(COUNT) --match="$$MATCH"

DURATION = 60

# smith.py reads the log, where it needs each error's source and each crashed query in full.
test-sqlsmith:
	@scripts/need-packages $(SERVER_PACKAGES) python3 sqlsmith
	scripts/with-server -c log_error_verbosity=verbose -c 'log_line_prefix=[%p] ' -c track_activity_query_size=1MB \
		-c jit=off -c temp_file_limit=1GB test/queries/smith.py --seed=$(SEED) --seconds=$(DURATION)
