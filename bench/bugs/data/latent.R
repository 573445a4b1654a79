# Data for models with unseen classes, covariates and series.

list(
  mixture = function(n = 200) {
    list(N = n, alpha = c(1, 1), y = rnorm(n, c(-1, 2.5)[1 + rbinom(n, 1, 0.4)]),
         start = list(gap = 3))
  },
  latent_class = function(n = 200, ill = rbinom(n, 1, 0.3)) {
    p <- outer(ill, c(0.9, 0.8, 0.7, 0.85)) + outer(1 - ill, c(0.1, 0.05, 0.03, 0.2))
    list(N = n, K = 4, positive = coins(p))
  },
  change_point = function(n = 100) list(N = n, y = rpois(n, ifelse(1:n <= 40, 3, 1.2))),
  observed_sum = function(n = 30, men = sample(5:40, n), women = sample(5:40, n)) {
    parts <- list(by.men = rbinom(n, men, 0.2), by.women = rbinom(n, women, 0.6))
    list(N = n, men = men, women = women, total = parts$by.men + parts$by.women, start = parts)
  },
  measurement_error = function(n = 150, x = rnorm(n, 0.5)) {
    list(N = n, w = x + matrix(rnorm(2 * n, 0, 0.7), n), y = rbinom(n, 1, expit(x - 0.5)))
  },
  missing_covariate = function(n = 100, x = rnorm(n, 3)) {
    list(N = n, y = with_gaps(rnorm(n, 1 + 0.8 * x, 0.6), 5), x = with_gaps(x, 20))
  },
  state_space = function(n = 150) {
    list(N = n, y = with_gaps(1 + autoregression(n, 0.8, 0.6) + rnorm(n, 0, 0.6), 10))
  }
)
