m = matrix(c(1, 2, 3, 4), nrow = 2, byrow = TRUE); a <- array(1:8, dim = c(2, 2, 2))
`s` <- as.integer(c("a", NULL)); z <- numeric(length = 2)
