# Tables of estimates: by parameter, by area, and across models.

# "b" for "b[intercept]".
node_of <- function(parameter) sub("\\[.*", "", parameter)

check_nodes <- function(nodes, known) {
  unknown <- setdiff(nodes, known)
  if (length(unknown) > 0) {
    fail("there is no node `", unknown[1], "`; choose among ",
         paste(unique(known), collapse = ", "))
  }
}

rows_of_nodes <- function(table, nodes) {
  check_nodes(nodes, node_of(table$parameter))
  table <- table[node_of(table$parameter) %in% nodes, ]
  rownames(table) <- NULL
  table
}

as_labels <- list(parameter = "", run = "", criterion = "", doubt = "", response = "")

summary.tgm_run <- function(object, nodes = NULL, ...) {
  if (is.null(nodes)) nodes <- monitored_nodes(read_layout(object))
  rows_of_nodes(result_file(object, "summary.csv", as_labels), nodes)
}

summary.tgm_fit <- function(object, nodes = NULL, ...) {
  estimates <- result_file(object, "estimates.csv", as_labels)
  if (is.null(nodes)) return(estimates)
  effects <- result_file(object, "effects.csv", as_labels)
  for (name in setdiff(names(estimates), names(effects))) effects[[name]] <- rep(NA, nrow(effects))
  rows_of_nodes(rbind(estimates, effects), nodes)
}

summary.tgm_cv <- function(object, by_row = FALSE, ...) {
  result_file(object, if (by_row) "pointwise.csv" else "summary.csv", as_labels)
}

coef.tgm_run <- function(object, ...) {
  table <- summary(object, ...)
  stats::setNames(table$mean, table$parameter)
}

coef.tgm_fit <- function(object, ...) {
  table <- summary(object, ...)
  stats::setNames(table$estimate, table$parameter)
}

logLik.tgm_fit <- function(object, ...) {
  fit <- read_manifest(tgm_directory(object))$fit
  structure(-fit$m2ll / 2, df = fit$fixed_effects + fit$parameters, nobs = fit$observations,
            class = "logLik")
}

statistics <- c("mean", "estimate", "sd", "q2.5", "median", "q97.5", "p_above")

# The row of `table` that has each estimate's ids; NULL unless it has all of them.
rows_with_ids <- function(ids, table) {
  columns <- c(plain_columns(table), list(line = seq_len(nrow(table))))
  shared <- intersect(names(ids), names(columns))
  key <- function(columns) {
    do.call(paste, c(lapply(unname(columns[shared]), function(x) trimws(as_text(x))), sep = "\r"))
  }
  rows <- if (length(shared) > 0) match(key(ids), key(columns))
  if (!anyNA(rows)) rows
}

# An area's polygon is the graph's if it has any. The data's serves if the ids fix it.
with_geometry <- function(estimates, source) {
  ids <- estimates[!names(estimates) %in% statistics]
  for (map in c(source$maps, if (inherits(source$table, "sf")) list(source$table))) {
    need_package("sf", "an sf object")
    rows <- rows_with_ids(ids, map)
    if (is.null(rows)) next
    first <- rows_with_ids(plain_columns(map)[intersect(names(ids), names(map))], map)
    geometry <- sf::st_geometry(map)
    if (is.null(first) || identical(unclass(geometry[first])[], unclass(geometry[TRUE])[])) {
      return(sf::st_set_geometry(estimates, geometry[rows]))
    }
  }
  estimates
}

tgm_estimates <- function(object, node = NULL, threshold = NULL, ...) {
  lines <- run_command("export", tgm_directory(object),
                       list(format = "csv", node = node, threshold = threshold, ...), quiet = TRUE)
  like <- object$source$table
  estimates <- read_table(lines, as.list(like)[setdiff(names(like), statistics)])
  with_geometry(estimates, object$source)
}

fitted.tgm_model <- function(object, node = NULL, ...) {
  lines <- run_command("export", tgm_directory(object), list(format = "csv", node = node, ...),
                       quiet = TRUE)
  read_table(lines)[[if (inherits(object, "tgm_fit")) "estimate" else "mean"]]
}

# The results among `...`, named as they were passed, and the options that follow them.
split_results <- function(arguments, call) {
  is_result <- vapply(arguments, inherits, NA, "tgm")
  if (!any(is_result)) fail("this needs at least one result of tgm(), tgm_fit() or tgm_cv()")
  labels <- vapply(as.list(call)[-1], function(typed) deparse(typed, nlines = 1), "")
  given <- if (is.null(names(arguments))) "" else names(arguments)
  labels <- ifelse(nzchar(rep_len(given, length(labels))), given, labels)
  list(results = stats::setNames(arguments[is_result], labels[is_result]),
       options = arguments[!is_result])
}

tgm_compare <- function(..., held_out = NULL) {
  given <- split_results(list(...), substitute(list(...)))
  folder <- scratch_folder()
  if (!is.null(held_out)) {
    held_out <- stage_new_rows(held_out, given$results[[1]]$source, folder, "held_out.json")
  }
  directories <- vapply(given$results, tgm_directory, "")
  lines <- run_command("compare", directories, c(given$options, csv = TRUE, held_out = held_out),
                       list(folder = folder))
  table <- read_table(lines, as_labels)
  table$run <- names(directories)[match(table$run, directories)]
  table
}

# NULL if the data have none, or if a graph's are in the result already.
stage_data_polygons <- function(source, folder) {
  table <- source$table
  if (length(source$maps) > 0 || !inherits(table, "sf") || !all(sf::st_dimension(table) %in% 2)) {
    return(NULL)
  }
  areas <- table[!duplicated(sf::st_geometry(table)), ]
  write_map(areas[intersect(names(id_columns(areas)), names(areas))], file.path(folder, "map.gpkg"))
}

tgm_report <- function(..., file = NULL, grid = NULL, browse = interactive()) {
  given <- split_results(list(...), substitute(list(...)))
  source <- given$results[[1]]$source
  folder <- scratch_folder()
  options <- given$options
  if (!is.null(grid)) options$grid <- stage_new_rows(grid, source, folder, "grid.json")
  if (is.null(options$map)) options$map <- stage_data_polygons(source, folder)
  page <- run_command("report", vapply(given$results, tgm_directory, ""), options,
                      list(folder = folder))
  if (!is.null(file) && !file.copy(page, file, overwrite = TRUE)) fail("cannot write ", file)
  if (!is.null(file)) page <- file
  if (browse) utils::browseURL(page)
  invisible(page)
}
