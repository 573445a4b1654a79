# `make libraries` builds libtgm, static and shared. `make install-lib` installs them under
# PREFIX, with the header and a pkg-config file.

PREFIX ?= /usr/local

LIB := $(BUILD)/lib
LIB_VERSION := $(shell sed -n 's/.*TGMC_VERSION "\(.*\)"/\1/p' src/store/version.h)
# Debian's archives are not fit for a shared library, so libtgm needs only shared ones.
NEEDED := $(strip $(SHARED_LIBRARIES) $(THREADS))

ifeq ($(SYSTEM),macos)
LINK_NAME := libtgm.dylib
SONAME := libtgm.1.dylib
AS_LIBRARY := -dynamiclib -install_name $(PREFIX)/lib/$(SONAME)
hide_all_but = sed 's/^/_/' $(1) >$(1).macho && ld -r -exported_symbols_list $(1).macho $@ -o $@
else
LINK_NAME := libtgm.so
SONAME := libtgm.so.1
# Clang leaves a sanitizer's symbols for the program to define.
AS_LIBRARY := -shared -Wl,-soname,$(SONAME) $(if $(SANITIZE),,-z defs)
AS_ONE_OBJECT := -Wl,-d,--force-group-allocation
hide_all_but = objcopy --keep-global-symbols=$(1) $@
endif

.PHONY: libraries install-lib

libraries: $(LIB)/libtgm.a $(LIB)/$(SONAME)

# One object, in which only the header's functions are global.
$(LIB)/tgm.o: $(call objects,$(wildcard src/library/*.c)) $(BUILD)/libfront.a $(BUILD)/libruntime.a \
  include/tgm.h
	@mkdir -p $(@D)
	@echo "link    $@"
	grep -oE 'tgm_[a-z_]+\(' include/tgm.h | tr -d '(' >$(LIB)/exported
	$(CC) -r -nostdlib -Wl,-S $(AS_ONE_OBJECT) $(filter-out %.h,$^) -o $@
	$(call hide_all_but,$(LIB)/exported)

$(LIB)/libtgm.a: $(LIB)/tgm.o

$(LIB)/$(SONAME): $(LIB)/tgm.o
	$(LINK_SHARED) $(AS_LIBRARY) $< $(NEEDED) -o $@

# $(call install_library,where the files go,where they will be found)
define install_library
	install -D -m 644 -t $(1)/include include/tgm.h
	install -D -m 644 -t $(1)/lib $(LIB)/libtgm.a $(LIB)/$(SONAME)
	ln -sf $(SONAME) $(1)/lib/$(LINK_NAME)
	mkdir -p $(1)/lib/pkgconfig
	sed -e 's|@PREFIX@|$(2)|; s|@VERSION@|$(LIB_VERSION)|; s|@NEEDED@|$(NEEDED)|' include/tgm.pc.in \
	  >$(1)/lib/pkgconfig/tgm.pc
endef

install-lib: $(LIB)/libtgm.a $(LIB)/$(SONAME)
	$(call install_library,"$(DESTDIR)$(PREFIX)",$(PREFIX))
