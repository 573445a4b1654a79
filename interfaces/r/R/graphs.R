# Writes a graph for the command, and finds the node that each row of the data belongs to.

# The column that is added where rows are their own areas.
row_id <- "row_names"
by_position <- "the order of the rows"

edges_of_nb <- function(nb, weights = NULL) {
  to <- lapply(nb, function(neighbours) neighbours[neighbours > 0])
  list(from = rep(seq_along(to), lengths(to)), to = unlist(to), weight = unlist(weights),
       count = length(nb), ids = attr(nb, "region.id"))
}

edges_of_matrix <- function(matrix, name) {
  if (nrow(matrix) != ncol(matrix) || anyNA(matrix)) {
    fail("the graph `", name, "` must be a square matrix with no missing value")
  }
  ids <- if (is.null(rownames(matrix))) colnames(matrix) else rownames(matrix)
  if (!is.null(colnames(matrix)) && !identical(colnames(matrix), ids)) {
    fail("the rows and the columns of the graph `", name, "` have different names; ",
         "give both the areas' ids, in one order")
  }
  find <- if (inherits(matrix, "Matrix")) Matrix::which else which
  pairs <- unname(find(matrix != 0, arr.ind = TRUE))
  list(from = pairs[, 1], to = pairs[, 2], weight = as.double(matrix[pairs]),
       count = nrow(matrix), ids = ids)
}

edges_of <- function(graph, name) {
  edges <- if (inherits(graph, "listw")) {
    edges_of_nb(graph$neighbours, graph$weights)
  } else if (inherits(graph, "nb")) {
    edges_of_nb(graph)
  } else if (is.matrix(graph) || inherits(graph, "Matrix")) {
    edges_of_matrix(graph, name)
  } else {
    fail("the graph `", name, "` is of class ", class(graph)[1],
         ", but must be an nb or listw object, sf polygons or a matrix")
  }
  edges$ids <- as_text(if (is.null(edges$ids)) seq_len(edges$count) else edges$ids)
  if (anyNA(edges$ids) || anyDuplicated(edges$ids)) {
    fail("the ids of the graph `", name, "` repeat or are missing; give each area its own")
  }
  # Rows that were only scaled to sum to 1 say no more than who the neighbours are.
  degree <- tabulate(edges$from, edges$count)[edges$from]
  if (all(edges$weight == 1) || all(abs(edges$weight * degree - 1) < 1e-12)) edges$weight <- NULL
  edges
}

write_edges <- function(edges, path) {
  quoted <- paste0("\"", gsub("\"", "\"\"", edges$ids, fixed = TRUE), "\"")
  weighted <- !is.null(edges$weight)
  pairs <- sprintf("%s,%s", quoted[edges$from], quoted[edges$to])
  if (weighted) pairs <- paste0(pairs, ",", as_text(edges$weight))
  islands <- quoted[setdiff(seq_len(edges$count), c(edges$from, edges$to))]
  write_text(c(paste0("from,to", if (weighted) ",weight"), pairs,
               sprintf("%s,%s", islands, if (weighted) "," else "")), path)
}

# The columns that may hold ids, as text, and last the rows' names.
id_columns <- function(table) {
  columns <- Filter(function(x) {
    is.factor(x) || is.character(x) || (is.numeric(x) && NCOL(x) == 1 && all(unclass(x) %% 1 == 0))
  }, Filter(function(x) !anyNA(x), plain_columns(table)))
  columns[[row_id]] <- rownames(table)
  lapply(columns[order(!vapply(columns, is.factor, NA) & !vapply(columns, is.character, NA) |
                         names(columns) == row_id)], as_text)
}

# `candidates` has, for each column that might serve, the node of every row.
choose_id <- function(candidates, name) {
  candidates <- Filter(function(nodes) !anyNA(nodes), candidates)
  if (length(candidates) == 0) {
    fail("cannot tell which area of the graph `", name, "` each row belongs to; ",
         "name the column that holds the graph's ids, as in `id = \"county\"`")
  }
  differing <- names(candidates)[!duplicated(candidates)]
  if (length(differing) > 1) {
    fail("`", paste(differing, collapse = "` and `"), "` each match the areas of the graph `", name,
         "`, but in different ways; put the graph's ids in a column, and name it with `id =`")
  }
  names(candidates)[1]
}

# A column serves if it has every id. Ids that only count the areas may count the rows too.
id_of_edges <- function(edges, table, name) {
  columns <- Filter(function(text) all(edges$ids %in% text), id_columns(table))
  candidates <- lapply(columns, match, edges$ids)
  rows <- seq_len(nrow(table))
  if (identical(edges$ids, as_text(rows)) || identical(edges$ids, as_text(rows - 1))) {
    candidates[[by_position]] <- rows
  }
  choose_id(candidates, name)
}

# A column serves if the map has it too, with a value for each polygon. Rows' names match by
# accident, so they serve only if the polygons are the same.
id_of_polygons <- function(map, table, name) {
  fields <- Filter(function(text) !anyDuplicated(text), id_columns(map))
  columns <- id_columns(table)
  shared <- intersect(names(columns), names(fields))
  if (!inherits(table, "sf") || !identical(sf::st_geometry(table), sf::st_geometry(map))) {
    shared <- setdiff(shared, row_id)
  }
  choose_id(Map(match, columns[shared], fields[shared]), name)
}

# Each returns the graph's file, its id column, and any polygons or further arguments.
stage_polygons <- function(map, name, id, table, folder) {
  need_package("sf", "an sf object")
  if (is.null(id)) id <- if (is.null(table)) row_id else id_of_polygons(map, table, name)
  if (id == row_id) map[[id]] <- rownames(map)
  if (!id %in% names(map)) fail("the map `", name, "` has no column `", id, "` for `id`")
  list(file = write_map(map[id], file.path(folder, paste0(name, ".gpkg"))), id = id, map = map[id])
}

stage_edges <- function(graph, name, id, table, folder) {
  edges <- edges_of(graph, name)
  if (is.null(id) && !is.null(table)) id <- id_of_edges(edges, table, name)
  if (identical(id, by_position)) {
    id <- row_id
    edges$ids <- rownames(table)
  }
  list(file = write_edges(edges, file.path(folder, paste0(name, "_edges.csv"))), id = id,
       arguments = if (!is.null(edges$weight)) "weights = true")
}

# Adds the statement that reads the graph.
stage_graph <- function(graph, name, id, table, folder) {
  stage <- if (inherits(graph, "sf")) stage_polygons else stage_edges
  staged <- stage(graph, name, id, table, folder)
  arguments <- c(sprintf("\"%s\"", basename(staged$file)),
                 if (!is.null(table) || !is.null(id)) sprintf("`%s`", staged$id), staged$arguments)
  c(staged, statement = sprintf("`%s` = graph(%s)", name, paste(arguments, collapse = ", ")))
}

write_map <- function(map, path) {
  for (name in setdiff(names(map), attr(map, "sf_column"))) map[[name]] <- as_text(map[[name]])
  # Without a coordinate system, sf remarks on the one that it writes in its place.
  suppressMessages(sf::st_write(map, path, quiet = TRUE))
  path
}
