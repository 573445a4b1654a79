# The coverage of 90% intervals from `tgmc fit` and `tgmc predict`: Tables 2 and 3 of Ver Hoef et al.
#
# usage: Rscript coverage.R TGMC FOLDER POISSON_DATA_SETS OTHER_DATA_SETS
#
# R draws the data, so the truth owes nothing to tgmc. Each data set has a seed and a result file of
# its own, and those that are in FOLDER already are not fitted again.

beta <- c(0.5, 0.5, -0.5, 0.5)
observed <- 1:200
z90 <- qnorm(0.95)

# Michael, Schucany and Haas's method, for shape m and so variance m^2.
# numeric -> numeric
draw_inverse_gaussian <- function(m) {
  v <- rnorm(length(m))^2 / 2
  ratio <- 1 + v + sqrt(v * (v + 2))
  m * ifelse(runif(length(m)) < 1 / (1 + ratio), ratio, 1 / ratio)
}

# numeric -> numeric, kept off 0 and 1, which rounding can reach
draw_beta <- function(w) pmin(pmax(rbeta(length(w), 10 * plogis(w), 10 * plogis(-w)), 1e-300), 1 - 1e-15)

# Each has its law in tgm, a draw given w, and a rough link for the bound on the variance.
families <- list(
  poisson = list("poisson(exp(w))", function(w) rpois(length(w), exp(w)), log1p),
  binomial = list("bernoulli(inv_logit(w))", function(w) rbinom(length(w), 1, plogis(w)),
                  function(y) qlogis((y + 0.5) / 2)),
  beta = list("beta(mean = inv_logit(w), precision = phi)", draw_beta, qlogis),
  neg_binomial = list("neg_binomial(exp(w), phi)", function(w) rnbinom(length(w), 1, mu = exp(w)), log1p),
  gamma = list("gamma(mean = exp(w), shape = phi)", function(w) rexp(length(w), exp(-w)), log),
  inv_gaussian = list("inv_gaussian(exp(w), phi * exp(w))", function(w) draw_inverse_gaussian(exp(w)), log)
)

# The sd of the kriging error if w had been observed (the paper's equation 14).
# (matrix, matrix) -> numeric
naive_sd <- function(covariance, design) {
  whiten <- function(a) backsolve(root, a, transpose = TRUE)
  root <- chol(covariance[observed, observed] + diag(1e-9, length(observed)))
  x <- whiten(design[observed, ])
  k <- whiten(covariance[observed, -observed])
  g <- design[-observed, ] - crossprod(k, x)
  sqrt(diag(covariance)[-observed] - colSums(k^2) + rowSums(g %*% solve(crossprod(x)) * g))
}

# (character, character) -> the lines that tgmc printed
call_tgmc <- function(tgmc, arguments) {
  errors <- tempfile()
  on.exit(unlink(errors))
  lines <- suppressWarnings(system2(tgmc, shQuote(arguments), stdout = TRUE, stderr = errors))
  if (!is.null(attr(lines, "status"))) stop(paste(readLines(errors), collapse = "\n"))
  lines
}

# (character, integer, integer) -> a data frame with a row for each coefficient, and one for u
one_data_set <- function(tgmc, number, index) {
  family <- families[[number]]
  set.seed(1e6 * number + index)
  grid <- expand.grid(east = (1:10 - 0.5) / 10, north = (1:10 - 0.5) / 10)
  rows <- rbind(data.frame(east = runif(200), north = runif(200)), grid)
  distance <- as.matrix(dist(rows))
  rows <- transform(rows, x = rnorm(300), t = rbinom(300, 1, 0.5))
  design <- model.matrix(~ x * t, rows)
  w <- drop(design %*% beta + crossprod(chol(exp(-distance) + diag(1e-4, 300)), rnorm(300)))
  y <- family[[2]](w[observed])

  paths <- file.path(tempdir(), c("model.tgm", "data.csv", "new.csv", "fit"))
  writeLines(sprintf("model {
    y ~ %s
    w = design(x, t, xt = x * t) * b + surface + noise
    surface ~ gp(exp_cov(coords(east, north), range), var = sill)
    noise ~ gmrf(iid(), var = nugget)
    sill ~ uniform(0, %g);  range ~ uniform(0, %g)
  }", family[[1]], 10 * var(family[[3]](y)), 10 * max(distance[observed, observed])), paths[1])
  write.csv(cbind(rows[observed, ], y), paths[2], row.names = FALSE)
  write.csv(rows[-observed, ], paths[3], row.names = FALSE)
  # A family's own dispersion stands in for the nugget, from which the data can hardly tell it.
  held <- if (grepl("phi", family[[1]])) "--fix=nugget=0"
  printed <- call_tgmc(tgmc, c("fit", paths[1:2], "--out", paths[4], "--force", held))
  estimates <- read.csv(file.path(paths[4], "estimates.csv"), row.names = 1)
  link <- read.csv(text = call_tgmc(tgmc, c("predict", paths[4], paths[3], "--node", "w")))

  b <- estimates[1:4, ]
  at <- function(name) estimates[name, "estimate"]
  naive <- naive_sd(at("sill") * exp(-distance / at("range")) + diag(at("nugget"), 300), design)
  error <- c(b$estimate - beta, link$mean - w[-observed])
  effect <- c(paste0("b", 0:3), rep("u", 100))
  aggregate(cbind(bias = error, mse = error^2, naive = abs(error) < z90 * c(b$se_naive, naive),
                  corrected = abs(error) < z90 * c(b$se, link$sd),
                  converged = "Converged." %in% printed), list(effect = effect), mean)
}

# A data set that tgmc refuses is counted, and its message is kept.
# (character, character, integer, integer) -> the means over the data sets
study <- function(tgmc, folder, number, count) {
  paths <- file.path(folder, sprintf("%s-%d.rds", names(families)[number], seq_len(count)))
  for (index in which(!file.exists(paths))) {
    saveRDS(tryCatch(one_data_set(tgmc, number, index), error = conditionMessage),
            paste0(paths[index], ".part"))
    file.rename(paste0(paths[index], ".part"), paths[index])
  }
  results <- lapply(paths, readRDS)
  refused <- vapply(results, is.character, logical(1))
  for (index in which(refused)) message(paths[index], ": ", results[[index]])
  all <- do.call(rbind, results[!refused])
  cbind(family = names(families)[number], data_sets = count, refused = sum(refused),
        aggregate(all[-1], all[1], mean))
}

arguments <- commandArgs(trailingOnly = TRUE)
counts <- as.integer(arguments[c(3, rep(4, length(families) - 1))])
dir.create(arguments[2], showWarnings = FALSE, recursive = TRUE)
table <- do.call(rbind, lapply(which(counts > 0), function(number)
  study(arguments[1], arguments[2], number, counts[number])))
write.csv(table, file.path(arguments[2], "coverage.csv"), row.names = FALSE)
print(format(table, digits = 1, nsmall = 3, scientific = FALSE), row.names = FALSE)

# Near 90% is within 3 points, plus three standard errors of the simulation.
judged <- table[table$effect != "b0", ]
near <- abs(judged$corrected - 0.9) < 0.03 + 3 * sqrt(0.09 / judged$data_sets)
short <- judged$naive < judged$corrected - 0.1 | judged$family != "poisson"
passed <- all(near & short) && all(judged$refused <= judged$data_sets / 100)
cat(if (passed) "Corrected intervals for slopes and predictions cover near 90%, and naive ones fall short.\n"
    else "The coverage is NOT as published.\n")
quit(status = !passed)
