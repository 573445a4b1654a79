#!/usr/bin/env python3
"""Fits simulated square lattices with default options, and prints how the cost grows with size.

usage: scaling.py TGMC [FIELD...] [AREAS...]

A million areas or more get one chain, which the threads share, and enough draws for an ESS of 100.
"""
import json
import math
import sys
import tempfile
from pathlib import Path

from cases import LATTICE_TRUTHS, lattice_files
from measure import measure, parameter_rows

SIZES = [1_000, 10_000, 100_000]
HUGE, HUGE_OPTIONS = 1_000_000, ["--chains", "1", "--draws", "300", "--field-draws", "20"]


def main(tgmc: str, names: list[str], sizes: list[int]) -> None:
    print(f"{'model':6}{'areas':>8}{'sweeps':>8}{'CPU s':>8}{'wall s':>8}{'MB':>6}{'ms/sweep':>10}"
          f"{'power':>7}{'ESS':>6}{'R-hat':>7}")
    for name in names:
        previous: tuple[int, float] | None = None
        for areas in sizes:
            with tempfile.TemporaryDirectory() as scratch:
                files, out = lattice_files(tgmc, name, areas, Path(scratch)), Path(scratch) / "run"
                cost = measure([tgmc, "run", *files, "--seed", "1", "--out", str(out),
                                *(HUGE_OPTIONS if areas >= HUGE else [])])
                options = json.loads((out / "run.json").read_text(encoding="utf-8"))["options"]
                rows = parameter_rows(out)
            sweeps = options["chains"] * (options["warmup"] + options["draws"])
            each = cost.cpu / sweeps
            # The cost of a sweep grows as this power of the areas, since the size before.
            power = f"{math.log(each / previous[1], areas / previous[0]):.2f}" if previous else ""
            previous = (areas, each)
            ess = min(float(row["ess_bulk"]) for row in rows)
            rhat = max(float(row["rhat"]) for row in rows)
            print(f"{name:6}{areas:8}{sweeps:8}{cost.cpu:8.1f}{cost.wall:8.1f}"
                  f"{cost.megabytes:6.0f}{1000 * each:10.2f}{power:>7}{ess:6.0f}{rhat:7.3f}",
                  flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(sys.argv[1],
         [word for word in sys.argv[2:] if word in LATTICE_TRUTHS] or [*LATTICE_TRUTHS],
         [int(word) for word in sys.argv[2:] if word not in LATTICE_TRUTHS] or SIZES)
