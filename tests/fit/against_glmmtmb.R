# Fits simulated mixed models with `tgmc fit` and with glmmTMB, and fails unless they agree. Times
# are CPU seconds: tgmc's of the whole process, and glmmTMB's of its fitting call alone.
#
# usage: Rscript against_glmmtmb.R TGMC [CASE...]
suppressPackageStartupMessages(library(glmmTMB))

m2ll_tolerance <- 0.01
slope_tolerance <- 0.02 # in standard errors

# Rows in groups `g`, crossed with groups `h`, and their linear predictor.
crossed_rows <- function(n = 600) {
  rows <- data.frame(x = rnorm(n), g = sample(sprintf("g%02d", 1:40), n, replace = TRUE),
                     h = sample(sprintf("h%02d", 1:15), n, replace = TRUE))
  rows$eta <- 0.5 + 0.4 * rows$x + rnorm(40, 0, 0.6)[factor(rows$g)] +
    rnorm(15, 0, 0.4)[factor(rows$h)]
  rows
}

crossed_case <- function(method, response, family, draw, formula = y ~ x + (1 | g) + (1 | h)) {
  rows <- crossed_rows()
  rows$y <- draw(nrow(rows), rows$eta)
  list(rows = rows, method = method, formula = formula, family = family, model = paste(
    response, "; eta = design(x) * b + u + v; u ~ gmrf(iid(g), sd_g); v ~ gmrf(iid(h), sd_h)"
  ))
}

cases <- list(
  poisson_ar1 = function() {
    rows <- expand.grid(year = 1:12, site = sprintf("s%02d", 1:60))
    rows$x <- rnorm(nrow(rows))
    trends <- c(replicate(60, arima.sim(list(ar = 0.6), 12, sd = 0.4) + rnorm(1, 3, 0.7)))
    rows$y <- rpois(nrow(rows), exp(0.3 * rows$x + trends + rnorm(nrow(rows), 0, 0.3)))
    rows$row <- seq_len(nrow(rows))
    list(rows = rows, method = "reml", family = poisson(),
         formula = y ~ site + x + ar1(factor(year) + 0 | site) + (1 | row),
         model = "y ~ poisson(exp(design(site, x) * b + trend + noise))
                  trend ~ gmrf(ar1(year, rho, by = site), sd_trend); noise ~ gmrf(iid(), sd_row)")
  },
  gamma_process = function() {
    places <- data.frame(east = round(runif(200, 0, 10), 3), north = round(runif(200, 0, 10), 3))
    places$surface <- 0.7 * c(rnorm(200) %*% chol(exp(-as.matrix(dist(places)) / 2)))
    rows <- cbind(rbind(places, places), x = rnorm(400), all = 1)
    rows$y <- rgamma(400, 8, 8 / exp(1 + 0.3 * rows$x + rows$surface))
    list(rows = rows, method = "reml", family = Gamma("log"),
         formula = y ~ x + exp(numFactor(east, north) + 0 | all),
         model = "y ~ gamma(mean = exp(design(x) * b + u), shape = shape)
                  u ~ gp(exp_cov(coords(east, north), range), sd)")
  },
  normal = function() {
    crossed_case("reml", "y ~ normal(eta, sd)", gaussian(), rnorm)
  },
  binomial = function() {
    crossed_case("ml", "y ~ binomial(5, inv_logit(eta))", binomial(),
                 function(n, eta) rbinom(n, 5, plogis(eta)),
                 cbind(y, 5 - y) ~ x + (1 | g) + (1 | h))
  },
  neg_binomial = function() {
    crossed_case("ml", "y ~ neg_binomial(exp(eta), size)", nbinom2(),
                 function(n, eta) rnbinom(n, 3, mu = exp(eta)))
  },
  beta = function() {
    crossed_case("reml", "y ~ beta(mean = inv_logit(eta), precision = phi)", beta_family(),
                 function(n, eta) rbeta(n, 20 * plogis(eta), 20 * plogis(-eta)))
  }
)

fit_by_tgmc <- function(tgmc, case) {
  paths <- paste0(tempfile(), c(".tgm", ".csv", ""))
  writeLines(c("model {", case$model, "}"), paths[1])
  write.csv(case$rows[names(case$rows) != "eta"], paths[2], row.names = FALSE)
  words <- c("fit", paths[1:2], "--method", case$method, "--out", paths[3], "--quiet")
  spent <- system.time(printed <- system2(tgmc, shQuote(words), stdout = TRUE))
  stopifnot(any(startsWith(printed, "Converged")))
  stored <- function(name) read.csv(file.path(paths[3], name), row.names = 1)
  list(m2ll = stored("criteria.csv")["m2ll", "value"], slope = stored("estimates.csv")["b[x]", ],
       cpu = spent[["user.child"]] + spent[["sys.child"]])
}

agrees <- function(name, tgmc) {
  set.seed(1)
  case <- cases[[name]]()
  ours <- fit_by_tgmc(tgmc, case)
  spent <- system.time(
    theirs <- glmmTMB(case$formula, case$rows, case$family, REML = case$method == "reml")
  )
  cpu <- spent[["user.self"]] + spent[["sys.self"]]
  m2ll_gap <- ours$m2ll - 2 * theirs$fit$objective
  slope_gap <- (ours$slope$estimate - fixef(theirs)$cond[["x"]]) / ours$slope$se
  same <- abs(m2ll_gap) <= m2ll_tolerance && abs(slope_gap) <= slope_tolerance
  cat(sprintf("%-14s%7s%10.4f%11.4f%8.3f%9.2f%7.0f%s\n", name, case$method, m2ll_gap, slope_gap,
              ours$cpu, cpu, cpu / ours$cpu, if (same) "" else "  DIFFERS"))
  same
}

arguments <- commandArgs(trailingOnly = TRUE)
chosen <- if (length(arguments) > 1) match.arg(arguments[-1], names(cases), TRUE) else names(cases)
cat("case           method  m2ll gap  slope gap    tgmc  glmmTMB  ratio\n")
quit(status = as.integer(!all(vapply(chosen, agrees, TRUE, tgmc = arguments[1]))))
