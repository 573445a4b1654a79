# A run, its methods, and its life outside the R process that made it.

rows <- regression()
run <- tgm(regression_model, rows, seed = 1, quiet = TRUE)
design <- cbind(a = 1, b = rows$x)
covariance <- solve(crossprod(design) + diag(2) / 100)
exact <- drop(covariance %*% crossprod(design, rows$y))

test_that("the summary, the fitted values and predictions agree with the closed form", {
  expect_true(run$converged)
  expect_output(print(run), "Converged")
  expect_true(all(abs(coef(run) - exact) < 4 * summary(run)$mcse_mean))
  expect_equal(summary(run)$sd, unname(sqrt(diag(covariance))), tolerance = 0.05)
  expect_equal(fitted(run), drop(design %*% exact), tolerance = 0.02)
  new <- data.frame(x = c(-1, 2), sd = c("p", "q"), day = as.Date("2020-01-01"))
  predicted <- predict(run, new)
  expect_equal(predicted$mean, exact[[1]] + exact[[2]] * new$x, tolerance = 0.02)
  expect_identical(predicted[c("sd.input", "day")], setNames(new[-1], c("sd.input", "day")))
  expect_equal(predict(run, new, "observation")$sd, c(1, 1), tolerance = 0.15)
  expect_error(summary(run, "c"), "no node `c`", class = "tgm_error")
})

test_that("replicates have the data's noise about the fitted values", {
  replicates <- simulate(run, 200, seed = 1)
  expect_identical(dim(replicates), c(40L, 200L))
  expect_equal(sd(as.matrix(replicates) - fitted(run)), sqrt(1 + 2 / 40), tolerance = 0.04)
  expect_identical(simulate(run, 200, seed = 1), replicates)
})

test_that("the draws are those of draws.csv, and serve posterior, loo and bayesplot", {
  stored <- read.csv(file.path(tgm_directory(run), "draws.csv"))
  expect_equal(as.matrix(run), as.matrix(stored[c("a", "b")]), tolerance = 1e-15)
  skip_if_not_installed("posterior")
  skip_if_not_installed("loo")
  skip_if_not_installed("bayesplot")
  expect_equal(as.double(posterior::summarise_draws(posterior::as_draws_df(run))$rhat),
               summary(run)$rhat, tolerance = 1e-6)
  ours <- tgm_compare(run)
  expect_equal(loo::loo(run)$estimates["elpd_loo", "Estimate"],
               ours$value[ours$criterion == "elpd_loo"], tolerance = 1e-6)
  expect_s3_class(bayesplot::mcmc_trace(run), "ggplot")
})

test_that("set.seed() repeats a run", {
  again <- function() {
    set.seed(3)
    as.array(tgm(regression_model, rows, draws = 500, quiet = TRUE))
  }
  expect_identical(again(), again())
})

test_that("resuming adds draws, and leaves the first object as it was", {
  before <- as.array(run)
  longer <- as.array(tgm_resume(run, draws = 100, quiet = TRUE))
  expect_identical(dim(longer), dim(before) + c(100L, 0L, 0L))
  expect_identical(longer[seq_len(nrow(before)), , ], before)
  expect_identical(as.array(run), before)
})

test_that("a saved run works in a new process, without its directory", {
  saved <- tempfile(fileext = ".rds")
  saveRDS(run, saved)
  expected <- predict(run, data.frame(x = 1))$mean
  unlink(tgm_directory(run), recursive = TRUE)
  script <- "library(tgmc); cat(predict(readRDS(commandArgs(TRUE)), data.frame(x = 1))$mean)"
  said <- processx::run(file.path(R.home("bin"), "Rscript"), c("-e", script, saved))$stdout
  expect_equal(as.double(said), expected, tolerance = 1e-6)
})

test_that("a run in a directory of the user's opens again", {
  directory <- file.path(tempfile(), "r\u00e9sultat 1")
  skip_if_not(l10n_info()[["UTF-8"]])
  kept <- tgm(regression_model, rows, seed = 1, directory = directory, quiet = TRUE)
  expect_identical(summary(tgm_open(directory)), summary(kept))
  expect_error(tgm(regression_model, rows, directory = directory), "--force", class = "tgm_error")
  unlink(directory, recursive = TRUE)
  expect_error(summary(kept), "is gone")
})

test_that("an interrupt stops the command, and the run resumes to the same draws", {
  skip_on_os("windows")
  directory <- tempfile()
  sample <- function(...) tgm(regression_model, rows, draws = 500, thin = 1000, seed = 1, ...)
  watcher <- processx::process$new("sh", c(
    "-c", 'until [ -s "$0/chains/1.monitored.bin" ]; do sleep 0.01; done; kill -INT "$1"',
    directory, Sys.getpid()
  ))
  expect_message(
    tryCatch(sample(directory = directory, quiet = TRUE), interrupt = function(signal) NULL),
    "tgm_resume", class = "tgm_interrupted"
  )
  watcher$wait()
  expect_identical(jsonlite::read_json(file.path(directory, "run.json"))$status, "interrupted")
  resumed <- tgm_resume(directory, quiet = TRUE)
  expect_identical(as.array(resumed), as.array(sample(quiet = TRUE)))
  expect_identical(nrow(predict(resumed)), 40L)
})
