# Predictions for new rows, their totals, and replicates of the data.

prediction_lines <- function(object, newdata, options) {
  folder <- scratch_folder()
  if (is.null(newdata)) fail("this result does not hold its data frame; give `newdata`")
  rows <- stage_new_rows(newdata, object$source, folder)
  run_command("predict", c(tgm_directory(object), rows), options, list(folder = folder))
}

predict.tgm_model <- function(object, newdata = NULL, type = "expected", node = NULL,
                              threshold = NULL, ..., out = NULL) {
  type <- match.arg(type, c("expected", "link", "observation"), several.ok = TRUE)
  if (is.null(newdata)) newdata <- object$source$table
  lines <- prediction_lines(object, newdata,
                            list(node = node, threshold = threshold, out = out, ...))
  if (!is.null(out)) return(invisible(out))
  table <- read_table(lines, list(quantity = ""))
  # A field that is observed directly has no other quantity than `observation`.
  wanted <- !is.null(node) | sub(".*:", "", table$quantity) %in% type
  if (!any(wanted)) fail("this model predicts only `type = \"", table$quantity[1], "\"`")
  if (is.data.frame(newdata)) {
    added <- table[match("quantity", names(table)):ncol(table)]
    table <- newdata[rep(seq_len(nrow(newdata)), each = nrow(table) / nrow(newdata)), ,
                     drop = FALSE]
    clashing <- names(table) %in% names(added)
    names(table)[clashing] <- paste0(names(table)[clashing], ".input")
    table[names(added)] <- added
  }
  table <- table[wanted, ]
  rownames(table) <- NULL
  table
}

tgm_total <- function(object, newdata, quantity = "expected", by = NULL, weight = NULL,
                      mean = FALSE, ...) {
  options <- list(by = by, weight = weight, ...)
  options[[if (mean) "mean" else "sum"]] <- quantity
  like <- if (is.data.frame(newdata)) as.list(newdata)[by]
  read_table(prediction_lines(object, newdata, options), c(like, quantity = ""))
}

simulate.tgm_model <- function(object, nsim = 1, seed = NULL, node = NULL, ...) {
  if (is.null(seed)) seed <- random_seed()
  lines <- run_command("export", tgm_directory(object),
                       list(format = "replicates", draws = nsim, seed = seed, node = node, ...))
  table <- read_table(lines)
  structure(table[grep("^sim_[0-9]+$", names(table))], seed = seed)
}
