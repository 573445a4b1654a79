# Fits a space-time model of trawl tows with `tgmc fit` and with TMB, on the same mesh, and fails
# unless they agree. The finite elements and the spline are built afresh here, from the triangles
# and the depths. Times are CPU seconds: tgmc's of the whole process, with its standard errors, and
# TMB's of taping and optimising alone.
#
# usage: Rscript index.R TGMC CACHE [TOWS.csv GRID.csv]
# The tows have X, Y, depth, year and density, and the grid the first three. By default both are
# simulated. CACHE is a folder for the compiled program.
suppressPackageStartupMessages({
  library(Matrix)
  library(TMB)
})

log_likelihood_tolerance <- 0.01
index_tolerance <- 0.02

model <- "
data { S = coords(X, Y); M = mesh(S, spacing = 10); D = design(group(year), intercept = false) }
model {
  density ~ tweedie(mu, phi, power)
  log(mu) = D*b + f + omega + epsilon
  f ~ smooth(depth, sd_f)
  omega ~ gp(matern_cov(S, range, 1, mesh = M), sd_o)
  epsilon ~ gp(kron(ar1(year, rho), matern_cov(S, range, 1, mesh = M)), sd_e)
  rho ~ uniform(0, 1)
}"

# A shelf of 7,300 cells, on which nine surveys make 2,160 tows.
simulated_survey <- function() {
  grid <- expand.grid(X = seq(0, 200, 2), Y = seq(0, 142, 2))
  grid$depth <- 60 + 1.5 * grid$Y + 40 * sin(grid$X / 15) * cos(grid$Y / 11)
  years <- c(2003:2005, seq(2007, 2017, 2))
  tows <- cbind(grid[sample(nrow(grid), 240 * 9, TRUE), ], year = rep(years, each = 240))
  surface <- function() { # by random waves, whose spectrum is the Matern's with a range of 15
    wave <- matrix(rnorm(600), 2) * rep(sqrt(2) / 15 / sqrt(rchisq(300, 2)), each = 2)
    rowSums(cos(cbind(tows$X, tows$Y, 1) %*% rbind(wave, runif(300, 0, 2 * pi)))) / sqrt(150)
  }
  eta <- 3 - ((tows$depth - 140) / 70)^2 + surface()
  passing <- surface()
  for (year in min(years):max(years)) {
    passing <- 0.6 * passing + 0.8 * surface()
    eta <- eta + (tows$year == year) * (passing + rnorm(1, 0, 0.3))
  }
  patches <- rpois(nrow(tows), exp(eta / 2) / 5) # for a dispersion of 10 and a power of 1.5
  tows$density <- rgamma(nrow(tows), patches, scale = 5 * exp(eta / 2))
  list(tows = tows, grid = grid)
}

run_tgmc <- function(tgmc, ...) {
  spent <- system.time(printed <- system2(tgmc, shQuote(c(...)), stdout = TRUE, stderr = FALSE))
  stopifnot(is.null(attr(printed, "status")))
  list(printed = printed, cpu = spent[["user.child"]] + spent[["sys.child"]])
}

fit_by_tgmc <- function(tgmc, survey) {
  path <- function(name) file.path(tempdir(), name)
  writeLines(model, path("model.tgm"))
  write.csv(survey$tows, path("tows.csv"), row.names = FALSE)
  write.csv(survey$grid, path("grid.csv"), row.names = FALSE)
  inputs <- path(c("model.tgm", "tows.csv"))
  fit <- run_tgmc(tgmc, "fit", inputs, "--method", "ml", "--out", path("fit"))
  stopifnot("Converged." %in% fit$printed)
  sums <- run_tgmc(tgmc, "predict", path("fit"), path("grid.csv"), "--sum", "expected",
                   "--by", "year")
  run_tgmc(tgmc, "graph", inputs, "--out", path("mesh.csv"))
  list(log_likelihood = -read.csv(path("fit/criteria.csv"))$value[1] / 2, cpu = fit$cpu,
       index = read.csv(text = sums$printed)$mean, index_cpu = sums$cpu,
       triangles = read.csv(path("mesh.csv")))
}

# The mass and stiffness matrices, and a function that interpolates to points.
finite_elements <- function(triangles) {
  x <- as.matrix(triangles[c("x1", "x2", "x3")])
  y <- as.matrix(triangles[c("y1", "y2", "y3")])
  corner <- matrix(as.integer(factor(paste(x, y))), ncol = 3)
  dx <- x[, c(3, 1, 2)] - x[, c(2, 3, 1)] # of the edge opposite each corner
  dy <- y[, c(3, 1, 2)] - y[, c(2, 3, 1)]
  area <- (dx[, 1] * dy[, 2] - dx[, 2] * dy[, 1]) / 2
  a <- rep(1:3, 3)
  b <- rep(1:3, each = 3)
  stiffness <- (dx[, a] * dx[, b] + dy[, a] * dy[, b]) / (4 * abs(area))
  weights_at <- function(east, north) {
    w <- (dx * (north - y[, c(2, 3, 1)]) - dy * (east - x[, c(2, 3, 1)])) / (2 * area)
    inside <- which.max(pmin(w[, 1], w[, 2], w[, 3]))
    c(corner[inside, ], w[inside, ])
  }
  list(mass = sparseMatrix(c(corner), c(corner), x = rep(abs(area) / 3, 3)),
       stiffness = sparseMatrix(c(corner[, a]), c(corner[, b]), x = c(stiffness)),
       at = function(points) {
         found <- mapply(weights_at, points$X, points$Y)
         sparseMatrix(rep(seq_len(nrow(points)), each = 3), c(found[1:3, ]), x = c(found[4:6, ]),
                      dims = c(nrow(points), max(corner)))
       })
}

