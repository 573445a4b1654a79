# On Linux the command loads the system's GEOS only once it needs it, and so starts without a shared
# C++ library too. Not under ASan, which cannot follow the exceptions of a library that comes late.

ifeq ($(SYSTEM)$(SANITIZE)$(filter -static,$(LDFLAGS)),linux)
ifneq ($(filter /%,$(shell $(CC) -print-file-name=libgeos_c.so.1)),)
$(BUILD)/tgmc: $(BUILD)/os/late/geos.o
$(BUILD)/tgmc: private LIBRARIES := -static-libgcc \
  $(patsubst -lstdc++,$(or $(call archive_of,stdc++),-lstdc++),$(LIBRARIES))
endif
endif
