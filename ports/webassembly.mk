# make engine  builds tgmc for WebAssembly, with the JavaScript that runs it, in build/wasm/engine
# make npm     packs that as a command for Node, build/tgmc-VERSION-npm.tgz

ENGINE := $(BUILD)/wasm/engine
NPM_PACKAGE = $(BUILD)/tgmc-$(VERSION)-npm.tgz
WASM_FEATURES := -msimd128 -sSUPPORT_LONGJMP=wasm -fwasm-exceptions

# emcc would take longer to start than clang takes over most files, so it only supplies the flags.
WASM_CC = clang-$$(em-config CLANG_ADD_VERSION) $$(emcc --cflags $(WASM_FEATURES))

.PHONY: engine npm

engine:
	.ci/install-packages emscripten $(CROSS_PACKAGES)
	+cc="$(WASM_CC)" && $(call cross_libraries,emscripten,$$cc,$$cc,emar) && \
	  $(MAKE) $(call cross_settings,emscripten,$$cc,emar,$(BUILD)/wasm) $(ENGINE)/glue.js
	cp -p $(filter-out %/imports.js,$(wildcard interfaces/engine/*.[jt]s)) $(ENGINE)

npm: engine
	rm -rf $(BUILD)/npm
	mkdir -p $(BUILD)/npm/package/engine $(BUILD)/npm/package/npm
	cp $(ENGINE)/*.js $(ENGINE)/tgmc.wasm $(BUILD)/npm/package/engine
	cp -p interfaces/npm/*.js $(BUILD)/npm/package/npm
	cp README.md $(BUILD)/npm/package
	sed 's/@VERSION@/$(VERSION)/' interfaces/npm/package.json.in >$(BUILD)/npm/package/package.json
	$(call copy_licences,emscripten,emscripten,$(BUILD)/npm/package)
	tar -czf $(NPM_PACKAGE) -C $(BUILD)/npm --owner=0 --group=0 package
	echo "wrote   $(NPM_PACKAGE)"

ifeq ($(SYSTEM),emscripten)
# The engine has none of Emscripten's file system, and engine.js calls main itself. The stack is
# STACK_BYTES. With -O2, wasm-opt would add 40 s to save a tenth of the size. Debian keeps the
# modules that emcc needs where only its own Node looks.
$(BUILD)/engine/glue.js: $(BUILD)/src/cli/main.o $(BUILD)/libfront.a $(BUILD)/libruntime.a \
  interfaces/engine/imports.js $(wildcard $(CROSS_CACHE)/emscripten/lib/*.a)
	@mkdir -p $(@D)
	@echo "link    $(@D)/tgmc.wasm"
	NODE_PATH=/usr/share/nodejs em++ -O1 $(WASM_FEATURES) $(filter $(BUILD)/%,$^) $(LIBRARIES) \
	  --js-library interfaces/engine/imports.js -sEXPORTED_FUNCTIONS=_main,_malloc \
	  -sEXPORTED_RUNTIME_METHODS=ENV -sINVOKE_RUN=0 -sFILESYSTEM=0 -sENVIRONMENT=web \
	  -sMODULARIZE -sEXPORT_ES6 -sUSE_ES6_IMPORT_META=0 -sDYNAMIC_EXECUTION=0 \
	  -sTOTAL_STACK=8MB -sINITIAL_MEMORY=32MB -sALLOW_MEMORY_GROWTH -o $(@D)/tgmc.js
	mv $(@D)/tgmc.js $@
endif
