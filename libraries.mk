# Finds the libraries, and sets LIBRARY_FLAGS for the compiler and LIBRARIES for the linker.

PKG_CONFIG ?= pkg-config

# Each is a module of pkg-config and, for a system that lacks the module, a name for the linker.
REQUIRED := CHOLMOD:cholmod gsl:gsl libRmath:Rmath jansson:jansson libcsv:csv \
  geos:geos_c libxxhash:xxhash zlib:z

# A library that WITHOUT names is left out with its files, and src/without/NAME.c stands in for them.
OPTIONAL := ffi minizip readstat shapelib sqlite tiff
ffi_MODULES := libffi:ffi
ffi_FILES := os/%/native_code.c src/plugin/%.c src/builtins/externs.c
minizip_MODULES := minizip:minizip expat:expat
minizip_FILES := src/data/zip.c
readstat_MODULES := readstat:readstat
readstat_FILES := src/data/statistics.c
shapelib_MODULES := shapelib:shp
shapelib_FILES := $(addprefix src/data/gis/,dbf.c shapefile.c shapelib_hooks.c)
sqlite_MODULES := sqlite3:sqlite3
sqlite_FILES := src/data/gis/geopackage.c src/export/geopackage_writer.c
tiff_MODULES := libtiff-4:tiff
tiff_FILES := src/data/gis/geotiff.c src/data/gis/tiff_cells.c src/export/geotiff_writer.c

ifneq ($(filter-out $(OPTIONAL),$(WITHOUT)),)
$(error WITHOUT takes any of $(OPTIONAL); not $(filter-out $(OPTIONAL),$(WITHOUT)))
endif

# $(call files_unused,libraries that are left out)
files_unused = $(foreach name,$(OPTIONAL),$(if $(filter $(name),$(1)),$($(name)_FILES),src/without/$(name).c))

module_of = $(firstword $(subst :, ,$(1)))
name_of = $(lastword $(subst :, ,$(1)))
WANTED := $(foreach name,$(filter-out $(WITHOUT),$(OPTIONAL)),$($(name)_MODULES)) $(REQUIRED)
FOUND := $(shell for library in $(WANTED); do \
  $(PKG_CONFIG) --exists $${library%:*} && echo $$library; done)

# $(call ask,options of pkg-config,libraries)
ask = $(if $(filter $(FOUND),$(2)),\
  $(shell $(PKG_CONFIG) $(1) $(foreach library,$(filter $(FOUND),$(2)),$(call module_of,$(library)))))
link_flags = $(foreach library,$(filter-out $(FOUND),$(2)),-l$(call name_of,$(library))) \
  $(call ask,--libs $(1),$(2))

LIBRARY_FLAGS := $(patsubst -I%,-isystem %,$(call ask,--cflags,$(WANTED)))
SHARED_LIBRARIES := $(call link_flags,,$(WANTED)) $(SYSTEM_LIBRARIES) $(LDLIBS)

# SuiteSparse has modules only from version 7 on. Its headers may have a folder of their own.
ifeq ($(filter CHOLMOD:%,$(FOUND)),)
LIBRARY_FLAGS += $(addprefix -isystem ,$(dir $(filter %/cholmod.h,\
  $(shell $(CC) $(CPPFLAGS) -M -include suitesparse/cholmod.h -x c /dev/null 2>/dev/null))))
CHOLMOD_NEEDS := -lamd -lcamd -lcolamd -lccolamd -lsuitesparseconfig -lmetis
endif

# On Linux three come from archives, with all that they need, if there are any. The shared CHOLMOD
# loads a threaded BLAS, which we never call; and loading SQLite, libtiff and its codecs would slow
# every start by a quarter, for the sake of two formats.
archive_of = $(filter /%,$(shell $(CC) -print-file-name=lib$(1).a))
ARCHIVED := $(if $(filter linux,$(SYSTEM)),$(foreach library,$(filter %:cholmod %:sqlite3 %:tiff,$(WANTED)),\
  $(if $(call archive_of,$(call name_of,$(library))),$(library))))
STAY_SHARED := -lm -lz -ldl -lpthread -lstdc++ -lgomp
from_archive = $(or $(and $(filter -l%,$(1)),$(filter-out $(STAY_SHARED),$(1)),$(call archive_of,$(1:-l%=%))),$(1))
from_archives = $(foreach flag,$(1),$(call from_archive,$(flag)))

# $(call link_with,libraries). One of libtiff's codecs is in C++, which its module does not say.
link_with = $(call from_archives,$(call link_flags,--static,$(filter $(ARCHIVED),$(1))) \
    $(if $(filter %:cholmod,$(ARCHIVED)),$(CHOLMOD_NEEDS)) $(if $(filter %:tiff,$(ARCHIVED)),-lstdc++)) \
  $(call link_flags,$(if $(filter -static,$(LDFLAGS)),--static),$(filter-out $(ARCHIVED),$(1))) \
  $(SYSTEM_LIBRARIES) $(LDLIBS)
LIBRARIES := $(call link_with,$(WANTED))
