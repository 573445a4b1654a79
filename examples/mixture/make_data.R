# Simulates fish.csv.
set.seed(1)
length <- round(rnorm(60, 20 + 10 * rbinom(60, 1, 0.35), 2), 1)
write.csv(data.frame(fish = sprintf("F%02d", 1:60), length), "fish.csv", row.names = FALSE, quote = FALSE)
