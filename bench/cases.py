#!/usr/bin/env python3
"""For each sampled case: the wait for a default run, the gain from a second thread, and the cost of a gradient.

usage: cases.py TGMC GRADIENT SHARED [CASE...]

GRADIENT is bench/gradient.c, built. Without the folder SHARED, only the North Carolina example runs.
"""
import runpy
import statistics
import sys
import tempfile
from pathlib import Path

from measure import EXAMPLE, EXAMPLE_FILES, SEEDS, Cost, measure


def files_by_case(shared: Path) -> dict[str, list[str]]:
    if not (shared / "check-case").exists():
        return {EXAMPLE: EXAMPLE_FILES}
    sampled: dict[str, str] = runpy.run_path(str(shared / "check-case"))["SAMPLED"]
    return {case: [str(shared / "models" / f"{case}.tgm"), str(shared / "data" / data)]
            for case, data in sampled.items()}


def default_run(tgmc: str, files: list[str], seed: int, threads: int) -> Cost:
    with tempfile.TemporaryDirectory() as scratch:
        return measure([tgmc, "run", *files, "--seed", str(seed), "--threads", str(threads),
                        "--out", f"{scratch}/run"])


def main(tgmc: str, gradient: str, shared: Path, wanted: list[str]) -> None:
    print("Default runs, as medians of three seeds; gradients in microseconds.")
    print(f"{'case':22}{'seconds':>8}{'converged':>10}{'speed-up':>9}{'gradient':>9}{'functions':>10}{'ratio':>6}")
    for case, files in files_by_case(shared).items():
        if wanted and case not in wanted:
            continue
        pairs = [(default_run(tgmc, files, seed, 1), default_run(tgmc, files, seed, 2)) for seed in SEEDS]
        wait = statistics.median(two.wall for _, two in pairs)
        gain = statistics.median(one.wall / two.wall for one, two in pairs)
        converged = sum("\nConverged." in two.output for _, two in pairs)
        whole, functions = map(float, measure([gradient, *files]).output.split())
        print(f"{case:22}{wait:8.2f}{converged:5} of {len(SEEDS)}{gain:9.2f}{whole:9.3g}{functions:10.3g}"
              f"{whole / functions:6.1f}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2], Path(sys.argv[3]), sys.argv[4:])
