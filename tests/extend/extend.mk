# What the tests of this folder run: two plug-ins, and the library's example, built against an
# installed libtgm in both ways. `make check-export` reads tgmc's exports with R's coda and rstan.

EXTEND := $(BUILD)/tests/extend
STAGE := $(abspath $(EXTEND)/stage)
STAGED_FLAGS = PKG_CONFIG_PATH=$(STAGE)/lib/pkgconfig pkg-config --cflags --libs
PLAIN_CC = $(CC) -std=c11 -Wall -Wextra $(if $(WERROR),-Werror) $(MODE) $(CFLAGS)

.PHONY: extend-fixtures check-export

test: extend-fixtures
extend-fixtures: $(addprefix $(EXTEND)/,extremes.so assorted.so counts_shared counts_static)

$(EXTEND)/extremes.so: examples/extending/plugin/extremes.c
$(EXTEND)/assorted.so: tests/extend/files/assorted.c
$(EXTEND)/%.so:
	@mkdir -p $(@D)
	$(PLAIN_CC) -shared -fPIC $^ -lm -o $@

$(STAGE)/lib/pkgconfig/tgm.pc: $(LIB)/libtgm.a $(LIB)/$(SONAME) include/tgm.pc.in
	$(call install_library,$(STAGE),$(STAGE))

$(EXTEND)/counts_shared: examples/extending/library/counts.c $(STAGE)/lib/pkgconfig/tgm.pc
	$(PLAIN_CC) $(PROGRAM_MODE) $< $$($(STAGED_FLAGS) tgm) -Wl,-rpath,$(STAGE)/lib -o $@

$(EXTEND)/counts_static: examples/extending/library/counts.c $(STAGE)/lib/pkgconfig/tgm.pc
	$(PLAIN_CC) $(PROGRAM_MODE) $< $$($(STAGED_FLAGS) --static tgm | sed 's|-ltgm|$(STAGE)/lib/libtgm.a|') -o $@

check-export: $(BUILD)/tgmc
	TGMC=$(abspath $<) WITH_R=1 tests/extend/test_export.sh
