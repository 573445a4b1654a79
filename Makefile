# make          builds build/tgmc
# make deps     installs the Debian packages that are missing; it may precede any other goal
# make demo     runs the North Carolina example
# make test     runs the tests
# make install  installs under PREFIX; see docs/installing.md for uninstall, dist and deb
#
# SANITIZE=1 builds the portable kernels under ASan and UBSan, WERROR=1 makes warnings errors, and
# V=1 shows each command.

PACKAGES := build-essential flex bison libgsl-dev libsuitesparse-dev r-mathlib libcsv-dev \
  libminizip-dev libexpat1-dev libjansson-dev libshp-dev libgeos-dev libxxhash-dev zlib1g-dev \
  libopenblas-serial-dev libnlopt-dev libffi-dev libreadstat-dev libsqlite3-dev libtiff-dev \
  pkg-config libcmocka-dev

MAKEFLAGS += --no-print-directory
ifndef V
.SILENT:
endif

ifneq ($(filter deps,$(MAKECMDGOALS)),)

# The other goals go to a second make, which starts once the packages are there.
LATER := $(filter-out deps,$(MAKECMDGOALS))
.PHONY: deps $(LATER)
deps:
	.ci/install-packages $(PACKAGES)
	$(if $(LATER),+$(MAKE) $(if $(filter -j%,$(MAKEFLAGS)),,-j$$(nproc)) $(LATER))
$(LATER): deps
	@:

else

ifdef SANITIZE
BUILD ?= build/sanitize$(if $(filter explain,$(SANITIZE)),-explain)
CFLAGS ?= -O1 -g1 -fno-omit-frame-pointer
# UBSan's explanations, and relocating them, double the time that each process takes to start.
MODE := -fsanitize=address,undefined -fno-sanitize-recover=all -DTGM_PORTABLE -no-pie \
  $(if $(filter explain,$(SANITIZE)),,-fsanitize-undefined-trap-on-error)
else
BUILD ?= build
CFLAGS ?= -O2 -g
endif

WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes \
  $(if $(WERROR),-Werror)
INCLUDES := -I. -I$(BUILD) -isystem /usr/include/suitesparse -D_XOPEN_SOURCE=700
# No -ffast-math: rejecting a proposal relies on NaN and infinity.
NUMERICS := -fopenmp-simd -ftree-vectorize -fvect-cost-model=dynamic \
  -fno-math-errno -fno-trapping-math -ffp-contract=fast
COMPILE = $(CC) -std=c11 -pipe -pthread $(INCLUDES) $(NUMERICS) $(MODE) $(CPPFLAGS) $(CFLAGS) -MMD -MP
# CHOLMOD is static because its shared library loads a threaded BLAS. The serial OpenBLAS joins only
# a program that calls it. Both are reached through src/locks.
SYSTEM_LIB := /usr/lib/$(shell $(CC) -print-multiarch)
CHOLMOD := $(patsubst %,-l:lib%.a,cholmod amd camd colamd ccolamd suitesparseconfig) \
  $(wildcard $(SYSTEM_LIB)/libmetis.so.5)
BLAS := -Wl,--wrap=blas_memory_alloc,--wrap=blas_memory_free,--wrap=cholmod_analyze_p,--start-group \
  $(SYSTEM_LIB)/openblas-serial/libopenblas.a $(BUILD)/libfront.a \
  -Wl,--end-group -l:libgfortran.so.5
# SQLite, libtiff and its codecs are static because loading these nine would slow every start by a
# quarter, for the sake of two formats.
MAP_FORMATS := -Wl,-Bstatic $(filter-out -lm -lz -lpthread -ldl -lstdc++,\
  $(shell pkg-config --libs --static sqlite3 libtiff-4)) -Wl,-Bdynamic -l:libstdc++.so.6
LIBRARIES := $(BLAS) $(CHOLMOD) $(MAP_FORMATS) -lgsl -lRmath -lcsv -lminizip -lexpat -ljansson -lshp -lgeos_c \
  -lreadstat -lnlopt -lffi -lxxhash -lz -lm
LINK = $(CC) -pthread $(MODE) $(CFLAGS) $(LDFLAGS) -Wl,--as-needed

objects = $(patsubst %.c,$(BUILD)/%.o,$(sort $(1)))
RUNTIME := $(call objects,$(wildcard runtime/*/*.c runtime/*/*/*.c))
OS := $(call objects,$(wildcard os/*.c os/posix/*.c))
FRONT := $(call objects,$(filter-out src/cli/main.c,$(wildcard src/*/*.c src/*/*/*.c)))
SUPPORT := $(call objects,$(wildcard tests/support/*.c))
TESTS := $(patsubst %.c,$(BUILD)/%,$(sort $(wildcard tests/*/test_*.c)))

.PHONY: all test clean
.SECONDARY:
.DELETE_ON_ERROR:

all: $(BUILD)/tgmc

include $(wildcard grammar/*.mk stdlib/*.mk src/*/*.mk include/*.mk examples/*.mk bench/*.mk \
  tests/*/*.mk packaging/*.mk .ci/*.mk)

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	@echo "compile $<"
	$(COMPILE) $(WARNINGS) -c $< -o $@

$(BUILD)/libruntime.a: $(RUNTIME) $(OS)
$(BUILD)/libfront.a: $(FRONT)
$(BUILD)/libsupport.a: $(SUPPORT)
$(BUILD)/%.a:
	@rm -f $@
	@$(AR) rcs $@ $^

$(BUILD)/tgmc: $(BUILD)/src/cli/main.o $(BUILD)/libfront.a $(BUILD)/libruntime.a
	@echo "link    $@"
	$(LINK) $^ $(LIBRARIES) -o $@

# Where there is gold, it links the many test programs three times as fast.
TEST_LINKER := $(if $(shell command -v ld.gold),-fuse-ld=gold)
$(TESTS): %: %.o $(BUILD)/libsupport.a $(BUILD)/libfront.a $(BUILD)/libruntime.a
	$(LINK) $(TEST_LINKER) $^ -lcmocka $(LIBRARIES) -o $@

test: $(BUILD)/tgmc $(TESTS)
	@tests/run $(BUILD)/tgmc $(TESTS)

clean:
	rm -rf build

-include $(wildcard $(BUILD)/*/*.d $(BUILD)/*/*/*.d $(BUILD)/*/*/*/*.d)

endif
