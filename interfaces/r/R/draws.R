# Reads a run's draws from its records, whose format docs/reference/runs.md gives.

read_layout <- function(object) jsonlite::read_json(file.path(tgm_directory(object), "layout.json"))

series_field <- function(layout, name) unlist(lapply(layout$series, `[[`, name))

monitored_nodes <- function(layout) {
  series_field(layout, "name")[series_field(layout, "monitored")]
}

# As in summary.csv: the last axis varies fastest.
element_names <- function(series, axes) {
  labels <- lapply(axes[unlist(series$axes) + 1], function(axis) {
    if (is.null(axis$labels)) as.character(seq_len(axis$length)) else unlist(axis$labels)
  })
  if (length(labels) == 0) return(series$name)
  grid <- rev(expand.grid(rev(labels), stringsAsFactors = FALSE))
  names <- paste0(series$name, "[", do.call(paste, c(unname(grid), sep = ",")), "]")
  if (is.null(series$elements)) names else names[unlist(series$elements) + 1]
}

# An array by draw, chain and element. `set` is "monitored" or "subset", and `chosen` marks series.
read_draws <- function(object, layout, set, chosen) {
  directory <- tgm_directory(object)
  chains <- read_manifest(directory)$chains
  length <- min(vapply(chains, `[[`, 0, set))
  stored <- set == "subset" | series_field(layout, "monitored")
  # A record opens with the draw's number, and closes with a checksum.
  rows <- c(FALSE, rep(chosen[stored], series_field(layout, "count")[stored]), FALSE)
  names <- unlist(lapply(layout$series[chosen], element_names, layout$axes))
  draws <- array(NA_real_, c(length, length(chains), sum(rows)),
                 list(iteration = NULL, chain = NULL, variable = names))
  for (k in seq_along(chains)) {
    path <- file.path(directory, "chains", paste0(chains[[k]]$id, ".", set, ".bin"))
    values <- readBin(path, "double", length * length(rows), endian = "little")
    if (length(values) < length * length(rows)) fail(path, " is cut short; try tgm_resume()")
    draws[, k, ] <- t(matrix(values, length(rows))[rows, , drop = FALSE])
  }
  draws
}

as.array.tgm_run <- function(x, nodes = NULL, ...) {
  layout <- read_layout(x)
  if (is.null(nodes)) nodes <- monitored_nodes(layout)
  reported <- series_field(layout, "role") == "reported"
  check_nodes(nodes, series_field(layout, "name")[reported])
  set <- if (all(nodes %in% monitored_nodes(layout))) "monitored" else "subset"
  read_draws(x, layout, set, reported & series_field(layout, "name") %in% nodes)
}

as.matrix.tgm_run <- function(x, ...) {
  draws <- as.array(x, ...)
  matrix(draws, ncol = dim(draws)[3], dimnames = list(NULL, dimnames(draws)[[3]]))
}

as_draws.tgm_run <- function(x, ...) { # nolint: object_name_linter.
  posterior::as_draws_array(as.array(x, ...))
}

log_likelihoods <- function(object) {
  layout <- read_layout(object)
  pointwise <- series_field(layout, "role") == "log_lik"
  if (!any(pointwise) || "joint_log_lik" %in% series_field(layout, "role")) {
    fail("this run has no log likelihood for each observation, as nothing is observed or a ",
         "field is observed directly; use tgm_cv()")
  }
  read_draws(object, layout, "subset", pointwise)
}

loo.tgm_run <- function(x, ...) { # nolint: object_name_linter.
  log_lik <- log_likelihoods(x)
  # Each observation's scale is free, and this one cannot underflow.
  likelihood <- exp(sweep(log_lik, 3, apply(log_lik, 3, max)))
  loo::loo(log_lik, r_eff = loo::relative_eff(likelihood), ...)
}

waic.tgm_run <- function(x, ...) { # nolint: object_name_linter.
  loo::waic(log_likelihoods(x), ...)
}
