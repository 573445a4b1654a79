# `make test-deb` installs the .deb in a temporary folder and uses it. `make test-install` does the
# same from a fresh clone of the last commit, which it must first build.

.PHONY: test-deb test-install

test-deb: deb
	tests/package/from_deb.sh $(BUILD)/tgmc_$(VERSION)_$$(dpkg --print-architecture).deb

test-install:
	tests/package/from_clone.sh
