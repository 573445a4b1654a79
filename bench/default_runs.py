#!/usr/bin/env python3
"""For each case: the cost of a default run, the gain from a second thread, and one gradient's cost.

usage: default_runs.py TGMC GRADIENT [CASE...]

GRADIENT is bench/gradient.c, built.
"""
import statistics
import sys
import tempfile
from pathlib import Path

from cases import CASES, case_files
from measure import SEEDS, Cost, measure


def default_run(tgmc: str, files: list[str], seed: int, threads: int) -> Cost:
    with tempfile.TemporaryDirectory() as scratch:
        return measure([tgmc, "run", *files, "--seed", str(seed), "--threads", str(threads),
                        "--out", f"{scratch}/run"])


def main(tgmc: str, gradient: str, cases: list[str], folder: Path) -> None:
    print("Default runs, as medians of three seeds; gradients in microseconds.")
    print(f"{'case':14}{'CPU s':>7}{'wall s':>8}{'speed-up':>9}{'converged':>10}{'gradient':>9}"
          f"{'functions':>10}")
    for case in cases:
        files = case_files(tgmc, case, folder)
        pairs = [(default_run(tgmc, files, seed, 1), default_run(tgmc, files, seed, 2))
                 for seed in SEEDS]
        cpu = statistics.median(one.cpu for one, _ in pairs)
        wait = statistics.median(two.wall for _, two in pairs)
        gain = statistics.median(one.wall / two.wall for one, two in pairs)
        converged = sum("\nConverged." in two.output for _, two in pairs)
        whole, functions = map(float, measure([gradient, *files]).output.split())
        print(f"{case:14}{cpu:7.2f}{wait:8.2f}{gain:9.2f}{converged:5} of {len(SEEDS)}{whole:9.3g}"
              f"{functions:10.3g}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 3 or not set(sys.argv[3:]) <= set(CASES):
        sys.exit(f"{__doc__}\nThe cases are {', '.join(CASES)}.")
    with tempfile.TemporaryDirectory() as simulated:
        main(sys.argv[1], sys.argv[2], sys.argv[3:] or CASES, Path(simulated))
