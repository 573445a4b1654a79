# Simulates counts at 80 sites of a log-Gaussian surface, and predicts its total over 576 cells.
# Fails if the share of 95% intervals that hold the true total is not what it should be.
arguments <- commandArgs(trailingOnly = TRUE)
tgmc <- normalizePath(arguments[1])
surveys <- as.integer(arguments[2])
setwd(tempdir())
set.seed(1)

sites <- 80
grid <- expand.grid(x = 1:24, z = 1:24)
write.csv(grid, "grid.csv", row.names = FALSE)
writeLines("data { S = coords(x, z, lonlat = false) }
model {
  count ~ poisson(exp(a + w))
  w ~ gp(exp_cov(S, range), sd)
  a ~ normal(1, 0.5);  range ~ uniform(3, 8);  sd ~ uniform(0.6, 1.2)
}", "model.tgm")

call <- function(...) {
  output <- system2(tgmc, c(...), stdout = TRUE, stderr = FALSE)
  stopifnot(is.null(attr(output, "status")))
  output
}

total_from <- function(command, ...) {
  call(command, "model.tgm", "data.csv", "--out", "result", "--force", ...)
  read.csv(text = call("predict", "result", "grid.csv", "--sum", "expected", "--draws", 400))
}

# The parameters are drawn from the model's priors, under which a run's intervals are exact.
survey <- function(number) {
  range <- runif(1, 3, 8)
  sd <- runif(1, 0.6, 1.2)
  places <- rbind(data.frame(x = runif(sites, 0, 25), z = runif(sites, 0, 25)), grid)
  root <- chol(exp(-as.matrix(dist(places)) / range))
  rate <- exp(rnorm(1, 1, 0.5) + sd * drop(rnorm(nrow(places)) %*% root))
  write.csv(cbind(places[1:sites, ], count = rpois(sites, rate[1:sites])), "data.csv",
            row.names = FALSE)
  totals <- rbind(
    total_from("run", "--seed", number, "--chains", 1, "--warmup", 150, "--draws", 400),
    total_from("fit", "--fix", sprintf("range=%.8g,sd=%.8g", range, sd)),
    total_from("fit")
  )
  truth <- sum(rate[-(1:sites)])
  cbind(below = truth < totals$q2.5, above = truth > totals$q97.5, ratio = truth / totals$mean)
}

results <- apply(simplify2array(lapply(seq_len(surveys), survey)), 1:2, mean)
covered <- 1 - results[, "below"] - results[, "above"]
sources <- c("run", "fit, parameters known", "fit")
print(data.frame(covered, results, row.names = sources), digits = 3)
# A fit takes its estimated parameters as known, so only the first two have a nominal rate.
stopifnot(abs(covered[1:2] - 0.95) < 3 * sqrt(0.95 * 0.05 / surveys),
          abs(results[, "ratio"] - 1) < 0.03)
