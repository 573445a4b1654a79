\name{predict.tgm_model}
\alias{predict.tgm_model}
\alias{simulate.tgm_model}
\alias{tgm_total}
\title{Predictions, Totals and Replicates}
\description{
  \code{predict} gives each new row's mean, sd and 95\% interval. \code{tgm_total} sums or averages
  over the new rows with their joint uncertainty, as for an index of biomass. \code{simulate}
  replicates the fitted data, for posterior predictive checks.
}
\usage{
\method{predict}{tgm_model}(object, newdata = NULL, type = "expected", node = NULL,
        threshold = NULL, ..., out = NULL)
tgm_total(object, newdata, quantity = "expected", by = NULL, weight = NULL,
          mean = FALSE, ...)
\method{simulate}{tgm_model}(object, nsim = 1, seed = NULL, node = NULL, ...)
}
\arguments{
  \item{object}{A result of \code{\link{tgm}} or \code{\link{tgm_fit}}.}
  \item{newdata}{A data frame, an \code{sf} object, or the name of a file such as a raster.
    \code{predict} takes the fitted rows by default.}
  \item{type}{Any of \code{"expected"}, the response's mean; \code{"link"}, the linear predictor;
    and \code{"observation"}, a new observation.}
  \item{node}{A name in the model to predict instead; for \code{simulate}, one of several responses.}
  \item{threshold}{Adds \code{p_above}: the probability of exceeding this.}
  \item{out}{A CSV, GeoJSON, GeoPackage or GeoTIFF file to write, in place of returning a table.}
  \item{quantity}{\code{"expected"}, \code{"observation"} or a name in the model.}
  \item{by, weight}{The columns that make groups, and that which weights each row, such as its area.}
  \item{mean}{Whether to average, in place of summing.}
  \item{nsim, seed}{The number of replicates, and their seed.}
  \item{\dots}{Options of the command, such as \code{draws}.}
}
\value{
  \code{predict} returns \code{newdata} with further columns, and \code{tgm_total} a row for each
  group. \code{simulate} returns a column for each replicate; \code{t(simulate(run, 50))} is the
  \code{yrep} of \pkg{bayesplot}.
}
\examples{
fit <- tgm_fit("dist ~ normal(a + b * speed, s)", cars)
predict(fit, data.frame(speed = c(10, 20)), type = "observation")
}
