# Fits simulated smooths by REML with `tgmc fit` and with mgcv on the same basis, and fails unless
# their predictions agree, within the data and beyond them.
#
# usage: Rscript against_mgcv.R TGMC
suppressPackageStartupMessages(library(mgcv))

tolerance <- 0.01 # of a prediction, in standard errors; and of its standard error, as a share

set.seed(1)
n <- 300
rows <- data.frame(x = round(1000 * rbeta(n, 1, 2)), month = sample(12, n, replace = TRUE),
                   g = factor(sample(c("a", "b"), n, replace = TRUE)))
wave <- sin(rows$x / 120) + rows$x / 1000
season <- cos(rows$month * pi / 6)
rows$normal <- wave + rnorm(n, 0, 0.5)
rows$grouped <- wave * ifelse(rows$g == "a", 1, -0.5) + rnorm(n, 0, 0.5)
rows$count <- rpois(n, exp(1 + wave + 0.5 * season))
rows$present <- rbinom(n, 1, plogis(2 * wave - 1))
new_rows <- expand.grid(x = seq(-100, 1100, 50), month = c(1, 6.5, 12), g = levels(rows$g))

cases <- list(
  normal = list(model = "normal ~ normal(a + f, s); f ~ smooth(x, sd)",
                formula = normal ~ s(x, bs = "cr"), family = gaussian()),
  by = list(model = "grouped ~ normal(a[g] + f, s); f ~ smooth(x, sd, k = 15, by = g)",
            formula = grouped ~ g + s(x, bs = "cr", k = 15, by = g, id = 1), family = gaussian()),
  own_sds = list(model = "grouped ~ normal(a[g] + f, s); f ~ smooth(x, sd, by = g)
                          sd[g] ~ pc_sd(1, 0.01)",
                 formula = grouped ~ g + s(x, bs = "cr", by = g), family = gaussian()),
  cyclic = list(model = "count ~ poisson(exp(a + f + h)); f ~ smooth(x, sd_f)
                         h ~ smooth(month, sd_h, k = 7, cyclic = true)",
                formula = count ~ s(x, bs = "cr") + s(month, bs = "cc", k = 7), family = poisson()),
  binary = list(model = "present ~ bernoulli(inv_logit(a + f)); f ~ smooth(x, sd)",
                formula = present ~ s(x, bs = "cr"), family = binomial())
)

predict_by_tgmc <- function(tgmc, model) {
  paths <- paste0(tempfile(), c(".tgm", ".csv", "", "-new.csv"))
  writeLines(c("model {", model, "}"), paths[1])
  write.csv(rows, paths[2], row.names = FALSE)
  write.csv(new_rows, paths[4], row.names = FALSE)
  words <- c("fit", paths[1:2], "--out", paths[3], "--quiet")
  stopifnot(any(startsWith(system2(tgmc, shQuote(words), stdout = TRUE), "Converged")))
  printed <- system2(tgmc, shQuote(c("predict", paths[3:4])), stdout = TRUE, stderr = FALSE)
  predicted <- read.csv(text = printed)
  predicted[predicted$quantity == "link", ]
}

agrees <- function(name, tgmc) {
  case <- cases[[name]]
  ours <- predict_by_tgmc(tgmc, case$model)
  fitted <- gam(case$formula, case$family, rows, method = "REML",
                knots = list(month = seq(1, 13, 2)))
  theirs <- predict(fitted, new_rows, se.fit = TRUE)
  gaps <- c(max(abs(ours$mean - theirs$fit) / theirs$se.fit), max(abs(ours$sd / theirs$se.fit - 1)))
  same <- all(gaps <= tolerance)
  cat(sprintf("%-9s%10.5f%10.5f%s\n", name, gaps[1], gaps[2], if (same) "" else "  DIFFERS"))
  same
}

cat("case       mean gap    se gap\n")
tgmc <- commandArgs(trailingOnly = TRUE)[1]
quit(status = as.integer(!all(vapply(names(cases), agrees, TRUE, tgmc = tgmc))))
