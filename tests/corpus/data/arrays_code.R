N <- 3
y <- rnorm(N)
