# make install-r   installs the R package, with the command inside it
# make test-r      runs R CMD check on it

R_FOLDER := $(BUILD)/r
R_PACKAGES := r-base-core r-cran-jsonlite r-cran-processx
R_CHECK_PACKAGES := $(R_PACKAGES) pandoc r-cran-bayesplot r-cran-knitr r-cran-loo r-cran-matrix \
  r-cran-posterior r-cran-rmarkdown r-cran-sf r-cran-testthat

.PHONY: install-r test-r

install-r: $(BUILD)/tgmc
	Rscript -e 'library(jsonlite); library(processx)' 2>/dev/null || .ci/install-packages $(R_PACKAGES)
	TGMC=$(abspath $<) interfaces/r/pack $< $(R_FOLDER)
	Rscript interfaces/r/install.R $(R_FOLDER)/tgmc_$(VERSION).tar.gz

# The source as it stands is checked, without the command, which R would remark on.
test-r: $(BUILD)/tgmc
	.ci/install-packages $(R_CHECK_PACKAGES)
	grep -qx 'Version: $(VERSION)' interfaces/r/DESCRIPTION
	rm -rf $(R_FOLDER)-check && mkdir -p $(R_FOLDER)-check
	cd $(R_FOLDER)-check && export TGMC=$(abspath $<) LANG=C.UTF-8 && \
	  echo 'options(repos = character())' >profile && export R_PROFILE_USER=$$PWD/profile && \
	  { R CMD build $(abspath interfaces/r) && \
	    R CMD check --no-manual --no-vignettes tgmc_*.tar.gz; } >log 2>&1; \
	  grep -qx 'Status: OK' log || { cat log tgmc.Rcheck/tests/*.fail; exit 1; }
	echo "R CMD check: OK"
