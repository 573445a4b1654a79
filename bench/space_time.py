#!/usr/bin/env python3
"""Times default runs of simulated space-time models, and a sweep as the periods grow.

usage: space_time.py TGMC [CASE...]
"""
import json
import math
import random
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from cases import ROOT, simulate
from measure import Cost, measure, parameter_rows

SURVEY = ["sd_f=1", "phi=11", "power=1.5", "range=8", "sd_o=1.5"]
TRUTHS = {
    "ar1": ["a=0", "b=0.1", "sd_t=0.1", "sd=0.35", "rho_s=0.9", "rho_t=0.85"],
    "type4": ["a=0", "b=0.1", "sd_s=0.25", "mix=0.6", "sd_t=0.1", "sd_n=0.02", "sd_d=0.04"],
    "survey": [*SURVEY, "a=2"],
    "survey_years": [*SURVEY, "sd_e=1", "rho=0.3"],
}


class Case(NamedTuple):
    model: str
    places: int
    years: int


CASES = {
    "small_ar1": Case("ar1", 271, 5),
    "small_type4": Case("type4", 88, 21),
    "large_ar1": Case("ar1", 3107, 10),
    "large_type4": Case("type4", 3107, 10),
    "survey": Case("survey", 238, 9),
    "survey_years": Case("survey_years", 238, 9),
}
PERIODS = [5, 10, 20, 40, 80]


def lattice_rows(case: Case, draw: random.Random) -> str:
    """Areas differ widely in their expected counts, which also grow over the years."""
    side, rows = math.ceil(math.sqrt(case.places)), ["row,col,year,x,E\n"]
    for i in range(case.places):
        size = draw.lognormvariate(3.3, 1)
        rows += (f"{i // side},{i % side},{t},{draw.gauss(0, 1):.4f},"
                 f"{size * (1 + 0.3 * t / case.years):.3f}\n" for t in range(case.years))
    return "".join(rows)


def survey_rows(case: Case, draw: random.Random) -> str:
    """The tows fall afresh each year, in a square of 180 km."""
    rows = (f"{draw.uniform(400, 580):.2f},{draw.uniform(5600, 5780):.2f},{t},"
            f"{draw.uniform(40, 400):.0f}\n" for t in range(case.years) for _ in range(case.places))
    return "east,north,year,depth\n" + "".join(rows)


def run_case(tgmc: str, case: Case, folder: Path, options: list[str]) -> Cost:
    """Leaves the run in folder/run."""
    model, data = ROOT / "bench/space_time" / f"{case.model}.tgm", folder / "data.csv"
    if not data.exists():
        rows_of = survey_rows if case.model.startswith("survey") else lattice_rows
        simulate(tgmc, model, rows_of(case, random.Random(1)), TRUTHS[case.model], data)
    return measure([tgmc, "run", str(model), str(data), "--seed", "1", "--force",
                    "--out", str(folder / "run"), *options])


def print_default_run(tgmc: str, name: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        cost, run = run_case(tgmc, CASES[name], Path(scratch), []), Path(scratch) / "run"
        draws = json.loads((run / "run.json").read_text(encoding="utf-8"))["options"]["draws"]
        rows = parameter_rows(run)
    ess = min(float(row["ess_bulk"]) for row in rows)
    rhat = max(float(row["rhat"]) for row in rows)
    verdict = "not converged" if "Not converged" in cost.output else "converged"
    print(f"{name:14}{draws:7}{cost.cpu:8.1f}{cost.megabytes:6.0f}{ess:6.0f}{rhat:7.3f}  {verdict}",
          flush=True)


def print_sweeps(tgmc: str) -> None:
    """The difference of two runs leaves out starting and warm-up."""
    print(f"\n{'periods':>7}{'ms/sweep':>10}")
    for years in PERIODS:
        with tempfile.TemporaryDirectory() as scratch:
            short, long = (
                run_case(tgmc, Case("ar1", 400, years), Path(scratch),
                         ["--chains", "1", "--warmup", "45", "--field-draws", "10",
                          "--draws", str(draws)]).cpu for draws in (10, 10 + 2000 // years))
        print(f"{years:7}{1000 * (long - short) / (2000 // years):10.1f}", flush=True)


def main(tgmc: str, names: list[str]) -> None:
    print(f"{'case':14}{'draws':>7}{'CPU s':>8}{'MB':>6}{'ESS':>6}{'R-hat':>7}")
    for name in names:
        if name == "periods":
            print_sweeps(tgmc)
        else:
            print_default_run(tgmc, name)


if __name__ == "__main__":
    known = [*CASES, "periods"]
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(known):
        sys.exit(f"{__doc__}The cases are {', '.join(known)}.")
    main(sys.argv[1], sys.argv[2:] or known)
