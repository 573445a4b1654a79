# Simulates nests.csv and eggs.csv.
set.seed(1)
save <- function(table, file) write.csv(table, file, row.names = FALSE, quote = FALSE)

year <- 1981:2020
abundance <- exp(3.5 + 0.6 * sin((year - 1981) / 5))
save(data.frame(year, nests = rpois(length(year), abundance)), "nests.csv")

day <- sort(round(runif(60, 0, 100), 1))
save(data.frame(day, mass = round(rnorm(60, ifelse(day < 62, 54, 49), 3), 1)), "eggs.csv")
