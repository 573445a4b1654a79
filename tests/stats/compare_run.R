#!/usr/bin/env Rscript
# Holds a finished run's summary and criteria against R's posterior and loo, on the run's own draws.
# usage: tests/stats/compare_run.R RUN
suppressMessages({library(posterior); library(loo)})
options(warn = -1)
run <- commandArgs(TRUE)[1]
table_of <- function(name) read.csv(file.path(run, name), check.names = FALSE)

agrees <- function(name, got, want) {
  error <- ifelse(is.na(got) & is.na(want) | got == want, 0, abs(got - want) / pmax(1, abs(want)))
  cat(sprintf("%-10s largest difference %.1e\n", name, max(error)))
  isTRUE(max(error) <= 1e-6)
}

quantiles <- function(x) setNames(quantile(x, c(0.025, 0.975)), c("q2.5", "q97.5"))
want <- summarise_draws(as_draws_df(table_of("draws.csv")), "mean", "sd", "median", quantiles,
                        "mcse_mean", "ess_bulk", "ess_tail", "rhat")
summary <- table_of("summary.csv")
got <- summary[match(want$variable, summary$parameter), ]
ok <- sapply(names(want)[-1], function(name) agrees(name, got[[name]], as.numeric(want[[name]])))

# The log likelihoods are the last values of a record, before its checksum.
pointwise <- table_of("pointwise.csv")
if (nrow(pointwise) > 0) {
  manifest <- readLines(file.path(run, "run.json"))
  records <- as.integer(gsub("\\D", "", grep('"subset":', manifest, value = TRUE)[1]))
  files <- Sys.glob(file.path(run, "chains", "*.subset.bin"))
  if (any(grepl('"format": 2', manifest))) {
    folder <- tempfile()
    system2(Sys.getenv("TGMC", "tgmc"), c("export", shQuote(run), "--format records --out", folder))
    files <- Sys.glob(file.path(folder, "chain_*.bin"))
  }
  log_lik <- do.call(rbind, lapply(files, function(file) {
    values <- matrix(readBin(file, "double", file.size(file) / 8), records, byrow = TRUE)
    values[, ncol(values) - rev(seq_len(nrow(pointwise))), drop = FALSE]
  }))
  chain <- rep(seq_along(files), each = records)
  by_loo <- loo(log_lik, r_eff = relative_eff(exp(log_lik), chain))
  by_waic <- waic(log_lik)
  criteria <- with(table_of("criteria.csv"), setNames(value, criterion))
  ok <- c(ok,
          agrees("pareto_k", pointwise$pareto_k, pareto_k_values(by_loo)),
          agrees("elpd_loo", criteria[c("elpd_loo", "se_elpd_loo")], by_loo$estimates["elpd_loo", ]),
          agrees("waic", criteria[c("waic", "se_waic")], by_waic$estimates["waic", ]),
          agrees("lpml", criteria["lpml"], -sum(log(colMeans(exp(-log_lik))))))
}
quit(status = !all(ok))
