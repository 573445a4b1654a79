# Samples the North Carolina example with Stan, four chains in turn, and prints the smallest bulk
# ESS per CPU second. Compilation is not counted, and is kept in the folder $STAN_CACHE.
suppressMessages(library(rstan))

bench <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
example <- file.path(bench, "../examples/north_carolina")
counties <- read.csv(file.path(example, "counties.csv"))
pairs <- sapply(read.csv(file.path(example, "neighbours.csv")), match, counties$fips)

adjacency <- matrix(0, nrow(counties), nrow(counties))
adjacency[rbind(pairs, pairs[, 2:1])] <- 1
neighbours <- colSums(adjacency)
modes <- eigen(adjacency / tcrossprod(sqrt(neighbours)), symmetric = TRUE)
X <- with(counties, cbind(1, scale(cbind(log(births), nonwhite_births / births))))
inputs <- list(areas = nrow(X), terms = ncol(X), pairs = nrow(pairs), deaths = counties$deaths,
               X = X, left = pairs[, 1], right = pairs[, 2], neighbours = neighbours,
               spectrum = modes$values / max(modes$values), loading = modes$vectors^2 / neighbours)

compiled <- file.path(Sys.getenv("STAN_CACHE", tempdir()), "north_carolina.rds")
if (!file.exists(compiled)) {
  saveRDS(stan_model(file.path(bench, "gamma_field.stan"), boost_lib = "/usr/include"), compiled)
}
program <- readRDS(compiled)
reported <- c("b", "nu", "rho")
cpu <- system.time(
  fit <- sampling(program, inputs, pars = reported, cores = 1, seed = 1, init_r = 0.5, refresh = 0)
)[["user.self"]]
ess <- min(apply(as.array(fit, pars = reported), 3, posterior::ess_bulk))
cat(sprintf("cpu_s=%.1f min_ess=%.0f ess_per_cpu_s=%.2f\n", cpu, ess, ess / cpu))
