# Puts a model, its data and its graphs into a folder, as the files that the command reads.

# It is removed when the function that asked for it returns.
scratch_folder <- function(caller = parent.frame()) {
  folder <- tempfile("tgmc")
  dir.create(folder)
  do.call(on.exit, list(call("unlink", folder, recursive = TRUE), add = TRUE), envir = caller)
  normalizePath(folder, winslash = "/")
}

absolute_path <- function(path) {
  path <- path.expand(path)
  if (grepl("^([/\\\\]|[A-Za-z]:)", path)) path else file.path(getwd(), path)
}

is_string <- function(x) is.character(x) && length(x) == 1 && !is.na(x)

# A name such as "~/models/a.tgm" has a tilde too, but no distribution after it.
names_file <- function(model) {
  is_string(model) && !grepl("[;{\n]|~\\s*[[:alpha:]][[:alnum:]_.]*\\s*\\(", model)
}

# The model's bytes and name, and the folder from which the files that it names are sought.
read_model <- function(model) {
  if (!is.character(model) || length(model) == 0 || anyNA(model)) {
    fail("`model` must be text, or the name of a file; for example \"y ~ normal(mu, 1); ...\"")
  }
  if (names_file(model)) {
    if (!utils::file_test("-f", model)) fail("cannot find the model's file `", model, "`")
    return(list(bytes = readBin(model, "raw", file.size(model)), name = basename(model),
                base = dirname(absolute_path(model))))
  }
  text <- paste(model, collapse = "\n")
  # The block opens on the first line, so that messages count the lines as they were typed.
  if (!grepl("(^|[\\s};])model\\s*\\{", text, perl = TRUE)) text <- paste0("model { ", text, "\n}")
  list(bytes = charToRaw(enc2utf8(text)), name = "model.tgm", base = getwd())
}

# Data frames, files, and whatever else a list has under a name.
split_data <- function(data) {
  if (is.data.frame(data)) data <- list(data)
  data <- as.list(data)
  is_table <- vapply(data, is.data.frame, NA)
  named <- if (is.null(names(data))) logical(length(data)) else nzchar(names(data))
  is_file <- vapply(data, is_string, NA) & !named
  if (!all(is_table | is_file | named)) {
    fail("`data` must be a data frame, a file's name, or a list of those and of named arrays")
  }
  list(tables = data[is_table], files = vapply(data[is_file], absolute_path, ""),
       arrays = data[!is_table & !is_file])
}

stage_graphs <- function(graphs, id, table, folder) {
  if (length(graphs) == 0) return(list())
  if (!identical(class(graphs), "list") || is.null(names(graphs)) || !all(nzchar(names(graphs)))) {
    fail("`graphs` must be a list that names each graph as the model does: list(W = neighbours)")
  }
  Map(function(graph, name) {
    column <- if (is.null(names(id))) id else if (name %in% names(id)) id[[name]]
    if (!is.null(column) && !is_string(column)) {
      fail("`id` must name one column, or one for each graph: c(W = \"county\")")
    }
    stage_graph(graph, name, column, table, folder)
  }, graphs, names(graphs))
}

# The caller removes `folder`. `source` is what a result remembers of its data.
stage_inputs <- function(model, data, graphs, id, folder) {
  model <- read_model(model)
  data <- split_data(data)
  table <- if (length(data$tables) > 0) data$tables[[1]]
  graphs <- stage_graphs(graphs, id, table, folder)
  by_row <- !is.null(table) && row_id %in% unlist(lapply(graphs, `[[`, "id"))
  if (by_row) data$tables[[1]][[row_id]] <- rownames(table)
  statements <- vapply(graphs, `[[`, "", "statement")
  block <- if (length(graphs) > 0) paste0("\ndata { ", paste(statements, collapse = "\n"), " }\n")
  path <- file.path(folder, model$name)
  writeBin(c(model$bytes, charToRaw(enc2utf8(c(block, "")[1]))), path)
  names <- paste0("data", c("", seq_along(data$tables)[-1]), ".json")[seq_along(data$tables)]
  operands <- c(path, unlist(Map(write_table, data$tables, file.path(folder, names))), data$files,
                if (length(data$arrays) > 0) write_arrays(data$arrays, file.path(folder, "data.R")))
  # A graph's file is sought beside the model, which is in the folder.
  list(operands = unname(operands), folder = folder, base = model$base,
       source = list(table = if (!is.null(table)) data$tables[[1]], by_row = by_row,
                     maps = Filter(Negate(is.null), lapply(graphs, `[[`, "map"))))
}

# Rows that R has merely counted could be any areas, unless they are as many as were fitted.
with_row_names <- function(newdata, fitted) {
  if (row_id %in% names(newdata)) return(newdata)
  if (.row_names_info(newdata) < 0 && nrow(newdata) != nrow(fitted)) {
    fail("the areas were matched by row, and these ", nrow(newdata), " rows have no names to ",
         "say which they are; add a column `", row_id, "`, or fit the model with `id =`")
  }
  newdata[[row_id]] <- rownames(newdata)
  newdata
}

stage_new_rows <- function(newdata, source, folder, name = "newdata.json") {
  if (is_string(newdata)) return(absolute_path(newdata))
  if (!is.data.frame(newdata)) fail("new data must be a data frame, or the name of a file")
  if (isTRUE(source$by_row)) newdata <- with_row_names(newdata, source$table)
  if (inherits(newdata, "sf") && inherits(source$table, "sf") &&
        sf::st_crs(newdata) != sf::st_crs(source$table)) {
    fail("the new rows have another coordinate system than the fitted ones; ",
         "use sf::st_transform(newdata, sf::st_crs(data))")
  }
  write_table(newdata, file.path(folder, name))
}
