test_that("what a run recomputes is read as if it were stored", {
  set.seed(1)
  many <- data.frame(x = rnorm(2100), y = rnorm(2100))
  model <- "y ~ normal(m, 1); m = b * x; b ~ normal(0, 1)"
  run <- suppressWarnings(tgm(model, many, draws = 12, chains = 2, seed = 1, quiet = TRUE))
  expect_length(read_layout(run)$recomputed, 2)
  draws <- as.array(run, nodes = c("b", "m"))
  expect_identical(dim(draws), c(12L, 2L, 2101L))
  expect_equal(draws[, , "m[2100]"], as.array(run)[, , "b"] * many$x[2100])
  expect_equal(log_likelihoods(run)[, , "y[7]"], dnorm(many$y[7], draws[, , "m[7]"], log = TRUE))
})
