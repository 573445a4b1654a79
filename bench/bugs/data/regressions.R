# Data for regressions, survival times and other models with no random effects.

list(
  two_proportions = function(size = c(48, 52)) {
    list(size = size, events = rbinom(2, size, c(0.35, 0.2)))
  },
  straight_line = function(n = 16, mass = rnorm(n, 20, 2)) {
    list(N = n, mass = mass, wing = rnorm(n, 50 + 1.2 * mass, 2))
  },
  multivariate_normal = function(n = 60) {
    y <- matrix(rnorm(3 * n), n) + rnorm(n) + rep(1:3, each = n)
    list(N = n, Y = y, zero = rep(0, 3), vague = diag(0.01, 3), R = diag(3))
  },
  transitions = function(seen = c(220, 140, 90, 45)) {
    p <- rbind(c(80, 15, 3, 0, 2), c(8, 70, 15, 3, 4), c(0, 6, 66, 20, 8), c(0, 0, 0, 70, 30))
    moves <- t(sapply(1:4, function(s) rmultinom(1, seen[s], p[s, ])))
    list(seen = seen, moves = moves, possible = 1 * (p > 0))
  },
  robust = function(n = 40, x = matrix(rnorm(3 * n), n) + rnorm(n)) {
    list(N = n, K = 3, X = x, y = drop(15 + x %*% c(3, 1.5, 0)) + 2 * rt(n, 3))
  },
  variable_selection = function(n = 80, x = matrix(rnorm(8 * n), n) + 0.7 * rnorm(n)) {
    list(N = n, K = 8, X = x, y = rnorm(n, 2 + x %*% c(1, -0.6, 0.3, 0.2, 0, 0, 0, 0)))
  },
  nonlinear = function(n = 40, age = runif(n, 1, 30)) {
    list(N = n, age = age, y = rnorm(n, 2.6 - 0.87^age, 0.08))
  },
  logistic = function(n = 300) {
    x <- cbind(1, matrix(rnorm(n * 4), n) + rnorm(n))
    list(N = n, K = 5, X = x, y = rbinom(n, 1, expit(x %*% c(-0.5, 1, -0.7, 0, 0.4))))
  },
  ordinal = function(n = 200, x = rnorm(n)) {
    list(N = n, x = x, y = 1 + findInterval(rlogis(n, x), c(-1, 0.2, 1.5)),
         start = list(raw = c(-1, 0, 1)))
  },
  multinomial = function(rows = 25, x = rnorm(rows), n = sample(10:40, rows)) {
    counts <- function(i) rmultinom(1, n[i], exp(c(0, 0.5 + x[i], -0.3 - 0.5 * x[i])))
    list(N = rows, x = x, n = n, Y = t(sapply(1:rows, counts)))
  },
  log_linear = function() {
    eta <- outer(outer(rnorm(4, 3, 0.5), rnorm(3, 0, 0.5), "+"), c(0, -0.5), "+")
    list(I = 4, J = 3, count = array(rpois(24, exp(eta + rnorm(24, 0, 0.2))), dim(eta)))
  },
  overdispersed = function(n = 150, x = rnorm(n)) {
    list(N = n, x = x, y = rnbinom(n, size = 3, mu = exp(1.5 + 0.5 * x)))
  },
  zeros_trick = function(n = 80) list(N = n, y = 10 - 3 * log(rexp(n))),
  ones_trick = function(n = 150, x = rnorm(n)) {
    list(N = n, x = x, ones = rep(1, n), y = rbinom(n, 1, 0.7) * rpois(n, exp(1 + 0.5 * x)))
  },
  survival = function(n = 120, x = rep(0:1, n / 2), limit = runif(n, 3, 12)) {
    t <- rweibull(n, 1.5, exp(-3 + 0.7 * x)^(-1 / 1.5))
    c(list(N = n, x = x), censor(t, limit))
  },
  interval_censored = function(n = 100, x = rnorm(n), days = c(2, 4, 7, 14)) {
    t <- rlnorm(n, 1.6 + 0.4 * x, 0.7)
    list(N = n, x = x, days = days, visit = findInterval(t, days), start = list(t = t))
  },
  cox = function(n = 50, treated = rep(c(-0.5, 0.5), n / 2), age = rnorm(n)) {
    t <- ceiling(rexp(n, 0.08 * exp(0.4 * age - treated)))
    limit <- sample(10:35, n, replace = TRUE)
    grid <- sort(unique(t[t <= limit]))
    list(N = n, J = length(grid), time = pmin(t, limit), failed = 1 * (t <= limit), grid = grid,
         width = diff(c(0, grid)), guess = 0.1, halfway = length(grid) %/% 2, treated = treated,
         age = age, start = list(jump = rep(0.1, length(grid))))
  }
)
