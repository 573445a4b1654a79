# What the builds for Windows and WebAssembly share. Each builds its libraries into CROSS_CACHE, and
# then runs this Makefile again with its own compiler.

CROSS_CACHE ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/tgmc
CROSS_PACKAGES := dpkg-dev tcl
CROSS_RECIPES := zlib minizip expat csv xxhash jansson shp rmath gsl metis cholmod zstd tiff \
  sqlite geos

# $(call cross_libraries,system,C compiler,C++ compiler,archiver,further recipes)
cross_libraries = CC="$(2)" CXX="$(3)" AR=$(4) \
  ports/libraries/build $(CROSS_CACHE)/sources $(CROSS_CACHE)/$(1) $(CROSS_RECIPES) $(5)

# $(call cross_settings,system,C compiler,archiver,folder). A compiler cache in CC carries over.
cross_settings = SYSTEM=$(1) CC="$(filter %ccache,$(CC)) $(2)" AR=$(3) BUILD=$(4) CFLAGS=-O2 \
  SANITIZE= WERROR= WITHOUT="ffi readstat" \
  PKG_CONFIG="env PKG_CONFIG_PATH= PKG_CONFIG_LIBDIR=$(CROSS_CACHE)/$(1)/lib/pkgconfig pkg-config"

# $(call copy_licences,system,Debian packages whose run-time code is linked,folder)
copy_licences = mkdir -p $(3)/licences && cp LICENSE $(3) && \
  cp $(CROSS_CACHE)/$(1)/licences/* $(3)/licences && \
  for package in $(2); do cp /usr/share/doc/$$package/copyright $(3)/licences/$$package.txt || exit; done
