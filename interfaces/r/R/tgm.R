# The commands that take a model and its data.

# What is known of the data of a run that is under way, for when it is interrupted and resumed.
unfinished <- new.env()

estimate <- function(command, model, data, graphs, id, directory, quiet, options) {
  folder <- scratch_folder()
  inputs <- stage_inputs(model, data, graphs, id, folder)
  directory <- result_directory(directory)
  unfinished[[directory]] <- inputs$source
  printed <- run_command(command, inputs$operands, c(options, out = directory), inputs, directory,
                         quiet)
  rm(list = directory, envir = unfinished)
  new_result(command, directory, printed, inputs$source)
}

# From R's own generator, so that set.seed() repeats a result.
random_seed <- function() sample.int(999999999, 1)

tgm <- function(model, data = NULL, graphs = NULL, id = NULL, ..., chains = NULL, draws = NULL,
                seed = random_seed(), directory = NULL, quiet = FALSE) {
  estimate("run", model, data, graphs, id, directory, quiet,
           list(chains = chains, draws = draws, seed = seed, ...))
}

tgm_fit <- function(model, data = NULL, graphs = NULL, id = NULL, ..., method = "reml",
                    directory = NULL, quiet = FALSE) {
  estimate("fit", model, data, graphs, id, directory, quiet, list(method = method, ...))
}

# The command's own seed is always the same, so that models share their folds.
tgm_cv <- function(model, data = NULL, graphs = NULL, id = NULL, ..., directory = NULL,
                   quiet = FALSE) {
  estimate("cv", model, data, graphs, id, directory, quiet, list(...))
}

tgm_resume <- function(object, draws = NULL, ..., quiet = FALSE) {
  if (is_string(object)) {
    directory <- absolute_path(object)
    source <- unfinished[[directory]]
  } else {
    # A copy, so that the object that was passed stays what it was.
    directory <- if (is.null(object$files)) {
      tgm_directory(object)
    } else {
      unpack(object$files, result_directory(NULL))
    }
    source <- unfinished[[directory]] <- object$source
  }
  printed <- run_command("resume", directory, list(draws = draws, ...), NULL, directory, quiet)
  unfinished[[directory]] <- NULL
  new_result("run", directory, printed, source)
}

tgm_check <- function(model, data = NULL, graphs = NULL, id = NULL, ...) {
  folder <- scratch_folder()
  inputs <- stage_inputs(model, data, graphs, id, folder)
  printed <- run_command("check", inputs$operands, list(...), inputs)
  writeLines(printed)
  invisible(printed)
}

tgm_simulate <- function(model, data = NULL, graphs = NULL, id = NULL, ..., fix = NULL,
                         seed = random_seed()) {
  folder <- scratch_folder()
  inputs <- stage_inputs(model, data, graphs, id, folder)
  lines <- run_command("simulate", inputs$operands, list(fix = fix, seed = seed, ...), inputs)
  simulated <- read_table(lines, inputs$source$table)
  if (inputs$source$by_row) simulated[[row_id]] <- NULL
  table <- inputs$source$table
  if (!inherits(table, "sf") || nrow(table) != nrow(simulated)) return(simulated)
  sf::st_set_geometry(simulated, sf::st_geometry(table))
}
