# make windows  cross-compiles tgmc.exe, and packs it as build/tgmc-VERSION-windows.zip

MINGW := x86_64-w64-mingw32
WINDOWS_NAME = tgmc-$(VERSION)-windows
WINDOWS_FOLDER = $(BUILD)/windows/$(WINDOWS_NAME)

# The C library's own printf and strtod are older than C99, and its longjmp unwinds the stack, which
# fails in some optimised code. GCC cannot align the stack for AVX on Windows (its bug 54412).
MINGW_CC := $(MINGW)-gcc-posix -D__USE_MINGW_ANSI_STDIO -D__USE_MINGW_SETJMP_NON_SEH
MINGW_FLAGS := -include os/windows/missing.h -Wa,-muse-unaligned-vector-move -Wno-format

.PHONY: windows

windows:
	.ci/install-packages g++-mingw-w64-x86-64-posix zip $(CROSS_PACKAGES)
	$(call cross_libraries,windows,$(MINGW_CC),$(MINGW)-g++-posix,$(MINGW)-ar,iconv)
	+$(MAKE) $(call cross_settings,windows,$(MINGW_CC),$(MINGW)-ar,$(BUILD)/windows) \
	  CPPFLAGS="$(MINGW_FLAGS)" LDFLAGS="-static -s -Wl,--stack,8388608" LDLIBS=-liconv
	rm -rf $(WINDOWS_FOLDER) $(BUILD)/$(WINDOWS_NAME).zip
	$(call copy_licences,windows,mingw-w64-common gcc-mingw-w64-base,$(WINDOWS_FOLDER))
	cp -r $(BUILD)/windows/tgmc.exe README.md docs $(WINDOWS_FOLDER)
	interfaces/r/pack $(BUILD)/windows/tgmc.exe $(WINDOWS_FOLDER)
	cd $(BUILD)/windows && zip -qr ../$(WINDOWS_NAME).zip $(WINDOWS_NAME)
	echo "wrote   $(BUILD)/$(WINDOWS_NAME).zip"
