# Simulates nests.csv, eggs.csv and admissions.csv.
set.seed(1)
save <- function(table, file) write.csv(table, file, row.names = FALSE, quote = FALSE)

year <- 1981:2020
abundance <- exp(3.5 + 0.6 * sin((year - 1981) / 5))
save(data.frame(year, nests = rpois(length(year), abundance)), "nests.csv")

day <- sort(round(runif(60, 0, 100), 1))
save(data.frame(day, mass = round(rnorm(60, ifelse(day < 62, 54, 49), 3), 1)), "eggs.csv")

step <- 0:95
month <- step %% 12 + 1
temperature <- round(rnorm(96, 11 - 6 * cospi((month - 1) / 6), 4), 1)
rate <- exp(4.5 + 0.15 * sin(step / 25) + 0.2 * cospi(month / 6) + 0.002 * (temperature - 14)^2)
save(data.frame(date = sprintf("%d-%02d", 2015 + step %/% 12, month), month, temperature,
                admissions = rpois(96, rate)), "admissions.csv")
