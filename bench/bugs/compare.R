# Runs each model of models/, unchanged, in tgmc and in JAGS. Fails unless the posteriors agree and
# tgmc's chains converge, and prints the ratio of their smallest bulk ESS per CPU second.
#
#     Rscript bench/bugs/compare.R TGMC [MODEL...]

suppressMessages(library(rjags))
arguments <- commandArgs(trailingOnly = TRUE)
tgmc <- arguments[1]
home <- dirname(sub("--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
work <- Sys.getenv("WORK", tempdir())
source(file.path(home, "simulate.R"))

CHAINS <- 4
JAGS_BURN_IN <- 500 # of which half adapts
JAGS_DRAWS <- 2500
# About 400 differences are tested, each with an estimated standard error.
LARGEST_Z <- 4.5
LARGEST_RHAT <- 1.02

cpu_seconds <- function(clock) sum(clock[c("user.self", "sys.self", "user.child", "sys.child")])

run_command <- function(words) {
  log <- file.path(work, "log")
  clock <- system.time(status <- system2(tgmc, shQuote(words), stdout = log, stderr = log))
  if (status != 0) stop(paste(readLines(log), collapse = "\n"))
  cpu_seconds(clock)
}

# Each sampler gives its CPU time, and a matrix of iterations by chains for each parameter.
run_tgmc <- function(model, data_file, monitored) {
  out <- sub("[.]R$", "", data_file)
  cpu <- run_command(c("run", model, data_file, "--monitor", paste(monitored, collapse = ","),
                       "--seed", 1, "--threads", 1, "--quiet", "--force", "--out", out))
  draws <- read.csv(file.path(out, "draws.csv"), check.names = FALSE)
  draws <- draws[order(draws$.chain), !startsWith(names(draws), "."), drop = FALSE]
  list(cpu = cpu, draws = lapply(draws, matrix, ncol = CHAINS))
}

run_jags <- function(model, data, start, monitored) {
  starts <- lapply(1:CHAINS, function(chain) {
    c(start, list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = chain))
  })
  clock <- system.time({
    sampler <- jags.model(model, data, starts, CHAINS, n.adapt = 0, quiet = TRUE)
    adapt(sampler, JAGS_BURN_IN / 2, end.adaptation = TRUE, progress.bar = "none")
    update(sampler, JAGS_BURN_IN / 2, progress.bar = "none")
    draws <- coda.samples(sampler, monitored, JAGS_DRAWS, progress.bar = "none")
  })
  list(cpu = cpu_seconds(clock),
       draws = lapply(as.data.frame(as.matrix(draws)), matrix, ncol = CHAINS))
}

# The larger of the differences in mean and in mean absolute deviation, in Monte Carlo errors.
discrepancy <- function(ours, theirs) {
  z <- function(a, b) {
    abs(mean(a) - mean(b)) / sqrt(posterior::mcse_mean(a)^2 + posterior::mcse_mean(b)^2)
  }
  centre <- mean(c(ours, theirs))
  max(z(ours, theirs), z(abs(ours - centre), abs(theirs - centre)))
}

compare <- function(name) {
  model <- file.path(home, "models", paste0(name, ".bug"))
  monitored <- strsplit(sub("# monitor: ", "", readLines(model)[2]), ", ")[[1]]
  set.seed(1)
  data <- simulations[[name]]()
  start <- data$start
  data$start <- NULL
  data_file <- file.path(work, paste0(name, ".R"))
  dump(names(data), data_file, envir = list2env(data))

  ours <- run_tgmc(model, data_file, monitored)
  theirs <- run_jags(model, data, start, monitored)
  stopifnot(setequal(names(ours$draws), names(theirs$draws)))
  z <- max(mapply(discrepancy, ours$draws, theirs$draws[names(ours$draws)]))
  rhat <- max(sapply(ours$draws, posterior::rhat))
  ess <- sapply(list(ours, theirs), function(run) min(sapply(run$draws, posterior::ess_bulk)))
  ratio <- ess[1] / ours$cpu / (ess[2] / theirs$cpu)
  sound <- isTRUE(z < LARGEST_Z && rhat < LARGEST_RHAT)
  cat(sprintf("%-20s %8.0f %6.2f %8.0f %6.2f %7.1f %6.1f %6.3f%s\n", name, ess[1], ours$cpu, ess[2],
              theirs$cpu, ratio, z, rhat, if (sound) "" else "  FAILED"))
  c(ratio = ratio, sound = sound)
}

time_compilation <- function(N = 100000) {
  plot <- rep(1:2000, length.out = N)
  data <- list(N = N, S = 100, P = 2000, site = rep(1:100, 20), plot = plot, x = rnorm(N),
               y = rpois(N, 3))
  data_file <- file.path(work, "large.R")
  dump(names(data), data_file, envir = list2env(data))
  run_command(c("check", file.path(home, "models", "poisson_glmm.bug"), data_file))
}

cat(sprintf("%-20s %8s %6s %8s %6s %7s %6s %6s\n", "model", "tgmc ESS", "CPU s", "JAGS ESS", "CPU s",
            "ratio", "max z", "R-hat"))
results <- sapply(if (length(arguments) > 1) arguments[-1] else names(simulations), function(name) {
  tryCatch(compare(name), error = function(error) {
    cat(name, "FAILED:", conditionMessage(error), "\n")
    c(ratio = NA, sound = 0)
  })
})
verdict <- function(met) if (isTRUE(met)) "met" else "MISSED"
typical <- median(results["ratio", ], na.rm = TRUE)
least <- min(results["ratio", ], na.rm = TRUE)
compiling <- time_compilation()
cat(sprintf("median ratio %.1f (target 5: %s); least %.2f (target 0.5: %s)\n", typical,
            verdict(typical >= 5), least, verdict(least >= 0.5)))
cat(sprintf("reading, compiling and planning 100,000 looped rows: %.2f CPU s (target 1: %s)\n",
            compiling, verdict(compiling < 1)))
quit(status = as.integer(!all(results["sound", ] == 1)))
