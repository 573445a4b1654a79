# Totals, cross-validation and comparison, on a regression whose answers lm() gives.

rows <- regression()
fit <- quiet_fit("y ~ normal(a + b * x, s)", rows)

test_that("a weighted total by group has the joint uncertainty", {
  grid <- data.frame(x = 1:4, area = 1:4, zone = factor(c("n", "n", "s", "s"), c("s", "n")))
  totals <- tgm_total(fit, grid, by = "zone", weight = "area")
  expect_identical(levels(totals$zone), c("s", "n"))
  reference <- lm(y ~ x, rows)
  north <- c(3, 5)
  expect_equal(totals$mean[totals$zone == "n"], sum(north * coef(reference)), tolerance = 0.01)
  expect_equal(totals$sd[totals$zone == "n"], sqrt(drop(north %*% vcov(reference) %*% north)),
               tolerance = 0.05)
  expect_equal(tgm_total(fit, grid, mean = TRUE)$mean, sum(c(1, 2.5) * coef(reference)),
               tolerance = 0.01)
})

test_that("cross-validation prefers the true model", {
  validate <- function(model) tgm_cv(model, rows, fit = TRUE, folds = 4, seed = 1, quiet = TRUE)
  sloped <- validate("y ~ normal(a + b * x, s)")
  ranking <- tgm_compare(level = validate("y ~ normal(a, s)"), sloped)
  expect_identical(ranking$run[ranking$criterion == "log_score" & ranking$rank == 1], "sloped")
  expect_identical(nrow(summary(sloped, by_row = TRUE)), 40L)
})
