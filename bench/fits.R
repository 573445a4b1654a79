# Fits the seals or the moss with glmmTMB, by REML, and prints -2 log likelihood and CPU seconds.
# The time is that of the fit alone, without starting R or reading the data.
#
# usage: Rscript fits.R seals|moss DATA.csv

suppressPackageStartupMessages(library(glmmTMB))

# data.frame -> a function that fits it
seals <- function(rows) {
  rows <- rows[ave(rows$count, rows$site) > 0, ] # the other sites have no finite estimate
  rows <- transform(rows, tide = tide_min / 60, h = (hour - 12) / 6, time = numFactor(year),
                    visit = paste(site, year), row = seq_along(count))
  function() glmmTMB(count ~ site + tide + I(tide^2) + h + I(h^2) + ou(time + 0 | site) +
                       (1 | visit) + (1 | row), rows, poisson, REML = TRUE)
}

# data.frame -> a function that fits it
moss <- function(rows) {
  rows <- transform(rows, place = numFactor(x_km, y_km), survey = factor(year),
                    sample = paste(site, field_dup), south = log(dist_m) * (side == "S"))
  function() glmmTMB(pb ~ survey + log(dist_m) + south + exp(place + 0 | survey) + (1 | site) +
                       (1 | sample), rows, Gamma("log"), REML = TRUE)
}

arguments <- commandArgs(trailingOnly = TRUE)
fit_it <- list(seals = seals, moss = moss)[[arguments[1]]](read.csv(arguments[2]))
spent <- system.time(fit <- fit_it())
cat(sprintf("%.4f %.3f\n", 2 * fit$fit$objective, spent[["user.self"]] + spent[["sys.self"]]))
