\name{tgm}
\alias{tgmc-package}
\alias{tgm}
\alias{tgm_fit}
\alias{tgm_cv}
\alias{tgm_check}
\alias{tgm_simulate}
\title{Fit a Hierarchical Spatial Model}
\description{
  \code{tgm} samples the posterior until it has converged. \code{tgm_fit} estimates the model by
  REML or maximum likelihood, and needs no priors. \code{tgm_cv} cross-validates either.
  \code{tgm_check} shows how the model and the data were understood, and \code{tgm_simulate} draws
  a data set from the prior or at fixed values.
}
\usage{
tgm(model, data = NULL, graphs = NULL, id = NULL, ..., chains = NULL, draws = NULL,
    seed = random_seed(), directory = NULL, quiet = FALSE)
tgm_fit(model, data = NULL, graphs = NULL, id = NULL, ..., method = "reml",
        directory = NULL, quiet = FALSE)
tgm_cv(model, data = NULL, graphs = NULL, id = NULL, ..., directory = NULL,
       quiet = FALSE)
tgm_check(model, data = NULL, graphs = NULL, id = NULL, ...)
tgm_simulate(model, data = NULL, graphs = NULL, id = NULL, ..., fix = NULL,
             seed = random_seed())
}
\arguments{
  \item{model}{The model as text, with or without \code{model \{ \}} around it, or a file's name.}
  \item{data}{A data frame, an \code{sf} object or a file's name; or a list of those and of named
    numbers, vectors and arrays, as for JAGS. Further tables are joined to the first.}
  \item{graphs}{A list that gives the model's graphs by name. Each is an \code{nb} or \code{listw}
    object, \code{sf} polygons, or a dense or sparse matrix.}
  \item{id}{The column of \code{data} that holds the graphs' ids, or one for each graph, as in
    \code{c(W = "county")}.}
  \item{\dots}{Any option of the command, with \code{_} for \code{-}: \code{warmup}, \code{thin},
    \code{threads}, \code{monitor = c("u", "sd")}, \code{init = list(sd = 1)}, \code{prior = TRUE},
    \code{force = TRUE}; for a fit, \code{fix}; for cross-validation, \code{folds}, \code{by},
    \code{blocks} and \code{fit = TRUE}.}
  \item{chains, draws}{The number of chains (4), and of draws from each (as many as it needs).}
  \item{seed}{By default from R's generator, so that \code{\link{set.seed}} repeats a result.}
  \item{method}{\code{"reml"} or \code{"ml"}.}
  \item{fix}{Values at which nodes are held, as in \code{list(b = c(1, 0.7))}.}
  \item{directory}{Where to keep the result; see \code{\link{tgm_directory}}.}
  \item{quiet}{Whether to leave out progress and notes. Warnings are always given.}
}
\section{Data}{
  Each column keeps its type. A factor keeps the order of its levels, so the first is a design's
  reference. Blank text is missing, and spaces around text are dropped. A time is taken as the clock
  shows it in its own zone, to the second. Points add the columns \code{lon} and \code{lat}, or
  \code{easting} and \code{northing} if they are projected.
}
\section{Graphs}{
  A graph's ids are an \code{nb} object's \code{region.id}, a matrix's names, or the column
  \code{id} of the polygons. Without \code{id}, the rows find their areas by the column that holds
  those ids, by their names, or by their order if the graph only numbers its areas. It is an error
  if none of these serves, or if two disagree. Weights are kept, unless they are all 1 or only
  scale each row to sum to 1.
}
\section{Conditions}{
  Errors have the class \code{tgm_error}, and warnings \code{tgm_warning}. A result that cannot be
  trusted yet gives a warning of class \code{tgm_not_converged}, and has \code{converged = FALSE}.
  Where a message names an option such as \code{--draws 4000}, write \code{draws = 4000}. After an
  interrupt, a message says how to resume.
}
\value{
  An object of class \code{tgm_run}, \code{tgm_fit} or \code{tgm_cv}, for
  \code{\link{summary.tgm_run}}, \code{\link{predict.tgm_model}} and \code{\link{tgm_compare}}.
  \code{tgm_check} returns its lines invisibly, and \code{tgm_simulate} a data frame.
}
\examples{
run <- tgm("dist ~ normal(a + b * speed, s)
            a ~ normal(0, 100); b ~ normal(0, 10); s ~ half_normal(50)", cars)
run
coef(tgm_fit("dist ~ normal(a + b * speed, s)", cars))
}
