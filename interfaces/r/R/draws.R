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

# An array by draw, chain and element, from a file of `length` records for each chain. `held` marks
# the layout's series that those hold, and `chosen` those that are wanted.
read_records <- function(paths, length, layout, held, chosen) {
  # A record opens with the draw's number, and closes with a checksum.
  rows <- c(FALSE, rep(chosen[held], series_field(layout, "count")[held]), FALSE)
  names <- unlist(lapply(layout$series[chosen], element_names, layout$axes))
  draws <- array(NA_real_, c(length, length(paths), sum(rows)),
                 list(iteration = NULL, chain = NULL, variable = names))
  for (k in seq_along(paths)) {
    values <- readBin(paths[k], "double", length * length(rows), endian = "little")
    if (length(values) < length * length(rows)) fail(paths[k], " is cut short; try tgm_resume()")
    draws[, k, ] <- t(matrix(values, length(rows))[rows, , drop = FALSE])
  }
  draws
}

# The command computes what the run does not store, and writes records that have every series.
read_recomputed <- function(object, is_chosen) {
  folder <- tempfile()
  on.exit(unlink(folder, recursive = TRUE))
  run_command("export", tgm_directory(object), list(format = "records", out = folder), quiet = TRUE)
  layout <- jsonlite::read_json(file.path(folder, "series.json"))
  paths <- file.path(folder, paste0("chain_", seq_along(list.files(folder, "^chain_")), ".bin"))
  length <- file.size(paths[1]) / 8 / (sum(series_field(layout, "count")) + 2)
  read_records(paths, length, layout, TRUE, vapply(layout$series, is_chosen, NA))
}

# `set` is "monitored" or "subset", and `is_chosen` is asked of each series.
read_draws <- function(object, layout, set, is_chosen) {
  if (any(vapply(layout$recomputed, is_chosen, NA))) return(read_recomputed(object, is_chosen))
  directory <- tgm_directory(object)
  chains <- read_manifest(directory)$chains
  paths <- file.path(directory, "chains", paste0(lapply(chains, `[[`, "id"), ".", set, ".bin"))
  read_records(paths, min(vapply(chains, `[[`, 0, set)), layout,
               set == "subset" | series_field(layout, "monitored"),
               vapply(layout$series, is_chosen, NA))
}

series_in_role <- function(layout, role) {
  Filter(function(series) series$role == role, c(layout$series, layout$recomputed))
}

as.array.tgm_run <- function(x, nodes = NULL, ...) {
  layout <- read_layout(x)
  if (is.null(nodes)) nodes <- monitored_nodes(layout)
  check_nodes(nodes, vapply(series_in_role(layout, "reported"), `[[`, "", "name"))
  set <- if (all(nodes %in% monitored_nodes(layout))) "monitored" else "subset"
  read_draws(x, layout, set, function(series) series$role == "reported" && series$name %in% nodes)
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
  if (length(series_in_role(layout, "log_lik")) == 0 ||
        length(series_in_role(layout, "joint_log_lik")) > 0) {
    fail("this run has no log likelihood for each observation, as nothing is observed or a ",
         "field is observed directly; use tgm_cv()")
  }
  read_draws(object, layout, "subset", function(series) series$role == "log_lik")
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
