# Runs each model of models/, unchanged, in tgmc and in JAGS. Fails unless the posteriors agree and
# tgmc's chains converge, and prints the ratio of their smallest bulk ESS per CPU second.
#
#     Rscript bench/bugs/compare.R TGMC CACHE [MODEL...]
#
# The folder CACHE keeps the simulated data and JAGS's results.

arguments <- commandArgs(trailingOnly = TRUE)
tgmc <- arguments[1]
cache <- arguments[2]
chosen <- arguments[-(1:2)]
home <- dirname(sub("--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
samplers <- new.env()
source(file.path(home, "samplers.R"), samplers)
source(file.path(home, "data", "common.R"))
subjects <- file.path(home, "data", c("regressions.R", "hierarchies.R", "latent.R", "ecology.R"))
simulations <- do.call(c, lapply(subjects, function(file) source(file)$value))
dir.create(cache, showWarnings = FALSE, recursive = TRUE)

# About 600 differences are tested, each with an estimated standard error.
largest_z <- 4.5
largest_rhat <- 1.02

write_data <- function(data, file) {
  dump(names(data), file, envir = list2env(data))
  file
}

prepare <- function(name) {
  model <- file.path(home, "models", paste0(name, ".bug"))
  set.seed(1)
  simulated <- simulations[[name]]()
  data <- simulated[names(simulated) != "start"]
  list(name = name, model = model, data = data, start = simulated$start,
       data_file = write_data(data, file.path(cache, paste0(name, ".R"))),
       monitored = strsplit(sub("# monitor: ", "", readLines(model)[2]), ", ")[[1]])
}

# The largest difference of two runs in a mean or a mean absolute deviation, in Monte Carlo errors.
discrepancy <- function(one, other) {
  z <- function(a, b) {
    abs(mean(a) - mean(b)) / sqrt(posterior::mcse_mean(a)^2 + posterior::mcse_mean(b)^2)
  }
  stopifnot(setequal(names(one$draws), names(other$draws)))
  max(mapply(function(a, b) {
    centre <- mean(c(a, b))
    max(z(a, b), z(abs(a - centre), abs(b - centre)))
  }, one$draws, other$draws[names(one$draws)]))
}

with_rate <- function(run) {
  run$ess <- min(sapply(run$draws, posterior::ess_bulk))
  run$rate <- run$ess / run$cpu
  run
}

# The faster of JAGS's runs. The `glm` module is wrong on some models, so its run counts only if it
# agrees with one of the other two.
best_of_jags <- function(runs, ours) {
  plain <- c(with_rate(runs$plain), module = "")
  if (is.null(runs$glm)) return(plain)
  glm <- c(with_rate(runs$glm), module = "glm")
  agrees <- function(other) isTRUE(discrepancy(glm, other) < largest_z)
  if (isTRUE(glm$rate > plain$rate) && (agrees(ours) || agrees(plain))) glm else plain
}

compare <- function(name) {
  case <- prepare(name)
  ours <- with_rate(samplers$run_tgmc(tgmc, case))
  theirs <- best_of_jags(samplers$jags_runs(case, cache), ours)
  z <- discrepancy(ours, theirs)
  rhat <- max(sapply(ours$draws, posterior::rhat))
  ratio <- ours$rate / theirs$rate
  sound <- isTRUE(z < largest_z && rhat < largest_rhat)
  cat(sprintf("%-22s %8.0f %6.3f %8.0f %6.3f %3s %7.2f %6.1f %6.3f%s\n", name, ours$ess, ours$cpu,
              theirs$ess, theirs$cpu, theirs$module, ratio, z, rhat, if (sound) "" else "  FAILED"))
  c(ratio = ratio, sound = sound)
}

verdict <- function(met) if (isTRUE(met)) "met" else "MISSED"

report_ratios <- function(ratios) {
  losers <- sort(ratios[ratios < 1])
  cat(sprintf("median ratio of %d models %.1f (target 15: %s); range %.2f to %.0f\n",
              length(ratios), median(ratios), verdict(median(ratios) >= 15), min(ratios),
              max(ratios)))
  cat(sprintf("%d under 1 (target none: %s)\n", length(losers), verdict(length(losers) == 0)))
  cat(sprintf("  %s %.2f\n", names(losers), losers), sep = "")
}

report_compilation <- function(n = 100000) {
  data <- list(N = n, S = 100, P = 2000, site = rep(1:100, 20), plot = rep(1:2000, length.out = n),
               x = rnorm(n), y = rpois(n, 3))
  cpu <- samplers$time_command(tgmc, c("check", file.path(home, "models", "poisson_glmm.bug"),
                                       write_data(data, tempfile(fileext = ".R"))))
  cat(sprintf("reading, compiling and planning 100,000 looped rows: %.2f CPU s (target 1: %s)\n",
              cpu, verdict(cpu < 1)))
}

cat(sprintf("%-22s %8s %6s %8s %6s %3s %7s %6s %6s\n", "model", "tgmc ESS", "CPU s", "JAGS ESS",
            "CPU s", "", "ratio", "max z", "R-hat"))
results <- sapply(if (length(chosen) > 0) chosen else names(simulations), function(name) {
  tryCatch(compare(name), error = function(error) {
    cat(name, "FAILED:", conditionMessage(error), "\n")
    c(ratio = NA, sound = 0)
  })
})
ratios <- setNames(results["ratio", ], colnames(results))
report_ratios(ratios[!is.na(ratios)])
if (length(chosen) == 0) report_compilation()
quit(status = as.integer(!all(results["sound", ] == 1)))
