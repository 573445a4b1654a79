# Reads a run's exports with coda and rstan, and fails unless both give exactly its draws.csv.
# usage: Rscript read_exports.R RUN
options(warn = 2)
run <- commandArgs(trailingOnly = TRUE)[[1]]
draws <- read.csv(file.path(run, "draws.csv"), check.names = FALSE)
wanted <- lapply(split(draws[-(1:2)], draws$.chain), as.matrix)

chains <- coda::read.openbugs(file.path(run, "coda", ""), quiet = TRUE)
fit <- rstan::read_stan_csv(Sys.glob(file.path(run, "stan", "chain_*.csv")))
labels <- read.delim(file.path(run, "stan", "labels.tsv"), quote = "")
stopifnot(coda::nchain(chains) == length(wanted), coda::thin(chains) == 3, start(chains) == 53)
for (k in seq_along(wanted)) {
  stopifnot(
    identical(coda::varnames(chains), colnames(wanted[[k]])),
    as.matrix(chains[[k]]) == wanted[[k]],
    as.array(fit)[, k, seq_len(nrow(labels))] == wanted[[k]][, labels$parameter]
  )
}
stopifnot(abs(apply(rstan::extract(fit)$A, 2:3, mean) - rbind(1:3, 4:6)) < 0.01)
stopifnot(is.finite(rstan::summary(fit)$summary["tau_b", "Rhat"]))
invisible(capture.output(print(fit), summary(chains)))
cat("coda and rstan read the same draws\n")
