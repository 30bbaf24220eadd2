# Tests of crashes, concurrency and damage, the fuzzers, and the suite on other servers.
# PMR_SOAK=N runs what depends on chance N times as long.  docs/development.md has the rest.

TEST_TARGETS += test-isolation test-tap
EXTRA_CLEAN += $(wildcard test/modules/*/*.o test/modules/*/*.so) output_iso

.PHONY: test-isolation test-tap test-assert test-pg test-pg17 test-arm64 fuzz

ISOLATION_SPECS = $(or $(TESTS),$(basename $(notdir $(wildcard test/isolation/specs/*.spec))))
TAP_FILES = $(foreach name,$(or $(TESTS),*),$(wildcard test/tap/*$(name).pl))

test-isolation:
	scripts/with-server sh -c '"$$PG_ISOLATION_REGRESS" "$$@"' sh --bindir= \
		--inputdir=test/isolation --outputdir=output_iso \
		--load-extension=postgis --load-extension=pmr $(ISOLATION_SPECS)

test-tap:
	scripts/with-server --no-server --module test/modules/pmr_fault \
		--module test/modules/pmr_bystander \
		prove -I test/tap --jobs 2 --timer $(PROVE_FLAGS) $(sort $(TAP_FILES))

# SUITE names the targets to run there.
SUITE = test

test-assert:
	scripts/need-packages bison bzip2 dpkg-dev flex zlib1g-dev
	scripts/in-assert-build make $(SUITE) TESTS='$(TESTS)'

MAJOR = 18

test-pg:
	@scripts/need-packages libtap-parser-sourcehandler-pgtap-perl libipc-run-perl
	scripts/in-pg $(MAJOR) make --keep-going $(SUITE) TESTS='$(TESTS)'

test-pg17: MAJOR = 17
test-pg17: test-pg

test-arm64: SUITE = test-regress test-pgtap test-isolation
test-arm64:
	@scripts/need-packages $(SERVER_PACKAGES) $(PGTAP_PACKAGES) gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user-static
	scripts/in-arm64 make --keep-going $(SUITE) TESTS='$(TESTS)'

RUNS = 2000000

fuzz:
	@scripts/need-packages $(BUILD_PACKAGES) clang libclang-rt-dev
	test/fuzz/run $(RUNS)
