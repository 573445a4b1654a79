# make          builds build/tgmc
# make deps     installs the Debian packages that are missing; it may precede any other goal
# make demo     runs the North Carolina example
# make test     runs the tests
# make install  installs under PREFIX; see docs/how-to/installing.md for uninstall, dist and deb
#
# SANITIZE=1 builds the portable kernels under ASan and UBSan, WERROR=1 makes warnings errors, and
# V=1 shows each command. WITHOUT leaves out libraries. A cross build sets CC, AR, PKG_CONFIG, BUILD
# and SYSTEM, which is linux, macos, windows or emscripten.

PACKAGES := build-essential flex bison libgsl-dev libsuitesparse-dev r-mathlib libcsv-dev \
  libminizip-dev libexpat1-dev libjansson-dev libshp-dev libgeos-dev libxxhash-dev zlib1g-dev \
  libmetis-dev libffi-dev libreadstat-dev libsqlite3-dev libtiff-dev \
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
	$(if $(LATER),+$(MAKE) $(if $(filter -j%,$(MAKEFLAGS)),,-j$$(getconf _NPROCESSORS_ONLN)) $(LATER))
$(LATER): deps
	@:

else

ifdef SANITIZE
BUILD ?= build/sanitize$(if $(filter explain,$(SANITIZE)),-explain)
CFLAGS ?= -O1 -g1 -fno-omit-frame-pointer
# UBSan's explanations, and relocating them, double the time that each process takes to start.
MODE := -fsanitize=address,undefined -fno-sanitize-recover=all -DTGM_PORTABLE \
  $(if $(filter explain,$(SANITIZE)),,-fsanitize-undefined-trap-on-error)
PROGRAM_MODE := -no-pie
else
BUILD ?= build
CFLAGS ?= -O2 -g
endif

SYSTEM ?= $(if $(filter Darwin,$(shell uname -s)),macos,linux)
SYSTEM := $(SYSTEM)
CLANG := $(filter __clang__,$(shell $(CC) -dM -E -x c /dev/null))
# Clang's check of pointers, unlike gcc's, refuses NULL + 0, which is how an empty list ends.
MODE += $(if $(and $(SANITIZE),$(CLANG)),-fno-sanitize=pointer-overflow)
THREADS := -pthread
SYSTEM_LIBRARIES := -lm
ifeq ($(SYSTEM),linux)
SYSTEM_FLAGS := -fPIC -fno-semantic-interposition # tgmc and libtgm share their objects
SYSTEM_LINK := -Wl,--as-needed
SYSTEM_LIBRARIES += -ldl
else ifeq ($(SYSTEM),macos)
HOMEBREW := $(shell brew --prefix 2>/dev/null)
SYSTEM_FLAGS := -D_DARWIN_C_SOURCE $(HOMEBREW:%=-isystem %/include)
SYSTEM_LINK := -Wl,-dead_strip_dylibs $(HOMEBREW:%=-L%/lib)
SYSTEM_LIBRARIES += -liconv
else ifeq ($(SYSTEM),windows)
EXE := .exe
else ifeq ($(SYSTEM),emscripten)
THREADS :=
else
$(error SYSTEM is linux, macos, windows or emscripten; not $(SYSTEM))
endif
include libraries.mk

# Clang would warn of loops that it leaves scalar, gcc's pragmas, zeros that gcc lets be implied, and
# the & that keeps branches out of a kernel.
CLANG_QUIET := pass-failed unknown-pragmas missing-field-initializers bitwise-instead-of-logical
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes \
  $(if $(CLANG),$(CLANG_QUIET:%=-Wno-%)) $(if $(WERROR),-Werror)
INCLUDES := -I. -I$(BUILD) $(LIBRARY_FLAGS) -D_XOPEN_SOURCE=700
# No -ffast-math: rejecting a proposal relies on NaN and infinity.
NUMERICS := -fopenmp-simd $(if $(CLANG),,-ftree-vectorize -fvect-cost-model=dynamic) \
  -fno-math-errno -fno-trapping-math -ffp-contract=fast
