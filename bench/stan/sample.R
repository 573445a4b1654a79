# Samples one case with Stan's defaults, four chains in turn. Writes each reported parameter's mean,
# Monte Carlo error and bulk ESS, with the CPU seconds and divergences of the whole run.
#
# usage: Rscript sample.R CASE DATA.csv RESULT.csv
suppressMessages(library(rstan))

arguments <- commandArgs(trailingOnly = TRUE)
rows <- read.csv(arguments[2])

# The 0/1 adjacency matrix of North Carolina's counties, in the order of `ids`.
county_adjacency <- function(ids) {
  pairs <- sapply(read.csv(file.path(dirname(arguments[2]), "neighbours.csv")), match, ids)
  adjacency <- matrix(0, length(ids), length(ids))
  adjacency[rbind(pairs, pairs[, 2:1])] <- 1
  adjacency
}

edge_list <- function(adjacency) {
  pairs <- which(adjacency > 0 & upper.tri(adjacency), arr.ind = TRUE)
  list(pairs = nrow(pairs), left = pairs[, 1], right = pairs[, 2])
}

# The eigenvalues and eigenvectors of D^-1/2 W D^-1/2.
normalised_eigen <- function(adjacency) {
  eigen(adjacency / tcrossprod(sqrt(colSums(adjacency))), symmetric = TRUE)
}

# Each case gives its program's data, and the parameters to report.
cases <- list(
  gamma_field = function() {
    adjacency <- county_adjacency(rows$fips)
    modes <- normalised_eigen(adjacency)
    design <- cbind(1, scale(cbind(log(rows$births), rows$nonwhite_births / rows$births)))
    list(reported = c("b", "nu", "rho"), data = c(edge_list(adjacency), list(
      areas = nrow(rows), terms = ncol(design), deaths = rows$deaths, X = design,
      neighbours = colSums(adjacency), spectrum = modes$values / max(modes$values),
      basis = modes$vectors / sqrt(colSums(adjacency))
    )))
  },
  bym = function() {
    adjacency <- county_adjacency(rows$fips)
    modes <- eigen(diag(colSums(adjacency)) - adjacency, symmetric = TRUE)
    n <- nrow(rows)
    list(reported = c("b", "sd_spatial", "sd_noise"), data = list(
      areas = n, y = rows$deaths, offset_ = log(rows$births / 1000),
      x = c(scale(rows$nonwhite_births / rows$births)), spectrum = modes$values[-n],
      basis = modes$vectors[, -n]
    ))
  },
  mcar = function() {
    rows <- rows[order(rows$period, rows$fips), ]
    adjacency <- county_adjacency(unique(rows$fips))
    modes <- normalised_eigen(adjacency)
    list(reported = c("level", "rho", "Lambda", "correlation"), data = list(
      areas = nrow(adjacency), y = rows$deaths, offset_ = log(rows$births / 1000),
      neighbours = sum(adjacency), spectrum = modes$values[-1],
      basis = modes$vectors[, -1] / sqrt(colSums(adjacency))
    ))
  },
  bym2 = function() {
    adjacency <- 1 * (as.matrix(dist(rows[c("row", "col")])) == 1)
    n <- nrow(rows)
    variances <- diag(chol2inv(chol(diag(colSums(adjacency)) - adjacency + 1 / n))) - 1 / n
    list(reported = c("b", "sigma", "mix"), data = c(edge_list(adjacency), list(
      areas = n, y = rows$y, x = cbind(rows$x), scaling = exp(mean(log(variances)))
    )))
  }
)

case <- cases[[arguments[1]]]()
home <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
program <- stan_model(file.path(home, paste0(arguments[1], ".stan")), boost_lib = "/usr/include")
spent <- system.time(
  fit <- sampling(program, case$data, pars = case$reported, cores = 1, seed = 1, init_r = 0.5,
                  refresh = 0)
)
draws <- as.array(fit, pars = case$reported)
write.csv(data.frame(
  parameter = dimnames(draws)[[3]], mean = apply(draws, 3, mean),
  mcse_mean = apply(draws, 3, posterior::mcse_mean),
  ess_bulk = apply(draws, 3, posterior::ess_bulk),
  cpu = spent[["user.self"]] + spent[["sys.self"]], divergences = get_num_divergent(fit)
), arguments[3], row.names = FALSE)
