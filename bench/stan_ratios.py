#!/usr/bin/env python3
"""Runs Stan and tgmc on the same cases, and prints the ratio of their effective draws a CPU second.

usage: stan_ratios.py TGMC CACHE [CASE...]

CACHE keeps Stan's results, and the simulated data that they are for. It fails if the two programs'
posterior means differ.
"""
import math
import statistics
import sys
import tempfile
from pathlib import Path

from cases import ROOT, case_files
from measure import SEEDS, Rows, measure, parameter_rows, read_rows

STAN_CASES = ["gamma_field", "bym", "mcar", "bym2"]  # the last is slow, and runs only if named
MOST_ERRORS = 4.5


def stan_rows(case: str, data: str, cache: Path) -> Rows:
    result, program = cache / f"{case}-stan.csv", ROOT / "bench/stan" / f"{case}.stan"
    if not result.exists() or result.stat().st_mtime < program.stat().st_mtime:
        measure(["Rscript", str(program.with_name("sample.R")), case, data, str(result)])
    return read_rows(result)


def least_ess(rows: Rows) -> float:
    return min(float(row["ess_bulk"]) for row in rows)


def largest_gap(ours: Rows, theirs: Rows) -> float:
    """Between means, in Monte Carlo errors. An array's elements are paired by position."""
    def by_name(rows: Rows) -> Rows:
        return sorted(rows, key=lambda row: row["parameter"].partition("[")[0])

    return max(abs(float(a["mean"]) - float(b["mean"]))
               / math.hypot(float(a["mcse_mean"]), float(b["mcse_mean"]))
               for a, b in zip(by_name(ours), by_name(theirs), strict=True))


def main(tgmc: str, cache: Path, cases: list[str]) -> int:
    cache.mkdir(parents=True, exist_ok=True)
    print("Smallest bulk ESS per CPU second, warm-up included. tgmc's is the median of 3 seeds.")
    print(f"{'case':14}{'Stan':>8}{'CPU s':>7}{'divergent':>10}{'tgmc':>8}{'CPU s':>7}{'ratio':>7}"
          f"{'gap':>6}")
    differs = False
    for case in cases:
        files = case_files(tgmc, case, cache)
        stan, rates, seconds, gaps = stan_rows(case, files[1], cache), [], [], []
        for seed in SEEDS:
            with tempfile.TemporaryDirectory() as scratch:
                cost = measure([tgmc, "run", *files, "--seed", str(seed), "--out", f"{scratch}/r"])
                rows = parameter_rows(Path(scratch) / "r")
            rates.append(least_ess(rows) / cost.cpu)
            seconds.append(cost.cpu)
            gaps.append(largest_gap(rows, stan))
        ours, theirs = statistics.median(rates), least_ess(stan) / float(stan[0]["cpu"])
        differs |= max(gaps) > MOST_ERRORS
        print(f"{case:14}{theirs:8.3g}{float(stan[0]['cpu']):7.1f}{stan[0]['divergences']:>10}"
              f"{ours:8.0f}{statistics.median(seconds):7.2f}{ours / theirs:7.0f}{max(gaps):6.1f}"
              f"{'  DIFFERS' if max(gaps) > MOST_ERRORS else ''}", flush=True)
    return int(differs)


if __name__ == "__main__":
    if len(sys.argv) < 3 or not set(sys.argv[3:]) <= set(STAN_CASES):
        sys.exit(f"{__doc__}\nThe cases are {', '.join(STAN_CASES)}.")
    sys.exit(main(sys.argv[1], Path(sys.argv[2]), sys.argv[3:] or STAN_CASES[:-1]))
