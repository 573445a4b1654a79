# Data arrive with their types, and come back with them.

test_that("a fit agrees with lm(), with a factor's levels in R's order", {
  rows <- regression()
  rows$dose <- factor(rep(c("NA", "007", "-low", "a \"b\", \u00e9"), 10),
                      c("NA", "a \"b\", \u00e9", "007", "-low"))
  rows$day <- as.Date("2020-01-01") + 0:39
  rows$month <- rep(c("2020-01", "2020-02"), each = 20)
  rows$treated <- rows$x > 0
  fit <- quiet_fit("y ~ normal(design(dose, month, treated, day) * b, s)", rows, method = "ml")
  reference <- lm(y ~ dose + month + treated + day, rows)
  expect_equal(unname(coef(fit, "b")), unname(coef(reference)), tolerance = 1e-5)
  expect_equal(AIC(fit), AIC(reference), tolerance = 1e-6)
  expect_equal(fitted(fit), unname(fitted(reference)), tolerance = 1e-5)
})

test_that("columns come back as they went", {
  rows <- data.frame(
    x = c(0.1, 1 / 3, -1e-300), whole = c(1L, NA, 100000L), flag = c(TRUE, NA, FALSE),
    id = c("06037", "NA", "=A1"), grade = ordered(c("low", "high", NA), c("low", "mid", "high")),
    day = as.Date(c("1969-12-31", NA, "2024-02-29")),
    time = as.POSIXct(c("2024-01-31 14:30:05", "2024-07-01 00:00:00", NA), tz = "Pacific/Auckland")
  )
  expect_identical(tgm_simulate("y ~ normal(x, 1)", rows)[names(rows)], rows)
})

test_that("arrays keep their shape, and a list may mix them with a table", {
  known <- matrix(c(1, 2, 3, 40, 50, 60), 3)
  drawn <- tgm_simulate("y ~ normal(x * m[1, 2] + k + b[2], 1e-9); b[1:2] ~ normal(0, 1)",
                        list(data.frame(x = 1:2), m = known, k = 0.5), fix = list(b = c(0, 100)))
  expect_equal(drawn$y, c(140.5, 180.5))
  expect_error(tgm("y ~ normal(0, 1)", list(y = c("a", "b"))), "holds only numbers")
})

test_that("a model's file finds the files beside it", {
  folder <- tempfile()
  dir.create(folder)
  writeLines(c("from,to", "a,b", "b,c"), file.path(folder, "edges.csv"))
  writeLines("model { y ~ gmrf(car(graph(\"edges.csv\", id), 0.5)) }", file.path(folder, "m.tgm"))
  expect_output(tgm_check(file.path(folder, "m.tgm"), data.frame(id = letters[1:3]), prior = TRUE),
                "3 nodes, 2 edges")
})
