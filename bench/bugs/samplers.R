# Runs a model in tgmc or in JAGS. A run is its CPU seconds, from reading the model to having the
# draws, and a matrix of iterations by chains for each monitored parameter.

chains <- 4
jags_burn_in <- 500 # of which half adapts
jags_draws <- 2500
shortest_timing <- 0.2 # seconds; R's clock counts thousandths

# The mean CPU seconds of `action`, which is repeated if it is quick. `whose` is "self" or "child".
cpu_seconds <- function(action, whose) {
  times <- NULL
  while (sum(times) < shortest_timing && length(times) < 20) {
    times <- c(times, sum(system.time(action(), FALSE)[paste0(c("user.", "sys."), whose)]))
  }
  mean(times)
}

time_command <- function(tgmc, words) {
  log <- tempfile()
  cpu_seconds(function() {
    status <- system2("exec", shQuote(c(tgmc, words)), stdout = log, stderr = log)
    if (status != 0) stop(paste(readLines(log), collapse = "\n"))
  }, "child")
}

run_tgmc <- function(tgmc, case) {
  out <- tempfile()
  on.exit(unlink(out, recursive = TRUE))
  cpu <- time_command(tgmc, c("run", case$model, case$data_file,
                              "--monitor", paste(case$monitored, collapse = ","),
                              "--seed", 1, "--threads", 1, "--quiet", "--force", "--out", out))
  draws <- read.csv(file.path(out, "draws.csv"), check.names = FALSE)
  draws <- draws[order(draws$.chain), !startsWith(names(draws), "."), drop = FALSE]
  list(cpu = cpu, draws = lapply(draws, matrix, ncol = chains))
}

compile_jags <- function(case) {
  starts <- lapply(1:chains, function(chain) {
    c(case$start, list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = chain))
  })
  rjags::jags.model(case$model, case$data, starts, chains, n.adapt = 0, quiet = TRUE)
}

run_jags <- function(case) {
  draws <- NULL
  invisible(gc())
  cpu <- cpu_seconds(function() {
    sampler <- compile_jags(case)
    rjags::adapt(sampler, jags_burn_in / 2, end.adaptation = TRUE, progress.bar = "none")
    update(sampler, jags_burn_in / 2, progress.bar = "none")
    draws <<- rjags::jags.samples(sampler, case$monitored, jags_draws, progress.bar = "none")
  }, "self")
  columns <- lapply(unname(draws), function(node) {
    as.list(as.data.frame(as.matrix(coda::as.mcmc.list(node))))
  })
  list(cpu = cpu, draws = lapply(do.call(c, columns), matrix, ncol = chains))
}

# NULL if the `glm` module takes no node, or fails. It is loaded in a process of its own, so that
# it can neither linger nor crash this one.
run_jags_glm <- function(case) {
  job <- parallel::mcparallel({
    rjags::load.module("glm", quiet = TRUE)
    if (any(startsWith(names(rjags::list.samplers(compile_jags(case))), "glm::"))) run_jags(case)
  })
  run <- parallel::mccollect(job)[[1]]
  if (is.list(run)) run
}

# JAGS's runs without and with `glm`, which are kept in `cache` for as long as the model, its data
# and the length of the runs stay the same.
jags_runs <- function(case, cache) {
  file <- file.path(cache, paste0(case$name, ".rds"))
  key <- list(readLines(case$model), case$data, case$start, chains, jags_burn_in, jags_draws)
  if (file.exists(file) && identical(readRDS(file)$key, key)) return(readRDS(file)$runs)
  runs <- list(plain = run_jags(case), glm = run_jags_glm(case))
  saveRDS(list(key = key, runs = runs), file)
  runs
}
