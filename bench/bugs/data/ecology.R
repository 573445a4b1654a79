# Data for models of occupancy, abundance and marked animals.

# The rows of the animals that were ever caught, and then rows of zeros up to `size`.
augment <- function(y, size) {
  y <- y[rowSums(y) > 0, ]
  rbind(y, matrix(0, size - nrow(y), ncol(y)))
}

list(
  occupancy = function(n = 150, visits = 4, x = rnorm(n)) {
    y <- matrix(rbinom(n * visits, 1, 0.4 * rbinom(n, 1, expit(0.3 + x))), n)
    list(N = n, J = visits, x = x, y = y, start = list(z = rep(1, n)))
  },
  dynamic_occupancy = function(n = 100, years = 6, visits = 3) {
    z <- markov_chains(rbinom(n, 1, 0.5), years, function(z) rbinom(n, 1, 0.2 + 0.6 * z))
    list(N = n, T = years, J = visits, y = coins(array(0.45 * z, c(n, years, visits))),
         start = list(z = matrix(1, n, years)))
  },
  community = function(n = 40, species = 15, visits = 4, forest = rnorm(n)) {
    slopes <- outer(forest, rnorm(species, 0.5, 0.7))
    z <- coins(expit(rep(rnorm(species), each = n) + slopes))
    y <- rbinom(n * species, visits, z * rep(expit(rnorm(species, -0.5, 0.8)), each = n))
    list(N = n, K = species, J = visits, forest = forest, y = matrix(y, n),
         start = list(z = matrix(1, n, species)))
  },
  n_mixture = function(sites = 60, visits = 4) {
    y <- matrix(rbinom(sites * visits, rpois(sites, 5), 0.6), sites)
    list(S = sites, J = visits, y = y, start = list(N = apply(y, 1, max) + 1))
  },
  distance_sampling = function(size = 300, distance = runif(150, 0, 100)) {
    seen <- distance[coins(exp(-distance^2 / (2 * 35^2))) == 1]
    list(M = size, width = 100, distance = seen[1:size], y = 1 * (1:size <= length(seen)),
         start = list(z = rep(1, size), sigma = 50))
  },
  capture_recapture = function(size = 250, visits = 5) {
    list(M = size, J = visits, y = c(rbinom(100, visits, 0.25), rep(0, size - 100)),
         start = list(z = rep(1, size)))
  },
  spatial_capture = function(n = 30, size = 70, trap = unname(as.matrix(expand.grid(2:5, 2:5)))) {
    squared <- outer(runif(n, 0, 7), trap[, 1], "-")^2 + outer(runif(n, 0, 7), trap[, 2], "-")^2
    y <- matrix(rbinom(16 * n, 6, 0.3 * exp(-squared / (2 * 0.7^2))), n)
    list(M = size, J = 16, side = 7, nights = 6, trap = trap, y = augment(y, size),
         start = list(z = rep(1, size), sigma = 1))
  },
  marked_survival = function(n = 120, years = 7, first = rep(1:4, n / 4)) {
    since <- outer(-first, 1:years, "+")
    y <- (since >= 0 & since <= rgeom(n, 0.25)) * rbinom(n * years, 1, 0.6)
    list(N = n, T = years, first = first, y = y, start = list(z = ifelse(since > 0, 1, NA)))
  },
  jolly_seber = function(n = 90, size = 160, years = 6) {
    since <- outer(-sample(years, n, TRUE, c(3, rep(1, years - 1))), 1:years, "+")
    y <- augment(coins(0.55 * (since >= 0 & since <= rgeom(n, 0.25))), size)
    list(M = size, T = years, y = y, start = list(z = matrix(1, size, years)))
  },
  multistate = function(n = 120, years = 6, first = rep(1:4, n / 4)) {
    moves <- rbind(c(0.56, 0.24, 0.2), c(0.14, 0.56, 0.3), c(0, 0, 1))
    step <- function(z) sapply(z, function(state) sample(3, 1, prob = moves[state, ]))
    by_age <- markov_chains(sample(2, n, TRUE), years, step)
    age <- outer(1 - first, 1:years, "+")
    z <- matrix(by_age[cbind(1:n, pmax(c(age), 1))], n)
    y <- ifelse(age == 1 | age > 1 & runif(n * years) < c(0.7, 0.5, 0)[z], z, 3)
    list(N = n, T = years, first = first, y = y,
         start = list(z = ifelse(age > 1, ifelse(y == 3, 1, y), NA)))
  },
  population = function(n = 60) list(N = n, y = rpois(n, exp(3 + autoregression(n, 0.6, 0.3)))),
  integrated_population = function(years = 15, ringed = c(80, 40), phi = c(0.25, 0.55)) {
    step <- function(n) rpois(1, 1.8 * phi[1] * n) + rbinom(1, n, phi[2])
    census <- round(rnorm(years, markov_chains(55, years, step), 6))
    broods <- rpois(years, 20)
    returns <- array(0, c(2, 8, 5))
    for (age in 1:2) {
      seen <- phi[age] * (phi[2] * 0.4)^(0:3) * 0.6
      returns[age, , ] <- t(rmultinom(8, ringed[age], c(seen, 1 - sum(seen))))
    }
    list(T = years, C = 8, census = census, broods = broods, fledged = rpois(years, 3.6 * broods),
         ringed = ringed, returns = returns,
         start = list(recruits = rep(25, years), survivors = rep(30, years), fecundity = 3))
  }
)
