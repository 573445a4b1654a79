# What the command says arrives as R's conditions.

test_that("an error has the command's text, line and caret", {
  error <- expect_error(tgm("y ~ normal(a, 1)\na ~ normal(xx, 1)", regression()),
                        class = "tgm_error")
  expect_match(conditionMessage(error), "^model.tgm:2:12: `xx` is not defined")
  expect_match(conditionMessage(error), "a ~ normal(xx, 1)\n               ^~", fixed = TRUE)
  expect_error(tgm(regression_model, regression(), chians = 2), "--chains", class = "tgm_error")
  expect_error(tgm("absent.tgm"), "cannot find the model's file")
})

test_that("warnings and a failed verdict are warnings", {
  rows <- regression()
  rows$x <- c(-999, abs(rows$x[-1]))
  expect_warning(quiet_fit("y ~ normal(a + b * x, s)", rows), "-999", class = "tgm_warning")
  expect_warning(short <- tgm(regression_model, regression(), draws = 20, quiet = TRUE),
                 "too few draws", class = "tgm_not_converged")
  expect_false(short$converged)
})

test_that("a missing command is named", {
  earlier <- options(tgmc.path = "/nowhere/tgmc")
  on.exit(options(earlier))
  expect_error(tgm(regression_model, regression()), "cannot find the tgmc command at /nowhere")
})
