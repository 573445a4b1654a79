\name{tgm_compare}
\alias{tgm_compare}
\alias{tgm_report}
\title{Compare Models, and Write a Report}
\description{
  \code{tgm_compare} ranks runs, fits or cross-validations of one response. \code{tgm_report}
  writes a web page with maps, plots and checks, of one result or comparing several.
}
\usage{
tgm_compare(..., held_out = NULL)
tgm_report(..., file = NULL, grid = NULL, browse = interactive())
}
\arguments{
  \item{\dots}{Results, which may be named; and options of the command, such as
    \code{bayes_factors = TRUE} or \code{checks = TRUE} for a comparison, and \code{node} or
    \code{threshold} for a report.}
  \item{held_out}{Rows that were not fitted, to score the runs on.}
  \item{file}{Where to put the page; by default in the first result's directory.}
  \item{grid}{New rows with coordinates, on which to map the predicted surface.}
  \item{browse}{Whether to open the page.}
}
\value{
  A data frame with a row for each result and criterion; or the page's path, invisibly.
}
\examples{
line <- tgm_fit("dist ~ normal(a + b * speed, s)", cars, method = "ml")
curve <- tgm_fit("dist ~ normal(a + b * speed^2, s)", cars, method = "ml")
tgm_compare(line, curve)
}
