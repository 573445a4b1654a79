# A result is a directory that the command wrote. One that the user gave no place travels inside
# the R object, so that it outlives the session's temporary folder.

read_manifest <- function(directory) jsonlite::read_json(file.path(directory, "run.json"))

is_resumable <- function(directory) {
  file.exists(file.path(directory, "run.json")) &&
    identical(read_manifest(directory)$command, "run")
}

temporary_root <- function() file.path(normalizePath(tempdir(), winslash = "/"), "tgmc-results")

result_directory <- function(directory) {
  if (!is.null(directory)) return(absolute_path(directory))
  dir.create(temporary_root(), showWarnings = FALSE)
  file.path(temporary_root(), basename(tempfile("result", temporary_root())))
}

pack <- function(directory) {
  files <- list.files(directory, recursive = TRUE)
  paths <- file.path(directory, files)
  stats::setNames(Map(readBin, paths, "raw", file.size(paths)), files)
}

unpack <- function(files, directory) {
  for (name in names(files)) {
    if (".." %in% strsplit(name, "[/\\\\]")[[1]]) fail("this result is damaged: it names ", name)
    path <- file.path(directory, name)
    dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
    writeBin(files[[name]], path)
  }
  directory
}

tgm_directory <- function(object) {
  if (!inherits(object, "tgm")) fail("this needs a result of tgm(), tgm_fit() or tgm_cv()")
  if (is.null(object$files)) {
    if (!dir.exists(object$directory)) {
      fail("the directory ", object$directory, " is gone; if it was moved, use tgm_open()")
    }
    return(object$directory)
  }
  directory <- file.path(temporary_root(), basename(object$directory))
  if (dir.exists(directory)) directory else unpack(object$files, directory)
}

result_file <- function(object, name, like = NULL) {
  path <- file.path(tgm_directory(object), name)
  if (!file.exists(path)) fail("this result has no ", name, " yet; tgm_resume() finishes a run")
  read_table(readLines(path, encoding = "UTF-8"), like)
}

# `printed` is what the command wrote, which ends with its verdict.
new_result <- function(kind, directory, printed, source) {
  doubt <- grep("^Not converged", printed)
  result <- structure(
    list(directory = directory, files = if (dirname(directory) == temporary_root()) pack(directory),
         printed = printed, converged = length(doubt) == 0, source = source),
    class = c(paste0("tgm_", kind), if (kind != "cv") "tgm_model", "tgm")
  )
  if (!result$converged) {
    verdict <- paste(printed[doubt[1]:length(printed)], collapse = "\n")
    warning(condition(verdict, c("tgm_not_converged", "tgm_warning", "warning")))
  }
  result
}

tgm_open <- function(directory, data = NULL) {
  directory <- absolute_path(directory)
  printed <- run_command("summary", directory)
  new_result(read_manifest(directory)$command, directory, printed, list(table = data))
}

print.tgm <- function(x, ...) {
  writeLines(x$printed)
  invisible(x)
}
