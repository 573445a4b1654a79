# Runs the package's tests under R CMD check.
testthat::test_check("tgmc")
