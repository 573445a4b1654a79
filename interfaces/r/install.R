# Installs the packed package into the first library that may be written, or else the user's own.
writable <- Filter(function(path) file.access(path, 2) == 0, .libPaths())
target <- c(writable, path.expand(strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]]))[1]
dir.create(target, showWarnings = FALSE, recursive = TRUE)
options(warn = 2) # a failed installation is only a warning
utils::install.packages(commandArgs(trailingOnly = TRUE), target, repos = NULL, quiet = TRUE)
cat("installed in", target, "\n")
