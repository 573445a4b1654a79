x <- c(a = 0x1.8p+1)
g <- structure(1:2, levels = c("a", "b"))
list(y = 1))
