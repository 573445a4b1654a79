\name{tgm_directory}
\alias{tgm_directory}
\alias{tgm_open}
\alias{tgm_resume}
\alias{tgmc_path}
\title{Keep, Open and Resume Results}
\description{
  Every result is a directory that the \command{tgmc} command reads too. Unless you gave it a
  \code{directory}, the R object holds a copy, so \code{\link{saveRDS}} keeps all of it. Give a long
  or a large run a directory: it then outlives R, and the object holds only its path.
}
\usage{
tgm_directory(object)
tgm_open(directory, data = NULL)
tgm_resume(object, draws = NULL, ..., quiet = FALSE)
tgmc_path()
}
\arguments{
  \item{object}{A result. \code{tgm_resume} also takes a run's directory.}
  \item{directory}{That of a run or a fit, which may have been made elsewhere.}
  \item{data}{The fitted data frame, if estimates are to have its types and its geometry.}
  \item{draws}{How many to add to each chain.}
  \item{\dots}{Options of the command, such as \code{threads}.}
  \item{quiet}{Whether to leave out progress and notes.}
}
\details{
  The command is the first of these: \code{options(tgmc.path)}, the environment variable
  \env{TGMC}, the one that was installed with the package, and \command{tgmc} on the search path.
}
\value{
  A path, or a result.
}
\examples{
run <- tgm("y ~ poisson(rate); rate ~ gamma(1, 1)", list(y = c(3, 0, 2)))
list.files(tgm_directory(run))
tgm_resume(run, draws = 500)
}
