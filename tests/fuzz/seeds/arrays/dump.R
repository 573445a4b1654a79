"N" <- 3L
y <-
c(1, NA, -2.5e3, Inf)
k <- 1:4
m <- structure(c(1, 2, 3, 4, 5, 6), .Dim = 2:3)
e <- integer(0)
