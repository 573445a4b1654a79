\name{summary.tgm_run}
\alias{summary.tgm_run}
\alias{summary.tgm_fit}
\alias{summary.tgm_cv}
\alias{print.tgm}
\alias{coef.tgm_run}
\alias{coef.tgm_fit}
\alias{logLik.tgm_fit}
\alias{fitted.tgm_model}
\alias{plot.tgm_model}
\alias{tgm_estimates}
\title{Estimates, as Tables and Maps}
\description{
  \code{print} shows the summary, the criteria and the verdict. \code{summary} gives a row for each
  parameter, and \code{coef} their posterior means or estimates. \code{fitted} gives the response's
  expected values. \code{tgm_estimates} gives a node's values with their ids, on their polygons or
  points if the data or a graph had any. \code{plot} shows the chains, a fit's intervals, or a node.
}
\usage{
\method{print}{tgm}(x, ...)
\method{summary}{tgm_run}(object, nodes = NULL, ...)
\method{summary}{tgm_fit}(object, nodes = NULL, ...)
\method{summary}{tgm_cv}(object, by_row = FALSE, ...)
\method{coef}{tgm_run}(object, ...)
\method{coef}{tgm_fit}(object, ...)
\method{logLik}{tgm_fit}(object, ...)
\method{fitted}{tgm_model}(object, node = NULL, ...)
\method{plot}{tgm_model}(x, node = NULL, threshold = NULL, ...)
tgm_estimates(object, node = NULL, threshold = NULL, ...)
}
\arguments{
  \item{x, object}{A result of \code{\link{tgm}}, \code{\link{tgm_fit}} or \code{\link{tgm_cv}}.}
  \item{nodes}{Names in the model; by default all but fields and values by row.}
  \item{node}{A name in the model; by default the response, which stands for its expected value.}
  \item{threshold}{Adds, or maps, \code{p_above}: the probability of exceeding this.}
  \item{by_row}{Whether to give each observation's scores in place of their means.}
  \item{\dots}{For \code{coef}, \code{nodes}. For \code{plot}, graphical parameters.}
}
\value{
  A data frame or an \code{sf} object; for \code{coef} and \code{fitted}, a vector.
}
\examples{
run <- tgm("weight ~ normal(level[feed], s); level ~ normal(250, 100); s ~ half_normal(100)",
           chickwts)
summary(run)
plot(run, "level")
}
