#!/usr/bin/env python3
"""Fit simulated square lattices with default options, and print how the cost grows with their size.

usage: scaling.py TGMC [AREAS...]
"""
import json
import math
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import ROOT, measure, parameter_rows

TRUTHS = {"bym2": ["b=1.5,0.3", "sigma=0.5", "mix=0.7"], "gamma": ["b=1.5,0.3", "nu=2", "rho=0.9"]}
SIZES = [1_000, 10_000, 100_000]


def simulate(tgmc: str, model: Path, areas: int, folder: Path) -> Path:
    side, covariate = math.ceil(math.sqrt(areas)), random.Random(1)
    sites, data = folder / "sites.csv", folder / "data.csv"
    rows = (f"{i // side},{i % side},{covariate.gauss(0, 1):.4f}\n" for i in range(areas))
    sites.write_text("row,col,x\n" + "".join(rows), encoding="utf-8")
    fixed = [word for truth in TRUTHS[model.stem] for word in ("--fix", truth)]
    with open(data, "w", encoding="utf-8") as file:
        subprocess.run([tgmc, "simulate", str(model), str(sites), "--seed", "1", *fixed],
                       stdout=file, stderr=subprocess.DEVNULL, check=True)
    return data


def main(tgmc: str, sizes: list[int]) -> None:
    print(f"{'model':6}{'areas':>8}{'sweeps':>8}{'CPU s':>8}{'wall s':>8}{'MB':>6}{'ms/sweep':>10}"
          f"{'power':>7}{'ESS':>6}{'R-hat':>7}")
    for name in TRUTHS:
        model, previous = ROOT / "bench/lattice" / f"{name}.tgm", None
        for areas in sizes:
            with tempfile.TemporaryDirectory() as scratch:
                data, out = simulate(tgmc, model, areas, Path(scratch)), Path(scratch) / "run"
                cost = measure([tgmc, "run", str(model), str(data), "--seed", "1", "--out", str(out)])
                options = json.loads((out / "run.json").read_text(encoding="utf-8"))["options"]
                rows = parameter_rows(out)
            sweeps = options["chains"] * (options["warmup"] + options["draws"])
            each = cost.cpu / sweeps
            # The cost of a sweep grows as this power of the areas, since the size before.
            power = f"{math.log(each / previous[1], areas / previous[0]):.2f}" if previous else ""
            previous = (areas, each)
            ess = min(float(row["ess_bulk"]) for row in rows)
            rhat = max(float(row["rhat"]) for row in rows)
            print(f"{name:6}{areas:8}{sweeps:8}{cost.cpu:8.1f}{cost.wall:8.1f}{cost.megabytes:6.0f}"
                  f"{1000 * each:10.2f}{power:>7}{ess:6.0f}{rhat:7.3f}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(sys.argv[1], [int(size) for size in sys.argv[2:]] or SIZES)
