# Writes plots.csv and new_plots.csv. Run it in this folder: Rscript make_data.R
set.seed(1)
n <- 93
uses <- c("desert", "nonresidential", "residential")
species <- LETTERS[1:8]
decay <- c(1, 1.5, 2)
sill <- c(0.2, 0.8, 3)

# A town lies in the middle of the desert. The last three plots, one of each use, are held out.
plots <- data.frame(plot = 1:n, east = round(runif(n, 0, 12), 2), north = round(runif(n, 0, 12), 2))
plots[n - 2:0, c("east", "north")] <- c(1.5, 5, 7, 10, 7.5, 4.5)
urban <- (plots$east - 6)^2 + (plots$north - 6)^2 < 28
use <- c(head(1 + urban * sample(1:2, n, replace = TRUE), -3), 1:3)
plots$land_use <- uses[use]
plots$elevation <- round(350 + 12 * plots$north + rnorm(n, 0, 30))
plots$income <- round(exp(rnorm(n, 10, 0.4)), -2)
plots$farmed <- rbinom(n, 1, 0.35)

convolution <- function(i, j) {
  d <- max(sqrt(sum((plots[i, 2:3] - plots[j, 2:3])^2)), 1e-8)
  a <- decay[use[i]]
  b <- decay[use[j]]
  integrand <- function(t) {
    k <- sqrt(t * a^2 + (1 - t) * b^2)
    sqrt(t * (1 - t)) * d^2 * besselK(k * d, 2) / k^2
  }
  2 * sqrt(sill[use[i]] * sill[use[j]]) * a * b * integrate(integrand, 0, 1, rel.tol = 1e-9)$value
}
w <- drop(rnorm(n) %*% chol(outer(1:n, 1:n, Vectorize(convolution))))

x <- with(plots, cbind(1, scale(cbind(log(elevation), log(income), farmed))))
counts <- do.call(rbind, lapply(species, function(name) {
  b <- cbind(rnorm(3, 0.8, 0.8), matrix(rnorm(9, 0, 0.3), 3))
  cbind(plots, species = name, count = rpois(n, exp(rowSums(x * b[use, ]) + w)))
}))
counts <- counts[order(counts$plot), ]
held_out <- counts$plot > n - 3
write.csv(counts[!held_out, ], "plots.csv", row.names = FALSE, quote = FALSE)
write.csv(counts[held_out, ], "new_plots.csv", row.names = FALSE, quote = FALSE)
