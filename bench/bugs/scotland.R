# Runs scotland_bym.bug, and fails unless its quantiles are those of the reference posterior.
#
#     Rscript bench/bugs/scotland.R TGMC SHARED

arguments <- commandArgs(trailingOnly = TRUE)
shared <- function(path) read.csv(file.path(arguments[2], path))
home <- dirname(sub("--file=", "", grep("^--file=", commandArgs(), value = TRUE)))

districts <- shared("data/scotland/scotland.csv")
edges <- shared("data/scotland/edges.csv")
from <- match(c(edges$from, edges$to), districts$district)
to <- match(c(edges$to, edges$from), districts$district)
data <- list(N = nrow(districts), O = districts$cases, E = districts$expected,
             X = districts$outdoor, adj = to[order(from)], num = tabulate(from, nrow(districts)),
             sumNumNeigh = length(to))
data_file <- tempfile()
out <- tempfile()
dput(data, data_file)
words <- c("run", file.path(home, "scotland_bym.bug"), data_file, "--seed", 1, "--quiet",
           "--monitor", "b0,b1,tau_s,tau_u", "--out", out)
stopifnot(system2(arguments[1], shQuote(words), stdout = FALSE) == 0)

reference <- shared("reference/scotland_bym.csv")
ours <- read.csv(file.path(out, "summary.csv"))
ours <- ours[match(c("b0", "b1", "tau_s", "tau_u"), ours$parameter), ]
quantiles <- c("q2.5", "median", "q97.5")
gaps <- abs(as.matrix(ours[quantiles] - reference[quantiles])) / reference$sd
cat(sprintf("scotland_bym: medians within %.3f sd of the reference, and 95%% limits within %.3f\n",
            max(gaps[, 2]), max(gaps[, -2])))
quit(status = as.integer(max(gaps[, 2]) > 0.1 || max(gaps) > 0.3))
