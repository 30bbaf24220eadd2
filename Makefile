# "make && make install" builds and installs the extension, as with any PGXS module.
# The other targets are in scripts/tasks.mk, and docs/development.md describes them.

EXTENSION = pmr
# pmr.control is the one place that states the version.
EXTVERSION := $(shell sed -n "s/^default_version = '\(.*\)'/\1/p" pmr.control)

MODULE_big = pmr
OBJS = $(patsubst %.c,%.o,$(sort $(wildcard src/*.c src/*/*.c)))
DATA_built = sql/pmr--$(EXTVERSION).sql

# To "make demo", DATA is the user's map. To PGXS it is the upgrade scripts to install.
export PMR_DEMO_DATA := $(if $(filter command line,$(origin DATA)),$(value DATA))
override DATA = $(wildcard sql/pmr--*--*.sql)

REGRESS = $(or $(TESTS),$(sort $(basename $(notdir $(filter-out sql/pmr--%,$(wildcard sql/*.sql))))))
REGRESS_OPTS = --load-extension=postgis --load-extension=pmr
EXTRA_CLEAN = .build-flags tmp_check demo.svg everyday.svg

PG_CPPFLAGS = -Isrc
# The error bounds in src/geom assume that every operation is rounded once, as written.
PG_CFLAGS = -ffp-contract=off -fno-math-errno -fno-semantic-interposition

PG_CONFIG ?= pg_config
export PG_CONFIG
PGXS := $(wildcard $(shell $(PG_CONFIG) --pgxs 2>/dev/null))

ifdef PGXS
override with_llvm = no
include $(PGXS)
else
# The targets that install what they need must still work.
all install:
	@echo "PostgreSQL's server development files are missing (Debian: postgresql-server-dev-N)." >&2
	@echo "Install them or set PG_CONFIG; \"make demo\" installs everything it needs." >&2
	@false
clean:
endif

$(OBJS): $(wildcard src/*.h src/*/*.h) .build-flags

# Objects compiled for another server, or with other flags, are stale.
.build-flags: export BUILD_FLAGS = $(VERSION) $(CC) $(CFLAGS) $(CPPFLAGS)
.build-flags: FORCE
	@echo "$$BUILD_FLAGS" | cmp -s - $@ || echo "$$BUILD_FLAGS" > $@

# The folder is a prerequisite so that removing a piece rebuilds the script too.
sql/pmr--$(EXTVERSION).sql: $(sort $(wildcard sql/install/*.sql sql/install))
	cat $(filter %.sql,$^) > $@

.PHONY: FORCE

include scripts/tasks.mk
