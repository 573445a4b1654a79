"""Times `tgmc fit` on Poisson counts over a Gaussian process, at 50,000 simulated sites.

usage: large_fit.py TGMC

It fails unless the fit converges, with every estimate within four standard errors of the truth.
"""
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import measure, read_rows

SITES = 50_000
TRUTH = {"b0": 1.0, "b1": 0.5, "range": 5.0, "s2": 0.5}
PROCESS = "y ~ poisson(exp(b0 + b1*x + u)); u ~ gp(exp_cov(coords(east, north), range), var = s2)"


def main(tgmc: str, scratch: Path) -> int:
    rng = random.Random(1)
    sites, data, model = scratch / "sites.csv", scratch / "counts.csv", scratch / "model.tgm"
    sites.write_text("east,north,x\n" + "".join(
        f"{rng.uniform(500, 600):.5f},{rng.uniform(4000, 4100):.5f},{rng.gauss(0, 1):.4f}\n"
        for _ in range(SITES)))
    known = "; ".join(f"{name} = {value}" for name, value in TRUTH.items())
    model.write_text(f"model {{ {PROCESS}; {known} }}")
    data.write_bytes(subprocess.run([tgmc, "simulate", str(model), str(sites), "--seed", "1"],
                                    capture_output=True, check=True).stdout)
    model.write_text(f"model {{ {PROCESS} }}")
    cost = measure([tgmc, "fit", str(model), str(data), "--out", str(scratch / "fit")])
    print(f"{SITES} sites: {cost.cpu:.0f} CPU seconds and {cost.megabytes:.0f} MB")
    good = "\nConverged" in cost.output
    rows = {row["parameter"]: row for row in read_rows(scratch / "fit/estimates.csv")}
    for name, truth in TRUTH.items():
        estimate, se = float(rows[name]["estimate"]), float(rows[name]["se"])
        print(f"    {name} = {truth}: estimated {estimate:.3f} ({se:.3f})")
        good &= abs(estimate - truth) < 4 * se
    return int(not good)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(sys.argv[1], Path(folder)) if len(sys.argv) == 2 else __doc__)
