# Writes samples.csv and grid.csv. Run it in this folder: Rscript make_data.R
set.seed(1)
n <- 120
places <- function(east, north) {
  data.frame(easting = 452000 + east, northing = 5411000 + north,
             road_m = round(20 + abs(north - 1000 - 0.4 * east)))
}

samples <- places(round(runif(n, 0, 5000)), round(runif(n, 0, 4000)))
covariance <- 0.6^2 * exp(-as.matrix(dist(samples[1:2])) / 800)
surface <- drop(rnorm(n) %*% chol(covariance))

# Every third place is sampled twice, which tells the error of a measurement from the surface.
place <- sort(c(1:n, seq(1, n, 3)))
samples <- samples[place, ]
road <- drop(scale(log(samples$road_m)))
samples$log_lead <- round(4 - 0.5 * road + surface[place] + rnorm(length(place), 0, 0.25), 2)
write.csv(samples, "samples.csv", row.names = FALSE, quote = FALSE)

grid <- expand.grid(east = seq(0, 5000, 500), north = seq(0, 4000, 500))
write.csv(places(grid$east, grid$north), "grid.csv", row.names = FALSE, quote = FALSE)