COMPILE = $(CC) -std=c11 -pipe $(THREADS) $(INCLUDES) $(NUMERICS) $(MODE) $(CPPFLAGS) $(CFLAGS) \
  -MMD -MP $(SYSTEM_FLAGS)
LINK_SHARED = $(CC) $(THREADS) $(MODE) $(CFLAGS) $(LDFLAGS) $(SYSTEM_LINK)
LINK = $(LINK_SHARED) $(PROGRAM_MODE)

objects = $(patsubst %.c,$(BUILD)/%.o,$(sort $(1)))
sources = $(filter-out $(call files_unused,$(WITHOUT)),$(wildcard $(1)))
# A file in os/SYSTEM replaces the one of its name in os/posix.
REPLACED := $(patsubst os/$(SYSTEM)/%,os/posix/%,$(wildcard os/$(SYSTEM)/*.c))
OS := $(call objects,$(filter-out $(REPLACED),$(call sources,os/*.c os/posix/*.c os/$(SYSTEM)/*.c)))
RUNTIME := $(call objects,$(wildcard runtime/*/*.c runtime/*/*/*.c))
FRONT := $(call objects,$(filter-out src/cli/main.c,$(call sources,src/*/*.c src/*/*/*.c))) \
  $(BUILD)/without_list.o
SUPPORT := $(call objects,$(wildcard tests/support/*.c))
TESTS := $(patsubst %.c,$(BUILD)/%,$(sort $(wildcard tests/*/test_*.c)))

.PHONY: all test clean always
.SECONDARY:
.DELETE_ON_ERROR:

all: $(BUILD)/tgmc$(EXE)

# $(call variant,folder,libraries): that folder's libfront.a leaves them out, from the same objects.
define variant
$(1)/without_list.c: LEFT_OUT := $(2)
$(1)/libfront.a: $(1)/without_list.o $(call objects,$(2:%=src/without/%.c)) \
  $(filter-out $(BUILD)/without_list.o $(call objects,$(call files_unused,$(2))),$(FRONT))
endef

include $(wildcard grammar/*.mk stdlib/*.mk src/*/*.mk include/*.mk examples/*.mk bench/*.mk \
  tests/*/*.mk packaging/*.mk ports/*.mk interfaces/*/*.mk .ci/*.mk)

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	@echo "compile $<"
	$(COMPILE) $(WARNINGS) -c $< -o $@

# Rewritten only when it changes, which then brings the archive up to date.
$(BUILD)/without_list.c: LEFT_OUT := $(sort $(WITHOUT))
%/without_list.c: always
	@mkdir -p $(@D)
	line='const char libraries_left_out[] = "$(LEFT_OUT)";'; \
	  [ "$$(cat $@ 2>/dev/null)" = "$$line" ] || echo "$$line" >$@
%/without_list.o: %/without_list.c
	$(COMPILE) -c $< -o $@

$(BUILD)/libruntime.a: $(RUNTIME) $(OS)
$(BUILD)/libfront.a: $(FRONT)
$(BUILD)/libsupport.a: $(SUPPORT)
$(BUILD)/%.a:
	@rm -f $@
	@$(AR) qcs $@ $^

$(BUILD)/tgmc$(EXE): $(BUILD)/src/cli/main.o $(BUILD)/libfront.a $(BUILD)/libruntime.a
	@echo "link    $@"
	$(LINK) $^ $(LIBRARIES) -o $@

# These link the many test programs three times as fast. gold cannot export clang's ASan.
FAST_LINKER := $(if $(CLANG),lld,gold)
TEST_LINKER := $(if $(shell command -v ld.$(FAST_LINKER)),-fuse-ld=$(FAST_LINKER))
$(TESTS): %: %.o $(BUILD)/libsupport.a $(BUILD)/libfront.a $(BUILD)/libruntime.a
	$(LINK) $(TEST_LINKER) $^ -lcmocka $(LIBRARIES) -o $@

test: $(BUILD)/tgmc $(TESTS)
	@tests/run $(BUILD)/tgmc $(TESTS)

clean:
	rm -rf build

-include $(wildcard $(BUILD)/*/*.d $(BUILD)/*/*/*.d $(BUILD)/*/*/*/*.d)

endif
