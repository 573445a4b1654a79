# What the simulations share. Each of the other files here is a list of functions, one for each
# model, that simulate its data. An element `start` is for JAGS alone, which cannot find its own.

expit <- function(x) 1 / (1 + exp(-x))
with_gaps <- function(x, count) replace(x, sample(length(x), count), NA)
autoregression <- function(n, rho, sd) as.numeric(stats::filter(rnorm(n, 0, sd), rho, "recursive"))

# Ones and zeros with these probabilities, in their shape.
coins <- function(p) replace(p, TRUE, rbinom(length(p), 1, p))

# Times that are censored on the right, as `dinterval` takes them, and any other starts.
censor <- function(t, limit, ...) {
  list(limit = limit, censored = 1 * (t > limit), t = ifelse(t > limit, NA, t),
       start = list(t = ifelse(t > limit, limit + 1, NA), ...))
}

# A row of states for each element of `first`; `step` draws a column from the one before.
markov_chains <- function(first, length, step) {
  states <- Reduce(function(state, t) step(state), 2:length, first, accumulate = TRUE)
  matrix(unlist(states), ncol = length)
}
