# make static      links build/static/tgmc, one file that needs no library at all
# make test-ports  tests the builds for other systems; each part is also a target

PORT_TESTS := test-static test-debian-13 test-aarch64 test-slurm

.PHONY: static test-ports $(PORT_TESTS)

test-ports: $(PORT_TESTS) test-windows test-npm

# Debian has no archives of these. glibc's own iconv would load the modules of the system it runs on.
STATIC_RECIPES := geos metis musl_iconv
STATIC := $(BUILD)/static
STATIC_PREFIX = $(CROSS_CACHE)/static

$(eval $(call variant,$(STATIC),ffi readstat))

static: $(BUILD)/src/cli/main.o $(STATIC)/libfront.a $(BUILD)/libruntime.a
	.ci/install-packages $(CROSS_PACKAGES)
	CC="$(CC)" CXX="$(CXX)" AR=$(AR) \
	  ports/libraries/build $(CROSS_CACHE)/sources $(STATIC_PREFIX) $(STATIC_RECIPES)
	@echo "link    $(STATIC)/tgmc"
	$(LINK) -static -s -L$(STATIC_PREFIX)/lib $^ \
	  $(patsubst -lgeos_c,-lgeos,$(filter-out -lreadstat,$(LIBRARIES))) -lmusl_iconv -lstdc++ -lm -o $(STATIC)/tgmc

test-static: static
	.ci/install-packages qemu-user-static
	tests/ports/static.sh $(abspath $(STATIC)/tgmc)

test-debian-13:
	.ci/install-packages debootstrap git
	tests/ports/debian_13.sh $(CROSS_CACHE)

test-slurm: $(BUILD)/tgmc
	.ci/install-packages iproute2 munge slurmctld slurmd slurm-client
	TGMC=$(abspath $<) tests/ports/slurm.sh

# Emulation is slow, so these are the suites in which a processor is likeliest to matter.
AARCH64_SUITES := $(addprefix $(BUILD)/aarch64/,$(basename $(wildcard $(addprefix tests/,\
  math/test_*.c store/test_*.c data/test_table.c graph/test_maps.c))))
AARCH64_ROOT = $(CROSS_CACHE)/aarch64
AARCH64_MODULES = $(AARCH64_ROOT)/usr/lib/aarch64-linux-gnu/pkgconfig:$(AARCH64_ROOT)/usr/lib/pkgconfig
QEMU = qemu-aarch64-static -cpu cortex-a72 -L $(AARCH64_ROOT)

test-aarch64:
	.ci/install-packages g++-aarch64-linux-gnu qemu-user-static
	tests/ports/fetch_sysroot.sh arm64 $(AARCH64_ROOT) libc6-dev $(filter lib% zlib% r-mathlib,$(PACKAGES))
	+$(MAKE) BUILD=$(BUILD)/aarch64 CFLAGS=-O2 SANITIZE= TEST_LINKER= AR=aarch64-linux-gnu-ar \
	  CC="aarch64-linux-gnu-gcc --sysroot=$(AARCH64_ROOT)" \
	  PKG_CONFIG="env PKG_CONFIG_SYSROOT_DIR=$(AARCH64_ROOT) PKG_CONFIG_LIBDIR=$(AARCH64_MODULES) pkg-config" \
	  $(BUILD)/aarch64/tgmc $(AARCH64_SUITES)
	tests/ports/carolina.sh $(QEMU) $(abspath $(BUILD)/aarch64/tgmc)
	EMULATOR="$(QEMU)" tests/run $(BUILD)/aarch64/tgmc $(AARCH64_SUITES)
