# Graphs in each of R's forms, their ids, and results as maps.

skip_if_not_installed("sf")
skip_if_not_installed("Matrix")
map <- squares()
table <- sf::st_drop_geometry(map)
adjacency <- squares_matrix()
named <- structure(adjacency, dimnames = list(map$code, map$code))
nb <- structure(apply(adjacency == 1, 1, which), class = "nb", region.id = map$code)
areal <- function(data, graph, ...) quiet_fit(areal_model, data, list(W = graph), ...)
fit <- areal(map, map)

test_that("every form of one graph gives one fit, however the rows are ordered", {
  shuffled <- table[c(5, 1, 12, 3, 2, 4, 9, 6, 8, 7, 11, 10), ]
  sparse <- Matrix::Matrix(named, sparse = TRUE)
  for (graph in list(nb, named, named / rowSums(named), sparse, map)) {
    expect_equal(coef(areal(shuffled, graph)), coef(fit), tolerance = 1e-5)
  }
  expect_equal(coef(areal(table, adjacency)), coef(fit), tolerance = 1e-5)
  expect_error(areal(shuffled, adjacency), "in different ways")
  expect_error(areal(rbind(table, table), adjacency), "cannot tell which area")
  expect_error(areal(table, list(1, 2)), "must be an nb")
})

test_that("a matrix's weights are kept", {
  weights <- adjacency * outer(1:12, 1:12)
  weighted <- quiet_fit("y ~ gmrf(car(W, rho), sd)", table, list(W = weights),
                        fix = list(rho = 0.5, sd = 2), method = "ml")
  precision <- (diag(rowSums(weights)) - 0.5 * weights) / 4
  exact <- 12 * log(2 * pi) - log(det(precision)) + drop(table$y %*% precision %*% table$y)
  expect_equal(-2 * as.double(logLik(weighted)), exact, tolerance = 1e-8)
})

test_that("an island stays in the graph", {
  lonely <- adjacency
  lonely[12, ] <- lonely[, 12] <- 0
  expect_output(tgm_check(paste(areal_model, "; a ~ normal(0, 1); sd ~ half_normal(1)"), table,
                          list(W = lonely)), "12 nodes, 26 edges")
})

test_that("estimates come back on their own polygons", {
  for (result in list(fit, areal(map, nb), areal(table[12:1, ], map))) {
    risk <- tgm_estimates(result, "risk", threshold = 4)
    expect_s3_class(risk, "sf")
    same <- match(map$code, risk$code)
    expect_identical(sf::st_geometry(risk)[same], sf::st_geometry(map))
    expect_equal(risk$estimate[same], fitted(fit), tolerance = 1e-4)
  }
  expect_s3_class(predict(fit, map[1:2, ]), "sf")
})

test_that("rows without names cannot stand for areas that were matched by row", {
  by_row <- areal(table["y"], adjacency)
  expect_equal(predict(by_row, table[3:4, ])$median, predict(by_row)$median[3:4])
  expect_error(predict(by_row, data.frame(y = 1:2)), "matched by row")
})

test_that("plots are drawn, and the report has maps", {
  pictures <- tempfile()
  dir.create(pictures)
  pdf(file.path(pictures, "%d.pdf"), onefile = FALSE)
  plot(fit)
  plot(fit, "risk", threshold = 4)
  plot(areal(table, nb), "u")
  plot(tgm(regression_model, regression(), quiet = TRUE))
  dev.off()
  expect_length(list.files(pictures), 4)
  page <- readLines(tgm_report(areal(map, nb), browse = FALSE))
  expect_false(any(grepl("--map", page)))
  expect_true(any(grepl("<svg", page)))
})
