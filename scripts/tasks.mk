# The targets beyond building and installing. Each gets the packages that it needs, and none
# touches the system's PostgreSQL installation or clusters.

# @PG@ stands for PostgreSQL's major version.
BUILD_PACKAGES = gcc libc6-dev postgresql-server-dev-@PG@
SERVER_PACKAGES = $(BUILD_PACKAGES) postgresql-@PG@ postgresql-@PG@-postgis-3
MAP_PACKAGES = $(SERVER_PACKAGES) gdal-bin
PGTAP_PACKAGES = postgresql-@PG@-pgtap libtap-parser-sourcehandler-pgtap-perl
TEST_PACKAGES = $(MAP_PACKAGES) $(PGTAP_PACKAGES) libipc-run-perl postgresql-@PG@-pgrouting
LINT_PACKAGES = $(BUILD_PACKAGES) git clang-format clang-tidy shellcheck libperl-critic-perl

# Each suite's makefile adds its targets to TEST_TARGETS and its packages to TEST_PACKAGES.
TEST_TARGETS = test-regress test-pgtap
include test/safety.mk
include test/queries.mk
include test/tools.mk

.PHONY: demo bench dist deb test test-regress test-pgtap test-maps test-install test-upgrade test-pg-upgrade lint format

demo:
	@scripts/need-packages $(MAP_PACKAGES)
	@scripts/with-server -c shared_buffers=512MB demo/run "$$PMR_DEMO_DATA"

# MAPS names a folder of GeoPackages, and ONLY some of the files in bench/.
SHARED_BUFFERS = 2GB
BENCH_SETTINGS = -c shared_buffers=$(SHARED_BUFFERS) -c max_wal_size=8GB

bench:
	@scripts/need-packages $(MAP_PACKAGES) procps
	@scripts/with-server $(BENCH_SETTINGS) bench/run "$$MAPS" $(ONLY)

META.json: FORCE
	@sed -i '/"meta-spec"/,/}/!s/"version": "[^"]*"/"version": "$(EXTVERSION)"/' $@

dist:
	@scripts/need-packages git zip
	@scripts/package dist $(EXTVERSION)

deb:
	@scripts/need-packages git build-essential debhelper postgresql-server-dev-all
	@scripts/package deb $(EXTVERSION)

test-install: dist
	@scripts/need-packages $(SERVER_PACKAGES) unzip
	test/install archive pmr-$(EXTVERSION).zip

# FROM names the commit of an earlier release. This one is 0.1.0.
FROM = c05182314ef0cc9491d8715e14a92e2173cc2265

# The second goes on to pg_upgrade, to PostgreSQL MAJOR.
test-upgrade test-pg-upgrade:
	@scripts/need-packages $(SERVER_PACKAGES) $(PGTAP_PACKAGES) git
	test/upgrade/run $(FROM) $(if $(filter test-pg-upgrade,$@),$(MAJOR))

# One suite at a time, because they share the build; and all of them, though one fails.
test:
	@scripts/need-packages $(TEST_PACKAGES)
	@$(MAKE) --no-print-directory -j1 --keep-going $(TEST_TARGETS)

test-regress:
	scripts/with-server sh -c '"$$PG_REGRESS" --bindir= $(REGRESS_OPTS) $(REGRESS)' \
		|| { head -n 200 regression.diffs; false; }

PGTAP_FILES = $(if $(TESTS),$(TESTS:%=test/pgtap/%.sql),$(sort $(wildcard test/pgtap/*.sql)))

test-pgtap:
	scripts/with-server sh -c \
		'psql -Xq -c "CREATE EXTENSION postgis; CREATE EXTENSION pmr; CREATE EXTENSION pgtap" \
		&& pg_prove --timer $(PGTAP_FILES)'

test-maps:
	$(if $(MAPS),,$(error Name the folder of maps: make test-maps MAPS=folder))
	@scripts/need-packages $(TEST_PACKAGES)
	scripts/with-server test/maps/run "$$MAPS"

lint:
	@scripts/need-packages $(LINT_PACKAGES)
	@$(MAKE) --no-print-directory lint-only

# All that the targets in .ci/run would install for themselves.
.PHONY: ci-packages
ci-packages:
	@scripts/need-packages $(TEST_PACKAGES) $(LINT_PACKAGES) mypy rsync zip unzip clang libclang-rt-dev

# A make of its own, because PostgreSQL's flags are known only once its packages are there.
.PHONY: lint-only
lint-only:
	@CC='$(CC)' CFLAGS='$(CFLAGS)' CPPFLAGS='$(CPPFLAGS)' scripts/lint $(FILES)

format:
	@scripts/need-packages git clang-format
	@scripts/lint --format $(FILES)
