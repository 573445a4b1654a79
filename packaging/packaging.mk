# make install      installs under PREFIX, or under DESTDIR/PREFIX for a staged copy
# make uninstall    removes that again
# make dist         packs the last commit as build/tgmc-VERSION.tar.gz
# make deb          builds build/tgmc_VERSION_ARCHITECTURE.deb

PREFIX ?= /usr/local
VERSION := $(shell sed -n 's/.*TGMC_VERSION "\(.*\)"/\1/p' src/store/version.h)
ROOT = "$(DESTDIR)$(PREFIX)"
MANUAL := $(wildcard README.md CONTRIBUTING.md LICENSE docs/*.md docs/*.svg docs/*.png docs/*/*.md docs/*/*.svg \
  docs/*/*.png docs/*/*/*.svg docs/*/*/*.png stdlib/*.tgm) $(EXAMPLES)
VIM_FILES := syntax/tgm.vim ftdetect/tgm.vim ftplugin/tgm.vim

.PHONY: install uninstall dist deb

$(BUILD)/tgmc.1: packaging/manual-page $(BUILD)/tgmc
	$^ >$@

install: $(BUILD)/tgmc $(BUILD)/tgmc.1 install-lib
	install -D -m 755 -t $(ROOT)/bin $(BUILD)/tgmc
	install -D -m 644 -t $(ROOT)/share/man/man1 $(BUILD)/tgmc.1
	install -D -m 644 packaging/completion.bash $(ROOT)/share/bash-completion/completions/tgmc
	install -D -m 644 -t $(ROOT)/share/tgmc/textmate packaging/textmate/*
	for file in $(VIM_FILES); do \
	  install -D -m 644 packaging/vim/$$file $(ROOT)/share/vim/vimfiles/$$file || exit; done
	for file in $(MANUAL); do install -D -m 644 $$file $(ROOT)/share/tgmc/$$file || exit; done
	echo "installed in" $(ROOT)

uninstall:
	rm -f $(addprefix $(ROOT)/,bin/tgmc include/tgm.h lib/libtgm.a lib/$(LINK_NAME) lib/$(SONAME) \
	  lib/pkgconfig/tgm.pc share/man/man1/tgmc.1 share/bash-completion/completions/tgmc \
	  $(addprefix share/vim/vimfiles/,$(VIM_FILES)) \
	  $(addprefix share/tgmc/,$(MANUAL) $(subst packaging/,,$(wildcard packaging/textmate/*))))
	[ ! -d $(ROOT)/share/tgmc ] || find $(ROOT)/share/tgmc -type d -empty -delete
	echo "removed from" $(ROOT)

dist:
	mkdir -p $(BUILD)
	git diff --quiet HEAD || echo "warning: changes that are not committed are left out" >&2
	git archive --prefix=tgmc-$(VERSION)/ -o $(BUILD)/tgmc-$(VERSION).tar.gz HEAD
	echo "wrote   $(BUILD)/tgmc-$(VERSION).tar.gz"

deb: $(BUILD)/tgmc $(BUILD)/tgmc.1 libraries
	rm -rf $(BUILD)/deb
	$(MAKE) install PREFIX=/usr DESTDIR="$(abspath $(BUILD))/deb/debian/tgmc" >/dev/null
	packaging/build-deb $(BUILD)/deb $(VERSION) $(BUILD)
