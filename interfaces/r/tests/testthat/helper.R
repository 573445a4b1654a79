# Small simulated data sets that the tests share.

# A normal regression with known noise, whose posterior has a closed form.
regression <- function() {
  set.seed(1)
  rows <- data.frame(x = rnorm(40))
  rows$y <- 1 + 2 * rows$x + rnorm(40)
  rows
}
regression_model <- "y ~ normal(a + b * x, 1); a ~ normal(0, 10); b ~ normal(0, 10)"

# Twelve unit squares in three rows, with a count in each.
squares <- function() {
  corners <- c(xmin = 0, ymin = 0, xmax = 4, ymax = 3)
  grid <- sf::st_make_grid(sf::st_bbox(corners, crs = 32617), n = c(4, 3))
  counts <- c(9, 8, 4, 1, 7, 6, 2, 2, 8, 3, 1, 0)
  sf::st_sf(code = sprintf("%02d", 12:1), y = counts, geometry = grid)
}
areal_model <- "y ~ poisson(risk); log(risk) = a + u; u ~ gmrf(leroux(W, 0.9), sd)"

# Their neighbours, found without the package.
squares_matrix <- function() {
  distance <- as.matrix(dist(expand.grid(1:4, 1:3), "maximum"))
  unname((distance == 1) + 0)
}

quiet_fit <- function(...) tgm_fit(..., quiet = TRUE)
