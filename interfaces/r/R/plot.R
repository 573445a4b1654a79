# Quick looks in base graphics: a run's chains, intervals, and a node's map.

plot_chains <- function(draws) {
  count <- dim(draws)[3]
  per_page <- min(count, 4)
  earlier <- graphics::par(mfrow = c(per_page, 2), mar = c(2.5, 3, 2, 1),
                           ask = count > per_page && grDevices::dev.interactive())
  on.exit(graphics::par(earlier))
  colours <- grDevices::hcl.colors(dim(draws)[2], "Dark 3", alpha = 0.7)
  for (name in dimnames(draws)[[3]]) {
    graphics::hist(draws[, , name], 40, freq = FALSE, border = NA, main = name, yaxt = "n")
    graphics::matplot(draws[, , name], type = "l", lty = 1, col = colours, main = name, bty = "n")
  }
}

plot_intervals <- function(labels, centre, low, high, ...) {
  at <- rev(seq_along(labels))
  earlier <- graphics::par(mai = c(0.9, max(graphics::strwidth(labels, "inches")) + 0.4, 0.5, 0.3))
  on.exit(graphics::par(earlier))
  graphics::plot(centre, at, xlim = range(centre, low, high, finite = TRUE), pch = 19, yaxt = "n",
                 xlab = "estimate and 95% interval", ylab = "", bty = "n", ...)
  graphics::segments(low, at, high, at)
  graphics::axis(2, at, labels, las = 1, tick = FALSE)
}

# A panel for each value of the other ids, such as the year, on one scale.
plot_map <- function(estimates, column, title, ...) {
  geometry <- sf::st_geometry(estimates)
  places <- unique(geometry)
  place <- match(geometry, places)
  ids <- sf::st_drop_geometry(estimates)[setdiff(names(estimates), c(statistics, "geometry"))]
  varying <- Filter(function(id) nrow(unique(data.frame(id, place))) > length(places), ids)
  panel <- if (length(varying) > 0) interaction(varying, drop = TRUE, sep = ", ") else title
  panels <- tapply(estimates[[column]], list(place, rep_len(panel, length(place))), mean)
  map <- sf::st_sf(as.data.frame(panels), geometry = geometry[!duplicated(place)])
  graphics::plot(map, key.pos = 1, max.plot = ncol(panels), pch = 19,
                 pal = function(n) grDevices::hcl.colors(n, "viridis"), ...)
}

plot.tgm_model <- function(x, node = NULL, threshold = NULL, ...) {
  if (!is.null(node)) {
    estimates <- tgm_estimates(x, node, threshold)
    centre <- intersect(c("mean", "estimate"), names(estimates))
    if (!inherits(estimates, "sf")) {
      ids <- lapply(estimates[!names(estimates) %in% statistics], as_text)
      labels <- if (length(ids) > 0) do.call(paste, unname(ids)) else node
      plot_intervals(labels, estimates[[centre]], estimates$q2.5, estimates$q97.5, main = node, ...)
    } else if (is.null(threshold)) {
      plot_map(estimates, centre, node, ...)
    } else {
      plot_map(estimates, "p_above", sprintf("P(%s > %s)", node, threshold), ...)
    }
  } else if (inherits(x, "tgm_run")) {
    plot_chains(as.array(x))
  } else {
    table <- summary(x)
    margin <- stats::qnorm(0.975) * table$se
    plot_intervals(table$parameter, table$estimate, table$estimate - margin,
                   table$estimate + margin, ...)
  }
  invisible(x)
}
