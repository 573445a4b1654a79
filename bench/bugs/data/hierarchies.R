# Data for models with random effects.

list(
  growth = function(n = 30, x = c(8, 15, 22, 29, 36)) {
    y <- rnorm(n, 240, 14) + outer(rnorm(n, 6, 0.5), x - mean(x)) + rnorm(5 * n, 0, 6)
    list(N = n, T = 5, x = x, Y = y)
  },
  correlated_lines = function(n = 25, week = c(0, 2, 4, 6, 8, 10), vigour = rnorm(n)) {
    height <- 12 + 3 * vigour + outer(rnorm(n, 2 + 0.3 * vigour, 0.4), week) + rnorm(6 * n, 0, 1.5)
    list(N = n, J = 6, week = week, height = height, zero = c(0, 0), vague = diag(1e-6, 2),
         R = diag(c(10, 0.2)))
  },
  crossover = function(n = 18, drug = t(replicate(n, sample(3)))) {
    mean <- rnorm(n, 300, 45) + c(0, 30, 45)[drug] + c(0, 5, -5)[col(drug)]
    list(N = n, drug = drug, flow = matrix(rnorm(3 * n, mean, 25), n))
  },
  variance_components = function(labs = 8, days = 3, repeats = 2) {
    day <- rnorm(labs * days, rnorm(labs, 50, 3), 1.5)
    assay <- array(rnorm(labs * days * repeats, day, 1), c(labs, days, repeats))
    list(L = labs, D = days, R = repeats, assay = assay)
  },
  meta_analysis = function(n = 12, se = runif(n, 0.2, 0.6)) {
    list(J = n, se = se, y = rnorm(n, rnorm(n, 0.3, 0.25), se))
  },
  ragged = function(groups = 15, size = sample(3:20, groups)) {
    list(G = groups, first = cumsum(c(1, size)),
         y = rep(rnorm(groups, 5, 1.5), size) + rt(sum(size), 4))
  },
  failure_rates = function(n = 20, hours = runif(n, 2, 60)) {
    list(N = n, hours = hours, y = rpois(n, rgamma(n, 1.5, 2) * hours))
  },
  beta_binomial = function(n = 40, habitat = rep(1:2, n / 2), eggs = 4 + rpois(n, 7)) {
    list(N = n, habitat = habitat, eggs = eggs,
         hatched = rbinom(n, eggs, rbeta(n, c(8, 3)[habitat], 2)),
         start = list(a = c(2, 2), b = c(2, 2)))
  },
  binomial_glmm = function(plates = 40, n = sample(10:60, plates), w = rnorm(plates)) {
    x <- rep(0:1, plates / 2)
    p <- expit(rnorm(plates, -0.5 + x + 0.3 * w, 0.4))
    list(N = plates, n = n, x = x, w = w, r = rbinom(plates, n, p))
  },
  poisson_glmm = function(site = rep(1:10, each = 4), plot = rep(1:40, each = 5), x = rnorm(200)) {
    eta <- 1 + 0.4 * x + rnorm(10, 0, 0.5)[site[plot]] + rnorm(40, 0, 0.3)[plot]
    list(N = 200, S = 10, P = 40, site = site, plot = plot, x = x, y = rpois(200, exp(eta)))
  },
  network = function(trials = 24) {
    arm <- t(replicate(trials, sort(sample(4, 2))))
    effect <- c(0, -0.3, -0.6, 0.2)
    gain <- rnorm(trials, effect[arm[, 2]] - effect[arm[, 1]], 0.3)
    events <- rbinom(2 * trials, 80, expit(rnorm(trials, -1.5, 0.5) + cbind(0, gain)))
    list(S = trials, K = 4, arm = arm, size = 80, events = matrix(replace(events, 1, 0), trials))
  },
  frailty = function(n = 40, smoker = rep(0:1, n / 2), upper = matrix(rbinom(3 * n, 1, 0.5), n)) {
    rate <- exp(-3 + 0.8 * smoker + 0.4 * upper + rnorm(n, 0, 0.8))
    t <- matrix(rweibull(3 * n, 1.3, rate^(-1 / 1.3)), n)
    c(list(N = n, J = 3, smoker = smoker, upper = upper),
      censor(t, matrix(runif(3 * n, 6, 20), n), shape = 1))
  },
  rasch = function(n = 150, difficulty = seq(-1.5, 1.5, length.out = 8)) {
    list(N = n, K = 8, right = coins(expit(outer(rnorm(n, 0, 1.2), difficulty, "-"))))
  },
  item_slopes = function(n = 150, difficulty = seq(-1.5, 1.5, length.out = 8)) {
    slope <- rep(rlnorm(8, 0.2, 0.3), each = n)
    list(N = n, K = 8, right = coins(expit(slope * outer(rnorm(n), difficulty, "-"))))
  }
)
