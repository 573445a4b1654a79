# `make libraries` builds libtgm, static and shared. `make install-lib` installs them under
# PREFIX, with the header and a pkg-config file.

PREFIX ?= /usr/local
# tgmc and the libraries are made from the same objects.
COMPILE += -fPIC -fno-semantic-interposition

LIB := $(BUILD)/lib
SONAME := libtgm.so.1
LIB_VERSION := $(shell sed -n 's/.*TGMC_VERSION "\(.*\)"/\1/p' src/store/version.h)
# The serial OpenBLAS goes inside libtgm, where it cannot meet a program's own. Debian's static
# CHOLMOD is not fit for a shared library, so the shared one is used, as are SQLite and libtiff.
BUNDLED = $(filter %.a -Wl%,$(BLAS))
NEEDED = -lcholmod -lsqlite3 -ltiff \
  $(filter-out $(CHOLMOD) $(MAP_FORMATS) $(BUNDLED),$(LIBRARIES)) -pthread

.PHONY: libraries install-lib

libraries: $(LIB)/libtgm.a $(LIB)/$(SONAME)

# One object, in which only the header's functions are global.
$(LIB)/tgm.o: $(call objects,$(wildcard src/library/*.c)) $(BUILD)/libfront.a $(BUILD)/libruntime.a \
  include/tgm.h
	@mkdir -p $(@D)
	@echo "link    $@"
	grep -oE 'tgm_[a-z_]+\(' include/tgm.h | tr -d '(' >$(LIB)/exported
	$(CC) -r -nostdlib -Wl,-d,-S,--force-group-allocation $(filter-out %.h,$^) $(BUNDLED) -o $@
	objcopy --keep-global-symbols=$(LIB)/exported $@

$(LIB)/libtgm.a: $(LIB)/tgm.o

$(LIB)/$(SONAME): $(LIB)/tgm.o
	$(LINK) -shared -Wl,-soname,$(SONAME),-z,defs $< $(NEEDED) -o $@

# $(call install_library,where the files go,where they will be found)
define install_library
	install -D -m 644 -t $(1)/include include/tgm.h
	install -D -m 644 -t $(1)/lib $(LIB)/libtgm.a $(LIB)/$(SONAME)
	ln -sf $(SONAME) $(1)/lib/libtgm.so
	mkdir -p $(1)/lib/pkgconfig
	sed -e 's|@PREFIX@|$(2)|; s|@VERSION@|$(LIB_VERSION)|; s|@NEEDED@|$(NEEDED)|' include/tgm.pc.in \
	  >$(1)/lib/pkgconfig/tgm.pc
endef

install-lib: $(LIB)/libtgm.a $(LIB)/$(SONAME)
	$(call install_library,"$(DESTDIR)$(PREFIX)",$(PREFIX))
