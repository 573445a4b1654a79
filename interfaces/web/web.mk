# make web        writes $(BUILD)/web/tgmc.html: all of tgmc in one page
# make test-web   drives that page in Chromium, and leaves a picture of each state in $(BUILD)/web
# make lint-web   checks its source with tsc, ESLint and Prettier
# make bench-web  times its start, and a run against the native command

WEB := $(abspath $(BUILD))/web
WEB_MODULES := interfaces/web/node_modules/.package-lock.json

# $(call web_script,source,arguments) runs a script in TypeScript, from the package's folder.
web_script = cd interfaces/web && \
  npx esbuild $(1) --bundle --platform=node --format=esm --packages=external --log-level=warning \
    --outfile=node_modules/.cache/$(basename $(1)).mjs && \
  node node_modules/.cache/$(basename $(1)).mjs $(2)

.PHONY: web test-web lint-web bench-web
bench: bench-web

$(WEB_MODULES): interfaces/web/package-lock.json
	command -v npm >/dev/null || .ci/install-packages npm
	cd interfaces/web && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error >/dev/null

web: engine $(WEB_MODULES)
	$(call copy_licences,emscripten,emscripten,$(WEB))
	$(call web_script,assemble/page.ts,$(abspath $(ENGINE)) $(WEB)/licences $(WEB)/tgmc.html)

test-web: web $(BUILD)/tgmc
	.ci/install-packages chromium
	$(call web_script,tests/page.ts,$(WEB) $(abspath $(BUILD))/tgmc)

lint-web: $(WEB_MODULES)
	cd interfaces/web && npx tsc && npx tsc -p ../npm && npx eslint src assemble tests && \
	  npx prettier --check --log-level warn '{src,assemble,tests}/**/*.ts'

bench-web: web $(BUILD)/tgmc
	$(call web_script,tests/bench.ts,$(WEB) $(abspath $(BUILD))/tgmc)
