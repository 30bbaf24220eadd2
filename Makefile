EXTENSION = pmr
# pmr.control is the one place that states the version.
EXTVERSION := $(shell sed -n "s/^default_version = '\(.*\)'/\1/p" $(dir $(firstword $(MAKEFILE_LIST)))pmr.control)

MODULE_big = pmr
OBJS = $(patsubst %.c,%.o,$(sort $(wildcard src/*.c src/*/*.c)))
DATA_built = sql/pmr--$(EXTVERSION).sql

PG_CPPFLAGS = -Isrc
# The error bounds in src/geom assume that every operation is rounded once, as written.
PG_CFLAGS = -ffp-contract=off -fno-math-errno -fno-semantic-interposition

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
override with_llvm = no
include $(PGXS)

$(OBJS): $(wildcard src/*.h src/*/*.h)

sql/pmr--$(EXTVERSION).sql: $(sort $(wildcard sql/install/*.sql))
	cat $^ > $@
