# Runs the tgmc command, and turns what it says into R's conditions.

tgmc_path <- function() {
  bundled <- system.file("bin", c("tgmc", "tgmc.exe"), package = "tgmc")
  places <- c(getOption("tgmc.path"), Sys.getenv("TGMC"), bundled, Sys.which("tgmc"))
  path <- places[nzchar(places)][1]
  if (is.na(path) || !utils::file_test("-f", path)) {
    fail("cannot find the tgmc command", if (!is.na(path)) paste0(" at ", path),
         "; install it, or give its place with options(tgmc.path = \"...\")")
  }
  normalizePath(path)
}

condition <- function(text, class, ...) {
  structure(list(message = text, call = NULL, ...), class = c(class, "condition"))
}

fail <- function(...) stop(condition(paste0(...), c("tgm_error", "error")))

need_package <- function(name, purpose) {
  if (!requireNamespace(name, quietly = TRUE)) {
    fail(purpose, " needs the package ", name, "; run install.packages(\"", name, "\")")
  }
}

# list(chain_id = 2, prior = TRUE, fix = list(b = c(1, 0.7))) as the command's words.
option_words <- function(options) {
  options <- Filter(function(value) length(value) > 0 && !isFALSE(value), options)
  if (length(options) > 0 && (is.null(names(options)) || !all(nzchar(names(options))))) {
    fail("further arguments need names, as in `thin = 5`")
  }
  flags <- paste0("--", gsub("_", "-", names(options)))
  as.character(unlist(Map(function(flag, value) {
    if (isTRUE(value)) flag else paste0(flag, "=", option_value(value))
  }, flags[seq_along(options)], options)))
}

# The command takes an array's values with the last axis varying fastest.
option_value <- function(value) {
  if (is.array(value)) value <- as.vector(aperm(value))
  if (is.null(names(value))) return(paste(as_text(value), collapse = ","))
  values <- vapply(value, function(part) option_value(unname(part)), "")
  paste0(names(value), "=", values, collapse = ",")
}

# A message opens with its place and severity. An excerpt, and any notes, follow it.
severity_of <- function(lines) {
  found <- regmatches(lines, regexec("^(?:\\S.*?: )??(error|warning|note): ", lines, perl = TRUE))
  severity <- vapply(found, `[`, "", 2)
  ifelse(is.na(severity), ifelse(grepl("^( |\\.\\.\\. )", lines), "excerpt", "progress"), severity)
}

# Signals all but the errors, whose text it returns.
relay <- function(lines, quiet) {
  severity <- severity_of(lines)
  errors <- character()
  for (rows in split(seq_along(lines), cumsum(!severity %in% c("excerpt", "note")))) {
    serious <- severity[rows[1]]
    text <- paste(lines[rows], collapse = "\n")
    if (serious == "error") {
      errors <- c(errors, text)
    } else if (serious == "warning") {
      warning(condition(sub("warning: ", "", text, fixed = TRUE), c("tgm_warning", "warning")))
    } else if (!quiet && !startsWith(text, "Saved in")) {
      message(condition(paste0(text, "\n"), c("tgm_message", "message")))
    }
  }
  errors
}

# The command saves its state when it is interrupted, which may take a moment.
stop_process <- function(process, directory) {
  if (!process$is_alive()) return()
  process$interrupt()
  process$wait(30000)
  process$kill()
  if (!is.null(directory) && is_resumable(directory)) {
    message(condition(
      paste0("Stopped. To go on: fit <- tgm_resume(", encodeString(directory, quote = "\""), ")\n"),
      c("tgm_interrupted", "message"), directory = directory
    ))
  }
}

without_folder <- function(lines, folder) {
  if (is.null(folder)) lines else gsub(paste0(folder, "/"), "", lines, fixed = TRUE)
}

# Returns the lines of standard output. `inputs` says where the staged files are, and `directory`
# is that of a run which an interrupt may leave unfinished.
run_command <- function(command, operands, options = list(), inputs = NULL, directory = NULL,
                        quiet = FALSE) {
  output <- tempfile()
  process <- processx::process$new(
    tgmc_path(), enc2utf8(c(command, option_words(options), "--", operands)),
    stdout = output, stderr = "|", wd = inputs$base, encoding = "UTF-8"
  )
  # A warning about a long run is of most use at its start.
  earlier <- options(warn = if (getOption("warn") == 0) 1 else getOption("warn"))
  on.exit({
    options(earlier)
    stop_process(process, directory)
    unlink(output)
  })
  errors <- character()
  pending <- character()
  repeat {
    # The command writes a message in one go, so a pause comes only between messages.
    paused <- process$poll_io(100)[["error"]] == "timeout"
    pending <- c(pending, without_folder(process$read_error_lines(), inputs$folder))
    ended <- !process$is_incomplete_error()
    if (paused || ended) {
      errors <- c(errors, relay(pending, quiet))
      pending <- character()
    }
    if (ended) break
  }
  process$wait()
  status <- process$get_exit_status()
  if (status != 0) {
    if (length(errors) == 0) errors <- paste("the tgmc command ended with status", status)
    if (!is.null(directory) && is_resumable(directory)) {
      errors <- c(errors, paste0("tgm_resume(\"", directory, "\") continues the run"))
    }
    fail(sub("error: ", "", paste(errors, collapse = "\n"), fixed = TRUE))
  }
  without_folder(readLines(output, encoding = "UTF-8"), inputs$folder)
}
