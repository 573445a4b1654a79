# Carries tables and arrays to the command with their types, and reads its tables back.

write_text <- function(lines, path) {
  connection <- file(path, "wb")
  on.exit(close(connection))
  writeLines(enc2utf8(lines), connection, useBytes = TRUE)
  path
}

# A number gets 15 digits where those give it back, and otherwise 17.
as_text <- function(x) {
  if (inherits(x, "POSIXt")) return(format(as.POSIXct(x), "%Y-%m-%dT%H:%M:%S"))
  if (!is.numeric(x) || inherits(x, "integer64")) return(as.character(x))
  x <- as.double(unclass(x))
  text <- rep(NA_character_, length(x))
  known <- !is.na(x)
  text[known] <- sprintf("%.15g", x[known])
  inexact <- which(as.double(text) != x)
  text[inexact] <- sprintf("%.17g", x[inexact])
  text
}

json_strings <- function(text) {
  distinct <- unique(text)
  quoted <- gsub("([\"\\\\])", "\\\\\\1", enc2utf8(distinct))
  for (code in 1:31) quoted <- gsub(intToUtf8(code), sprintf("\\u%04x", code), quoted, fixed = TRUE)
  paste0("\"", quoted, "\"")[match(text, distinct)]
}

# Table Schema's name for the column's type, or NA if it has none.
schema_type <- function(x) {
  fits <- c(datetime = inherits(x, "POSIXt"), date = inherits(x, "Date"),
            string = is.factor(x) | is.character(x), boolean = is.logical(x),
            number = is.numeric(unclass(x)))
  if (NCOL(x) == 1) names(which(fits))[1] else NA_character_
}

json_cells <- function(x, type) {
  text <- if (inherits(x, "difftime")) as_text(unclass(x)) else as_text(x)
  cells <- switch(type,
    boolean = tolower(text),
    number = sub("^(-?Inf)$", "\"\\1\"", text),
    json_strings(text)
  )
  ifelse(is.na(text), "null", cells)
}

# An sf object's points become two columns, named as the command names those of a map.
plain_columns <- function(table) {
  if (!inherits(table, "sf")) return(as.list(table))
  need_package("sf", "an sf object")
  columns <- as.list(sf::st_drop_geometry(table))
  if (nrow(table) > 0 && all(sf::st_geometry_type(table) == "POINT")) {
    xy <- unname(sf::st_coordinates(table))
    axes <- if (isTRUE(sf::st_is_longlat(table))) c("lon", "lat") else c("easting", "northing")
    position <- list(xy[, 1], xy[, 2])
    taken <- axes %in% names(columns)
    if (!isTRUE(all.equal(unname(columns[axes[taken]]), position[taken]))) {
      axes <- c("geometry_x", "geometry_y")
    }
    columns[axes] <- position
  }
  columns
}

write_table <- function(table, path) {
  columns <- plain_columns(table)
  types <- vapply(columns, schema_type, "")
  if (anyNA(types)) {
    message("Lists and matrices are left out: `", paste(names(types)[is.na(types)],
                                                        collapse = "`, `"), "`.")
  }
  columns <- columns[!is.na(types)]
  types <- types[!is.na(types)]
  orders <- vapply(columns, function(x) {
    if (!is.factor(x)) return("")
    levels <- json_strings(levels(x)[!is.na(levels(x))])
    sprintf(", \"constraints\": {\"enum\": [%s]}", paste(levels, collapse = ", "))
  }, "")
  names <- json_strings(names(columns))
  fields <- sprintf("{\"name\": %s, \"type\": \"%s\"%s}", names, types, orders)
  rows <- do.call(paste, c(unname(Map(json_cells, columns, types)), sep = ","))
  write_text(c(
    sprintf("{\"schema\": {\"fields\": [%s]},", paste(fields, collapse = ",\n  ")),
    sprintf("\"data\": [[%s]", paste(names, collapse = ",")), sprintf(",[%s]", rows), "]}"
  ), path)
}

# In the form of R's dump(), which JAGS reads too. A factor gives the positions of its levels.
write_arrays <- function(arrays, path) {
  write_text(unlist(Map(function(name, x) {
    if (inherits(x, "Matrix")) x <- as.matrix(x)
    if (!is.numeric(unclass(x)) && !is.logical(x)) {
      fail("`", name, "` in `data` is of type ", typeof(x), ", but an array holds only numbers; ",
           "make it a factor, or a column of a data frame")
    }
    values <- sprintf("c(%s)", paste(as_text(as.double(unclass(x))), collapse = ", "))
    if (length(x) == 1 && is.null(dim(x))) values <- paste(as_text(as.double(unclass(x))))
    if (length(dim(x)) > 1) {
      values <- sprintf("structure(%s, dim = c(%s))", values, paste(dim(x), collapse = ", "))
    }
    sprintf("`%s` <- %s", name, values)
  }, names(arrays), arrays)), path)
}

# Text as a column of the same type as `like`.
typed_like <- function(text, like) {
  text[!nzchar(text)] <- NA
  if (is.factor(like)) {
    levels <- union(levels(like), setdiff(text[!is.na(text)], trimws(levels(like))))
    return(factor(levels[match(text, trimws(levels))], levels, ordered = is.ordered(like)))
  }
  if (is.character(like)) return(text)
  if (inherits(like, "Date")) return(as.Date(text))
  if (inherits(like, "POSIXt")) {
    seconds <- ifelse(nchar(text) == 10, paste0(text, "T00:00:00"), text)
    return(as.POSIXct(seconds, tz = c(attr(like, "tzone"), "")[1], format = "%Y-%m-%dT%H:%M:%S"))
  }
  values <- utils::type.convert(text, as.is = TRUE, numerals = "allow.loss")
  if (is.logical(like)) as.logical(values) else if (is.logical(values)) values + 0 else values
}

# Columns that `like` has too take their types from it.
read_table <- function(lines, like = NULL) {
  # NA is missing, but "NA" in quotes is a label, which read.csv() does not tell apart.
  unquoted_na <- "(?m)\"[^\"]*\"(*SKIP)(*FAIL)|(?<=^|,)NA(?=,|$)"
  text <- gsub(unquoted_na, "\"\"", paste(lines, collapse = "\n"), perl = TRUE)
  table <- utils::read.csv(text = text, colClasses = "character", na.strings = character(),
                           check.names = FALSE, blank.lines.skip = FALSE, encoding = "UTF-8")
  # The command puts an apostrophe before a label that a spreadsheet would take for a formula.
  table[] <- Map(function(text, name) typed_like(sub("^'([-=+@])", "\\1", text), like[[name]]),
                 table, names(table))
  table
}
