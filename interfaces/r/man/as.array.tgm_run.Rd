\name{as.array.tgm_run}
\alias{as.array.tgm_run}
\alias{as.matrix.tgm_run}
\alias{as_draws.tgm_run}
\alias{loo.tgm_run}
\alias{waic.tgm_run}
\title{A Run's Draws}
\description{
  The draws, by iteration, chain and variable. \code{posterior::as_draws}, \code{loo::loo},
  \code{loo::waic} and the \code{mcmc_} plots of \pkg{bayesplot} all take a run as it is.
}
\usage{
\method{as.array}{tgm_run}(x, nodes = NULL, ...)
\method{as.matrix}{tgm_run}(x, ...)
}
\arguments{
  \item{x}{A result of \code{\link{tgm}}.}
  \item{nodes}{Names in the model; by default the monitored ones. If any is not monitored, as
    fields are not, the result has only the thinned draws, about 1,000 in all.}
  \item{\dots}{For \code{as.matrix}, \code{nodes}.}
}
\value{
  An array; or a matrix with the chains one below the other.
}
\examples{
run <- tgm("y ~ poisson(rate); rate ~ gamma(1, 1)", list(y = c(3, 0, 2)))
mean(as.matrix(run)[, "rate"] > 1)
}
