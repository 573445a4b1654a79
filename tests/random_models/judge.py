"""Holds a run's draws against exact marginal distribution functions."""
import csv
from pathlib import Path

import numpy as np
from scipy import special

from exact import Array, Marginals

MOST_ERRORS = 5.0  # Monte Carlo errors; by chance, under one comparison in 100,000 goes beyond
LEAST_GAP = 0.01  # five times the grid's accuracy
PROMISED_ESS = 400  # by the verdict
BATCHES = 40


def batch_means_ess(series: Array) -> float:
    means = series[:len(series) // BATCHES * BATCHES].reshape(BATCHES, -1).mean(axis=1)
    return float(BATCHES * series.var() / means.var(ddof=1)) if means.var() > 0 else np.inf


def errors_apart(share: float, p: float, ess: float) -> float:
    """The root of the binomial deviance, which is about normal even where p is near 0 or 1."""
    deviance = 2 * ess * (special.rel_entr(share, p) + special.rel_entr(1 - share, 1 - p))
    return float(np.sqrt(max(deviance, 0)))


def worst_disagreement(run: Path, exact: Marginals) -> tuple[float, str]:
    """The largest gap in Monte Carlo errors, among those over LEAST_GAP, and where it is."""
    with open(run / "summary.csv", newline="", encoding="utf-8") as file:
        summary = {row["parameter"]: row for row in csv.DictReader(file)}
    with open(run / "draws.csv", newline="", encoding="utf-8") as file:
        header = next(csv.reader(file))
        draws = np.loadtxt(file, delimiter=",", usecols=[header.index(n) for n in exact], ndmin=2)
    worst = 0.0, ""
    for (name, cdf), column in zip(exact.items(), draws.T):
        reported = [float(summary[name][key]) for key in ("ess_bulk", "ess_tail")
                    if summary[name][key] != "NA"]
        for point, p in cdf:
            below = (column <= point).astype(float)
            share = float(below.mean())
            ess = max(PROMISED_ESS, min(len(column), batch_means_ess(below), *reported))
            if abs(share - p) > LEAST_GAP:
                worst = max(worst, (errors_apart(share, p, ess),
                                    f"P({name} <= {point:.6g}) is {share:.3f}, not {p:.3f}"))
    return worst
