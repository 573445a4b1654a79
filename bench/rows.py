"""Measures the CPU time, memory and disk of default runs of regressions on many simulated rows.

usage: rows.py TGMC ROWS [MODEL...]

It fails unless each run converges, with its slopes within four posterior sds of the truth.
"""
import csv
import math
import random
import shutil
import sys
import tempfile
from pathlib import Path

from measure import measure

GROUPS, CROSSED_GROUPS = 200, 50
SLOPES = {"b1": 0.3, "b2": -0.2}

PREDICTOR = "a + b1*x1 + b2*x2 + u[g]"
PRIORS = ("a ~ normal(0, 10); b1 ~ normal(0, 10); b2 ~ normal(0, 10); "
          "u ~ normal(0, s); s ~ half_normal(1)")
MODELS = {
    "poisson": f"count ~ poisson(mu); mu = exp({PREDICTOR}); {PRIORS}",
    "logistic": f"success ~ bernoulli(p); logit(p) = {PREDICTOR}; {PRIORS}",
    "normal": f"level ~ normal(mu, sd); mu = {PREDICTOR}; sd ~ half_normal(1); {PRIORS}",
    "crossed": f"crossed ~ poisson(mu); mu = exp({PREDICTOR} + v[h]); "
               f"v ~ normal(0, t); t ~ half_normal(1); {PRIORS}",
    "bugs": f"""
        for (i in 1:length(count)) {{
          count[i] ~ dpois(mu[i])
          log(mu[i]) <- a + b1 * x1[i] + b2 * x2[i] + u[g[i]]
        }}
        for (j in 1:{GROUPS}) {{ u[j] ~ dnorm(0, tau) }}
        a ~ dnorm(0, 1.0E-6); b1 ~ dnorm(0, 1.0E-6); b2 ~ dnorm(0, 1.0E-6)
        tau ~ dgamma(0.001, 0.001)""",
}


def poisson(rng: random.Random, mean: float) -> int:
    """Counts the arrivals of a Poisson process of rate 1, up to the time `mean`."""
    count, time = 0, rng.expovariate(1)
    while time < mean:
        count, time = count + 1, time + rng.expovariate(1)
    return count


def simulate(path: Path, rows: int) -> None:
    rng = random.Random(1)
    u = [rng.gauss(0, 0.3) for _ in range(GROUPS)]
    v = [rng.gauss(0, 0.2) for _ in range(CROSSED_GROUPS)]
    with open(path, "w", encoding="utf-8") as file:
        file.write("count,success,level,crossed,x1,x2,g,h\n")
        for _ in range(rows):
            g, h = rng.randrange(GROUPS), rng.randrange(CROSSED_GROUPS)
            x1, x2 = round(rng.gauss(0, 1), 3), round(rng.gauss(0, 1), 3)
            eta = 0.5 + SLOPES["b1"] * x1 + SLOPES["b2"] * x2 + u[g]
            success = int(rng.random() < 1 / (1 + math.exp(-eta)))
            file.write(f"{poisson(rng, math.exp(eta))},{success},{rng.gauss(eta, 1):.3f},"
                       f"{poisson(rng, math.exp(eta + v[h]))},{x1},{x2},{g + 1},{h + 1}\n")


def finds_slopes(run: Path) -> bool:
    with open(run / "summary.csv", newline="", encoding="utf-8") as file:
        found = [abs(float(row["mean"]) - SLOPES[row["parameter"]]) < 4 * float(row["sd"])
                 for row in csv.DictReader(file) if row["parameter"] in SLOPES]
    return found == [True] * len(SLOPES)


def main(tgmc: str, rows: int, names: list[str], scratch: Path) -> int:
    data, model, run = scratch / "rows.csv", scratch / "model.tgm", scratch / "run"
    simulate(data, rows)
    print(f"{rows} rows{'CPU s':>12}{'memory MB':>12}{'disk MB':>10}")
    failures = 0
    for name in names:
        model.write_text(f"model {{ {MODELS[name]} }}")
        cost = measure([tgmc, "run", str(model), str(data), "--seed", "1", "--out", str(run)])
        disk = sum(path.stat().st_size for path in run.rglob("*") if path.is_file()) / 1e6
        fault = ("  not converged" if "\nConverged" not in cost.output
                 else "" if finds_slopes(run) else "  wrong slopes")
        print(f"{name:<{len(f'{rows} rows')}}{cost.cpu:12.1f}{cost.megabytes:12.0f}{disk:10.0f}"
              f"{fault}", flush=True)
        failures += bool(fault)
        shutil.rmtree(run)
    return int(failures > 0)


if __name__ == "__main__":
    if len(sys.argv) < 3 or not sys.argv[2].isdigit() or not set(sys.argv[3:]) <= set(MODELS):
        sys.exit(f"{__doc__}The models are {', '.join(MODELS)}.")
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(sys.argv[1], int(sys.argv[2]), sys.argv[3:] or list(MODELS), Path(folder)))
