#!/usr/bin/env Rscript
# Finds the tails of the North Carolina gamma field's posterior without a Markov chain, and sets a
# run's beside them. The parameters are drawn from a mixture of t laws placed on the run's draws;
# the field is integrated out at each by importance sampling round its mode, with R's own quantiles.
#   tests/mcmc/gamma_field_tail.R RUN [PROPOSALS]
arguments <- commandArgs(trailingOnly = TRUE)
run <- arguments[1]
proposals <- if (length(arguments) > 1) as.integer(arguments[2]) else 20000L
set.seed(1)

here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
example <- file.path(here, "../../examples/north_carolina")
counties <- read.csv(file.path(example, "counties.csv"))
pairs <- sapply(read.csv(file.path(example, "neighbours.csv")), match, counties$fips)
y <- counties$deaths
n <- length(y)
X <- with(counties, cbind(1, scale(cbind(log(births), nonwhite_births / births))))
W <- matrix(0, n, n)
W[rbind(pairs, pairs[, 2:1])] <- 1
degree <- rowSums(W)
modes <- eigen(W / sqrt(outer(degree, degree)), symmetric = TRUE)
spectrum <- modes$values / max(modes$values)

# theta: numeric[5], which is b, log(nu) and logit(rho). Returns log p(y, theta), up to a constant.
log_posterior <- function(theta) {
  nu <- exp(theta[4])
  slack <- plogis(-theta[5])
  eigenvalues <- 1 - spectrum + slack * spectrum
  sds <- sqrt(drop(modes$vectors^2 %*% (1 / eigenvalues)) / degree)
  Q <- (diag(degree) - W + slack * W) * outer(sds, sds)
  shape <- exp(drop(X %*% theta[1:3])) / nu
  rates <- function(z) {
    pmax(nu * qgamma(pnorm(-z, log.p = TRUE), shape, lower.tail = FALSE, log.p = TRUE), 1e-300)
  }
  joint <- function(z, mu = rates(z)) sum(y * log(mu) - mu) - sum(z * (Q %*% z)) / 2

  level <- min(3, median(qnorm(pgamma((y + 0.5) / nu, shape))[y > 4]))
  z <- rep(if (is.finite(level)) level else 0, n)
  mu <- rates(z)
  for (round in 1:25) { # Gauss-Newton, with halving
    slope <- exp(dnorm(z, log = TRUE) - dgamma(mu / nu, shape, log = TRUE)) * nu / mu
    R <- chol(Q + diag(mu * slope^2))
    gradient <- (y - mu) * slope - Q %*% z
    step <- drop(backsolve(R, forwardsolve(t(R), gradient)))
    if (sum(step * gradient) < 0.01) break
    for (halvings in 0:8) {
      next_z <- z + step / 2^halvings
      next_mu <- rates(next_z)
      if (isTRUE(joint(next_z, next_mu) > joint(z, mu))) break
    }
    z <- next_z
    mu <- next_mu
  }
  weights <- replicate(3, {
    noise <- rnorm(n)
    offset <- backsolve(R, noise)
    c(joint(z + offset), joint(z - offset)) + sum(noise^2) / 2
  })
  max(weights) + log(mean(exp(weights - max(weights)))) - sum(log(diag(R))) +
    sum(log(eigenvalues)) / 2 + sum(log(sds)) +
    sum(dnorm(theta[1:3], 0, 10, log = TRUE)) + 2 * theta[4] - nu + dlogis(theta[5], log = TRUE)
}

# One t law for the bulk, and five that give the arm at high rho far more than its share.
draws <- read.csv(file.path(run, "draws.csv"))
chain <- cbind(as.matrix(draws[, 3:5]), log(draws$nu), qlogis(draws$rho))
part <- ifelse(chain[, 5] < 5.5, 1 + (chain[, 5] > 3), 3 + findInterval(chain[, 1], c(-0.7, 0.4, 1.2)))
share <- c(0.22, 0.13, 0.15, 0.15, 0.13, 0.22)
centres <- lapply(1:6, function(k) colMeans(chain[part == k, ]))
roots <- lapply(1:6, function(k) t(chol(1.25 * cov(chain[part == k, ]))))
tail_df <- 8

# theta: numeric[5]. Returns the mixture's log density, up to a constant.
log_proposal <- function(theta) {
  log(sum(sapply(1:6, function(k) {
    score <- forwardsolve(roots[[k]], theta - centres[[k]])
    share[k] * (1 + sum(score^2) / tail_df)^(-(tail_df + 5) / 2) / prod(diag(roots[[k]]))
  })))
}

points <- t(sapply(sample(6, proposals, TRUE, share), function(k) {
  centres[[k]] + drop(roots[[k]] %*% rnorm(5)) / sqrt(rchisq(1, tail_df) / tail_df)
}))
log_weight <- apply(points, 1, function(theta) log_posterior(theta) - log_proposal(theta))
weight <- prop.table(exp(log_weight - max(log_weight)))

events <- list("b[intercept] < 0.7" = function(theta) theta[, 1] < 0.7,
               "nu > 1.53" = function(theta) theta[, 4] > log(1.53),
               "nu > 1.75" = function(theta) theta[, 4] > log(1.75))
for (name in names(events)) {
  inside <- events[[name]](points)
  mass <- sum(weight * inside)
  cat(sprintf("P(%s): %.4f +- %.4f; the run has %.4f\n", name, mass,
              sqrt(sum(weight^2 * (inside - mass)^2)), mean(events[[name]](chain))))
}
rising <- order(points[, 4])
cat(sprintf("97.5%% point of nu: %.3f; the run has %.3f\n",
            exp(points[rising, 4][which(cumsum(weight[rising]) > 0.975)[1]]), quantile(draws$nu, 0.975)))
