# `make test-npm` installs the package for Node, and tries it against the native command.

.PHONY: test-npm

test-npm: npm $(BUILD)/tgmc
	command -v npm >/dev/null || .ci/install-packages npm
	NATIVE=$(abspath $(BUILD))/tgmc tests/ports/npm.sh $(NPM_PACKAGE)
