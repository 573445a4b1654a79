# Simulated data for each model of models/. A `start` is for JAGS alone, which cannot find its own.

expit <- function(x) 1 / (1 + exp(-x))
with_gaps <- function(x, count) replace(x, sample(length(x), count), NA)
autoregression <- function(n, rho, sd) as.numeric(stats::filter(rnorm(n, 0, sd), rho, "recursive"))

simulations <- list(
  growth = function(N = 30, x = c(8, 15, 22, 29, 36)) {
    Y <- rnorm(N, 240, 14) + outer(rnorm(N, 6, 0.5), x - mean(x)) + rnorm(5 * N, 0, 6)
    list(N = N, T = 5, x = x, Y = Y)
  },
  meta_analysis = function(J = 12, se = runif(J, 0.2, 0.6)) {
    list(J = J, se = se, y = rnorm(J, rnorm(J, 0.3, 0.25), se))
  },
  logistic = function(N = 300, K = 5) {
    X <- cbind(1, matrix(rnorm(N * 4), N) + rnorm(N))
    list(N = N, K = K, X = X, y = rbinom(N, 1, expit(X %*% c(-0.5, 1, -0.7, 0, 0.4))))
  },
  binomial_glmm = function(N = 40, n = sample(10:60, N), x = rep(0:1, N / 2), w = rnorm(N)) {
    p <- expit(rnorm(N, -0.5 + x + 0.3 * w, 0.4))
    list(N = N, n = n, x = x, w = w, r = rbinom(N, n, p))
  },
  poisson_glmm = function(site = rep(1:10, each = 4), plot = rep(1:40, each = 5), x = rnorm(200)) {
    eta <- 1 + 0.4 * x + rnorm(10, 0, 0.5)[site[plot]] + rnorm(40, 0, 0.3)[plot]
    list(N = 200, S = 10, P = 40, site = site, plot = plot, x = x, y = rpois(200, exp(eta)))
  },
  failure_rates = function(N = 20, hours = runif(N, 2, 60)) {
    list(N = N, hours = hours, y = rpois(N, rgamma(N, 1.5, 2) * hours))
  },
  ragged = function(G = 15, size = sample(3:20, G)) {
    list(G = G, first = cumsum(c(1, size)), y = rep(rnorm(G, 5, 1.5), size) + rt(sum(size), 4))
  },
  survival = function(N = 120, x = rep(0:1, N / 2), limit = runif(N, 3, 12)) {
    t <- rweibull(N, 1.5, exp(-3 + 0.7 * x)^(-1 / 1.5))
    list(N = N, x = x, limit = limit, censored = 1 * (t > limit), t = ifelse(t > limit, NA, t),
         start = list(t = ifelse(t > limit, limit + 1, NA)))
  },
  interval_censored = function(N = 100, x = rnorm(N), days = c(2, 4, 7, 14)) {
    t <- rlnorm(N, 1.6 + 0.4 * x, 0.7)
    list(N = N, x = x, days = days, visit = findInterval(t, days), start = list(t = t))
  },
  mixture = function(N = 200) {
    list(N = N, alpha = c(1, 1), y = rnorm(N, c(-1, 2.5)[1 + rbinom(N, 1, 0.4)]),
         start = list(gap = 3))
  },
  change_point = function(N = 100) list(N = N, y = rpois(N, ifelse(1:N <= 40, 3, 1.2))),
  state_space = function(N = 150) {
    list(N = N, y = with_gaps(1 + autoregression(N, 0.8, 0.6) + rnorm(N, 0, 0.6), 10))
  },
  population = function(N = 60) list(N = N, y = rpois(N, exp(3 + autoregression(N, 0.6, 0.3)))),
  measurement_error = function(N = 150, x = rnorm(N, 0.5)) {
    list(N = N, w = x + matrix(rnorm(2 * N, 0, 0.7), N), y = rbinom(N, 1, expit(x - 0.5)))
  },
  missing_covariate = function(N = 100, x = rnorm(N, 3)) {
    list(N = N, y = with_gaps(rnorm(N, 1 + 0.8 * x, 0.6), 5), x = with_gaps(x, 20))
  },
  ordinal = function(N = 200, x = rnorm(N)) {
    list(N = N, x = x, y = 1 + findInterval(rlogis(N, x), c(-1, 0.2, 1.5)),
         start = list(raw = c(-1, 0, 1)))
  },
  multivariate_normal = function(N = 60) {
    Y <- matrix(rnorm(3 * N), N) + rnorm(N) + rep(1:3, each = N)
    list(N = N, Y = Y, zero = rep(0, 3), vague = diag(0.01, 3), R = diag(3))
  },
  capture_recapture = function(M = 250, J = 5) {
    list(M = M, J = J, y = c(rbinom(100, J, 0.25), rep(0, M - 100)), start = list(z = rep(1, M)))
  },
  marked_survival = function(N = 120, years = 7, first = rep(1:4, N / 4)) {
    since <- outer(-first, 1:years, "+")
    y <- (since >= 0 & since <= rgeom(N, 0.25)) * rbinom(N * years, 1, 0.6)
    list(N = N, T = years, first = first, y = y, start = list(z = ifelse(since > 0, 1, NA)))
  },
  occupancy = function(N = 150, J = 4, x = rnorm(N)) {
    y <- matrix(rbinom(N * J, 1, 0.4 * rbinom(N, 1, expit(0.3 + x))), N)
    list(N = N, J = J, x = x, y = y, start = list(z = rep(1, N)))
  },
  n_mixture = function(S = 60, J = 4) {
    y <- matrix(rbinom(S * J, rpois(S, 5), 0.6), S)
    list(S = S, J = J, y = y, start = list(N = apply(y, 1, max) + 1))
  },
  zeros_trick = function(N = 80) list(N = N, y = 10 - 3 * log(rexp(N))),
  ones_trick = function(N = 150, x = rnorm(N)) {
    list(N = N, x = x, ones = rep(1, N), y = rbinom(N, 1, 0.7) * rpois(N, exp(1 + 0.5 * x)))
  },
  multinomial = function(N = 25, x = rnorm(N), n = sample(10:40, N)) {
    counts <- function(i) rmultinom(1, n[i], exp(c(0, 0.5 + x[i], -0.3 - 0.5 * x[i])))
    list(N = N, x = x, n = n, Y = t(sapply(1:N, counts)))
  },
  nonlinear = function(N = 40, age = runif(N, 1, 30)) {
    list(N = N, age = age, y = rnorm(N, 2.6 - 0.87^age, 0.08))
  },
  network = function(S = 24, K = 4) {
    arm <- t(replicate(S, sort(sample(K, 2))))
    effect <- c(0, -0.3, -0.6, 0.2)
    gain <- rnorm(S, effect[arm[, 2]] - effect[arm[, 1]], 0.3)
    events <- matrix(rbinom(2 * S, 80, expit(rnorm(S, -1.5, 0.5) + cbind(0, gain))), S)
    list(S = S, K = K, arm = arm, size = 80, events = replace(events, 1, 0))
  },
  observed_sum = function(N = 30, men = sample(5:40, N), women = sample(5:40, N)) {
    parts <- list(by.men = rbinom(N, men, 0.2), by.women = rbinom(N, women, 0.6))
    list(N = N, men = men, women = women, total = parts$by.men + parts$by.women, start = parts)
  },
  overdispersed = function(N = 150, x = rnorm(N)) {
    list(N = N, x = x, y = rnbinom(N, size = 3, mu = exp(1.5 + 0.5 * x)))
  }
)
