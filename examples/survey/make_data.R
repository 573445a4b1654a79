# Writes tows.csv, grid.csv and truth.csv. Run it in this folder: Rscript make_data.R
set.seed(1)
years <- 2021:2024
per_year <- 100

# A bank, with cells of 16 square km, that deepens towards its edge.
depth_at <- function(east, north) round(40 + ((east - 560)^2 / 1.8 + (north - 5740)^2) / 8)
grid <- expand.grid(east = seq(502, 618, 4), north = seq(5698, 5782, 4))
grid$depth <- depth_at(grid$east, grid$north)
grid <- cbind(grid[grid$depth <= 240, ], area = 16)

# Each tow lies somewhere in a cell that is chosen at random.
cell <- sample(nrow(grid), per_year * length(years), replace = TRUE)
tows <- data.frame(year = rep(years, each = per_year),
                   east = grid$east[cell] + round(runif(length(cell), -2, 2), 1),
                   north = grid$north[cell] + round(runif(length(cell), -2, 2), 1))
tows$depth <- depth_at(tows$east, tows$north)

# Matern fields of smoothness 1 and range 15 km: one that lasts, and one for each year.
places <- rbind(tows[c("east", "north", "depth")], grid[c("east", "north", "depth")])
scaled <- pmax(sqrt(2) * as.matrix(dist(places[1:2])) / 15, 1e-9)
root <- chol(scaled * besselK(scaled, 1) + diag(1e-8, nrow(places)))
field <- function(sd) sd * drop(rnorm(nrow(places)) %*% root)
lasting <- field(0.8) - ((places$depth - 130) / 70)^2
density <- sapply(log(c(120, 150, 70, 45)), function(level) exp(level + lasting + field(0.5)))

# Tweedie catches, of dispersion 6 and power 1.5: a Poisson number of exponential amounts.
mu <- density[cbind(seq_len(nrow(tows)), match(tows$year, years))]
tows$density <- round(rgamma(nrow(tows), rpois(nrow(tows), sqrt(mu) / 3), scale = 3 * sqrt(mu)), 1)

truth <- data.frame(year = years, biomass = round(colSums(density[-seq_len(nrow(tows)), ] * 16)))
for (name in c("tows", "grid", "truth")) {
  write.csv(get(name), paste0(name, ".csv"), row.names = FALSE, quote = FALSE)
}
