"""Times `tgmc fit` beside glmmTMB, and on a Poisson process at 50,000 sites.

usage: fits.py TGMC SHARED [seals|moss|large ...]

SHARED holds the models and the data. Times are CPU seconds; tgmc's are for the whole process.
Exit status: 0 if every target is met, and otherwise 1.
"""
import csv
import os
import random
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

# The model, how many times faster than glmmTMB it must be, and how often glmmTMB is run.
RACES = {"seals": ("seals_poisson", 5, 3), "moss": ("moss_gamma", 10, 1)}
OWN_RUNS = 5
SAME_OPTIMUM = 0.01

SITES, MOST_SECONDS, MOST_GB = 50_000, 300, 2
TRUTH = {"b0": 1.0, "b1": 0.5, "range": 5.0, "s2": 0.5}
PROCESS = "y ~ poisson(exp(b0 + b1*x + u)); u ~ gp(exp_cov(coords(east, north), range), var = s2)"


@dataclass
class Cost:
    seconds: float
    gigabytes: float


def run(command: list[str], output: Path) -> Cost:
    with open(output, "w", encoding="utf-8") as file, tempfile.TemporaryFile("w+") as errors:
        with subprocess.Popen(command, stdout=file, stderr=errors) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            errors.seek(0)
            sys.exit(f"{' '.join(command)}\n{errors.read()}")
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e9)


def fit(tgmc: str, model: Path, data: Path, scratch: Path) -> Cost:
    cost = run([tgmc, "fit", str(model), str(data), "--out", str(scratch / "fit"), "--force"],
               scratch / "printed")
    if "\nConverged" not in (scratch / "printed").read_text(encoding="utf-8"):
        sys.exit(f"the fit of {model} did not converge")
    return cost


def table(path: Path) -> dict[str, list[str]]:
    with open(path, newline="", encoding="utf-8") as file:
        return {row[0]: row[1:] for row in csv.reader(file)}


def race(tgmc: str, shared: Path, name: str, scratch: Path) -> bool:
    model, target, peer_runs = RACES[name]
    data = shared / "data" / name / f"{name}.csv"
    ours = statistics.median(fit(tgmc, shared / "models" / f"{model}.tgm", data, scratch).seconds
                             for _ in range(OWN_RUNS))
    m2ll = float(table(scratch / "fit/criteria.csv")["m2ll"][0])
    results = []
    for _ in range(peer_runs):
        run(["Rscript", str(Path(__file__).with_suffix(".R")), name, str(data)], scratch / "peer")
        results.append([float(word) for word in (scratch / "peer").read_text().split()])
    theirs = statistics.median(seconds for _, seconds in results)
    met = theirs / ours >= target and m2ll <= results[0][0] + SAME_OPTIMUM
    print(f"{name}: tgmc {ours:.3f} s (m2ll {m2ll:.3f}), glmmTMB {theirs:.2f} s "
          f"(m2ll {results[0][0]:.3f}): {theirs / ours:.1f} times faster, for a target of {target}: "
          f"{'met' if met else 'MISSED'}", flush=True)
    return met


def large(tgmc: str, scratch: Path) -> bool:
    rng = random.Random(1)
    sites, data, model = scratch / "sites.csv", scratch / "counts.csv", scratch / "model.tgm"
    sites.write_text("east,north,x\n" + "".join(
        f"{rng.uniform(500, 600):.5f},{rng.uniform(4000, 4100):.5f},{rng.gauss(0, 1):.4f}\n"
        for _ in range(SITES)))
    known = "; ".join(f"{name} = {value}" for name, value in TRUTH.items())
    model.write_text(f"model {{ {PROCESS}; {known} }}")
    run([tgmc, "simulate", str(model), str(sites), "--seed", "1"], data)
    model.write_text(f"model {{ {PROCESS} }}")
    cost = fit(tgmc, model, data, scratch)
    estimates = {name: (float(row[0]), float(row[1]))
                 for name, row in table(scratch / "fit/estimates.csv").items() if name in TRUTH}
    met = (cost.seconds <= MOST_SECONDS and cost.gigabytes <= MOST_GB and
           all(abs(estimates[name][0] - TRUTH[name]) < 4 * estimates[name][1] for name in TRUTH))
    print(f"{SITES} sites: {cost.seconds:.0f} s and {cost.gigabytes:.2f} GB, for a target of "
          f"{MOST_SECONDS} s and {MOST_GB} GB: {'met' if met else 'MISSED'}")
    for name, truth in TRUTH.items():
        print(f"    {name} = {truth}: estimated {estimates[name][0]:.3f} ({estimates[name][1]:.3f})")
    return met


def main(arguments: list[str]) -> int:
    cases = arguments[2:] or [*RACES, "large"]
    if len(arguments) < 2 or not set(cases) <= {*RACES, "large"}:
        sys.exit(__doc__)
    tgmc, shared = arguments[0], Path(arguments[1])
    with tempfile.TemporaryDirectory() as scratch:
        met = [race(tgmc, shared, case, Path(scratch)) if case in RACES else large(tgmc, Path(scratch))
               for case in cases]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
