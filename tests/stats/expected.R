# Writes expected.h: what R's posterior and loo give for the series of series.h.
# usage: Rscript tests/stats/expected.R > tests/stats/expected.h
suppressMessages({library(posterior); library(loo)})
options(warn = -1)

series <- function(chains, length, memory, shift, spread, grain) {
  state <- 12345
  sapply(seq_len(chains) - 1, function(chain) {
    level <- 0
    sapply(seq_len(length), function(t) {
      level <<- floor(level * memory / 1024)
      for (k in 1:3) {
        state <<- (state * 48271) %% 2147483647
        level <<- level + state - 2^30
      }
      floor((level / 2^30 * (1 + spread * chain) + shift * chain) / grain) * grain
    })
  })
}

braces <- function(x) {
  text <- sub("^Inf$", "INFINITY", sub("^(NA|NaN)$", "NAN", sprintf("%.12g", x)))
  paste0("{", paste(text, collapse = ", "), "}")
}
spec_text <- function(spec) sub("[^ ]*}$", sprintf("%a}", spec[6]), braces(spec))

shortest <- function(x) {
  x <- sort(x)
  span <- min(length(x) - 1, round(0.95 * length(x)))
  first <- which.min(diff(x, lag = span))
  x[c(first, first + span)]
}

fine <- 2^-30
cat("// Written by expected.R, with posterior", format(packageVersion("posterior")), "and loo",
    paste0(format(packageVersion("loo")), ".\n// clang-format off\n#define SUMMARY_CASES \\\n"))
for (spec in list(
  c(4, 1000, 0, 0, 0, fine),      # independent
  c(4, 1001, 900, 0, 0, fine),    # of odd length
  c(3, 333, -700, 0, 0, fine),    # antithetic
  c(1, 501, 512, 0, 0, fine),     # a single chain
  c(4, 2000, 1022, 0, 0, fine),   # slow enough for the FFT
  c(4, 1200, 512, 2, 0, fine),    # apart
  c(4, 250, 0, 0, 1, fine),       # alike but for their spread
  c(4, 251, 700, 0, 0, 1),        # tied
  c(2, 400, 700, 0, 0, 64),       # two values
  c(4, 100, 0, 2^20, 0, fine),    # far from zero
  c(2, 13, 0, 0, 0, fine), c(4, 7, 0, 0, 0, fine), c(3, 4, 0, 0, 0, fine))) {
  x <- do.call(series, as.list(spec))
  want <- c(mean(x), sd(x), quantile(x, c(0.025, 0.5, 0.975)), shortest(x), mcse_mean(x),
            ess_bulk(x), ess_tail(x), rhat(x), 0)
  cat("  {", spec_text(spec), ", \\\n   ", braces(want), "}, \\\n", sep = "")
}

# Observation y has the log likelihood -(y - x)^2 / 8 at the draw x.
cat("\n#define OBSERVATIONS {0, 0.5, -2, 4, 9, 600}\n#define CRITERIA_CASES \\\n")
for (spec in list(c(4, 250, 0, 0, 0, fine), c(2, 1001, 900, 0, 0, fine), c(1, 60, 300, 0, 0, fine),
                  c(4, 250, 300, 0, 0, 2^-4), c(2, 8, 0, 0, 0, fine))) {
  x <- do.call(series, as.list(spec))
  log_lik <- outer(x, c(0, 0.5, -2, 4, 9, 600), function(x, y) -(y - x)^2 / 8)
  scaled <- exp(sweep(log_lik, 3, apply(log_lik, 3, max)))
  by_loo <- loo(log_lik, r_eff = relative_eff(scaled))
  by_waic <- waic(log_lik)
  log_cpo <- apply(log_lik, 3, function(l) min(l) - log(mean(exp(min(l) - l))))
  total <- function(fit, name, parameters) c(fit$estimates[name, ], fit$estimates[parameters, 1])
  rows <- c(spec_text(spec), braces(by_loo$pointwise[, "elpd_loo"]), braces(pareto_k_values(by_loo)),
            braces(log_cpo), braces(total(by_waic, "waic", "p_waic")),
            braces(total(by_loo, "elpd_loo", "p_loo")))
  cat("  {", paste(rows, collapse = ", \\\n   "), "}, \\\n", sep = "")
}
cat("\n// clang-format on\n")
