# Tests by random queries.  docs/development.md describes them.

TEST_PACKAGES += python3

.PHONY: test-queries

SEED = $(or $(PMR_TEST_SEED),0)
FIRST = 0
COUNT = 2000

# Preloading PostGIS spares each worker the time to load it. Autovacuum would change the plans.
QUERIES_SERVER = scripts/with-server -c shared_preload_libraries=postgis-3 -c autovacuum=off

test-queries:
	@scripts/need-packages $(SERVER_PACKAGES) python3
	$(QUERIES_SERVER) test/queries/run.py --seed=$(SEED) --first=$(FIRST) --count=$(COUNT) --match="$$MATCH"