# The wiggles of a natural cubic spline, with the identity as their penalty, orthogonal to a line.
spline_basis <- function(depth) {
  knots <- quantile(unique(depth), 0:9 / 9, names = FALSE)
  curves <- lapply(1:10, function(j) splinefun(knots, 1:10 == j, method = "natural"))
  at <- function(x, deriv = 0) vapply(curves, function(curve) curve(x, deriv), as.double(x))
  h <- diff(knots)
  gram <- bandSparse(10, k = 0:1, diagonals = list((c(0, h) + c(h, 0)) / 3, h / 6),
                     symmetric = TRUE)
  penalty <- eigen(as.matrix(t(at(knots, 2)) %*% gram %*% at(knots, 2)), symmetric = TRUE)
  whitened <- function(x) at(x) %*% penalty$vectors[, 1:8] %*% diag(penalty$values[1:8]^-0.5)
  line <- lm.fit(cbind(1, depth), whitened(depth))
  scale <- sqrt(sum(line$residuals^2) / length(depth))
  function(x) (whitened(x) - cbind(1, x) %*% line$coefficients) / scale
}

load_program <- function(cache) {
  script <- sub("--file=", "", grep("^--file=", commandArgs(), value = TRUE))
  source <- file.path(cache, "index.cpp")
  dir.create(cache, FALSE, TRUE)
  file.copy(file.path(dirname(script), "index.cpp"), source, overwrite = TRUE, copy.date = TRUE)
  compile(source, flags = "-O2", framework = "TMBad", openmp = FALSE)
  dyn.load(dynlib(file.path(cache, "index")))
}

# Each year's sum of exp(mean + variance / 2), and the epsilon method's first-order form of it.
indices_by_tmb <- function(data, object, designs) {
  best <- object$env$parList(par = object$env$last.par.best)
  best$tilt <- 0 * best$u
  tilted <- MakeADFun(data, best, random = "u", DLL = "index", silent = TRUE)
  shift <- tilted$gr()[names(tilted$par) == "tilt"] - best$u
  factor <- Cholesky(object$env$spHess(object$env$last.par.best, random = TRUE), LDL = FALSE)
  noise <- matrix(rnorm(1000 * length(best$u)), ncol = 1000)
  errors <- as.matrix(solve(factor, solve(factor, noise, system = "Lt"), system = "Pt"))
  t(vapply(designs, function(design) {
    mode <- as.vector(design$X %*% best$b + design$A %*% best$u)
    excess <- as.vector(design$A %*% shift) + rowMeans(as.matrix(design$A %*% errors)^2) / 2
    c(tmb = sum(exp(mode + excess)), epsilon = sum(exp(mode) * (1 + excess)))
  }, c(tmb = 0, epsilon = 0)))
}

fit_by_tmb <- function(survey, triangles) {
  tows <- survey$tows
  years <- sort(unique(tows$year))
  mesh <- finite_elements(triangles)
  wiggles <- spline_basis(tows$depth)
  design_of <- function(rows, weights, year) {
    in_year <- outer(rep_len(year, nrow(rows)), years, "==") + 0
    by_year <- lapply(seq_along(years), function(t) drop0(weights * in_year[, t]))
    list(X = cbind(in_year, (rows$depth - mean(tows$depth)) / sd(tows$depth)),
         A = do.call(cbind, c(list(wiggles(rows$depth), weights), by_year)))
  }
  data <- c(design_of(tows, mesh$at(tows), tows$year),
            list(y = tows$density, C = mesh$mass, G = mesh$stiffness, gaps = diff(years),
                 GCG = mesh$stiffness %*% (mesh$stiffness / diag(mesh$mass))))
  start <- list(b = c(rep(log(mean(tows$density)), length(years)), 0), log_sd = c(0, 0, 0),
                log_range = log(15), rho = 0.5, log_phi = log(10), logit_power = 0,
                u = numeric(ncol(data$A)), tilt = numeric(0))
  spent <- system.time({
    object <- MakeADFun(data, start, random = "u", DLL = "index", silent = TRUE)
    is_rho <- names(object$par) == "rho"
    best <- nlminb(object$par, object$fn, object$gr, lower = ifelse(is_rho, 0, -Inf),
                   upper = ifelse(is_rho, 0.999, Inf), control = list(eval.max = 400))
  })
  cells <- mesh$at(survey$grid)
  designs <- lapply(years, function(year) design_of(survey$grid, cells, year))
  list(log_likelihood = -best$objective, cpu = spent[["user.self"]] + spent[["sys.self"]],
       index = data.frame(year = years, indices_by_tmb(data, object, designs)))
}

arguments <- commandArgs(trailingOnly = TRUE)
load_program(arguments[2])
set.seed(1)
survey <- if (length(arguments) == 4) {
  list(tows = read.csv(arguments[3]), grid = read.csv(arguments[4])[c("X", "Y", "depth")])
} else {
  simulated_survey()
}
ours <- fit_by_tgmc(arguments[1], survey)
theirs <- fit_by_tmb(survey, ours$triangles)
ratio <- ours$index / theirs$index$tmb
print(cbind(theirs$index, tgmc = ours$index, ratio), digits = 4, row.names = FALSE)
cat(sprintf("log likelihood: tgmc %.4f, TMB %.4f\n", ours$log_likelihood, theirs$log_likelihood))
cat(sprintf("CPU seconds: tgmc %.1f and then %.1f for the index, TMB %.0f: a ratio of %.0f\n",
            ours$cpu, ours$index_cpu, theirs$cpu, theirs$cpu / ours$cpu))
same <- abs(ours$log_likelihood - theirs$log_likelihood) <= log_likelihood_tolerance &&
  all(abs(ratio - 1) <= index_tolerance)
quit(status = as.integer(!same))
