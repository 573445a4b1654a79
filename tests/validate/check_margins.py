"""Hold the space-time snail model's GI, GSC and LN margins against their reference posteriors.

usage: check_margins.py TGMC SHARED

SHARED is the folder of data and references that is kept outside the repository.
"""
import csv
import subprocess
import sys
import tempfile
from pathlib import Path

Rows = dict[str, dict[str, str]]

MODEL = """
data {{
  keep(year <= 2016)
  W = graph("edges.csv", site)
  X = design(elevation_z, slope_z, fol_den_all_z, litter_medium, litter_high, fol_den_pa_z,
             canopy_openness_z{by})
}}
model {{
  count ~ poisson(mu)
  {field}
  b ~ normal(0, 10);  nu ~ gamma(0.01, 0.01)
  rho_s ~ uniform(-5, 5);  rho_t ~ uniform(-5, 5);  rho_st ~ uniform(-5, 5)
}}
"""
STRUCTURE = "st_car(W, year, rho_s, rho_t, rho_st)"
MARGINS = {
    "gi": f"mu ~ tgmrf(gamma_indep(exp(X*b), 1 / nu), {STRUCTURE})",
    "gsc": f"mu ~ tgmrf(gamma_scale(exp(X*b), 1 / nu), {STRUCTURE})",
    "ln": f"log(mu) = X*b + w;  w ~ gmrf({STRUCTURE}, prec = nu)",
}
BY_YEAR = MODEL.format(by=", by = group(year)",
                       field=f"mu ~ tgmrf(gamma_shape(exp(X*b), 1 / nu), {STRUCTURE})")
YEARLY_COEFFICIENTS = 17 * 8

MOST_SHIFT = 0.2  # of a mean, in reference sds
SD_RATIOS = (0.8, 1.25)


def fit(tgmc: str, shared: Path, model: str, draws: int) -> Rows:
    """The summary of the coefficients and the parameters."""
    with tempfile.TemporaryDirectory() as scratch:
        path, run = Path(scratch) / "model.tgm", Path(scratch) / "run"
        path.write_text(model, encoding="utf-8")
        done = subprocess.run([tgmc, "run", str(path), str(shared / "data/nenia/nenia.csv"),
                               "--seed", "1", "--draws", str(draws), "--threads", "1", "--out", str(run)],
                              capture_output=True, text=True, check=False)
        if done.returncode:
            sys.exit(f"{model}{done.stderr}")
        with open(run / "summary.csv", newline="", encoding="utf-8") as file:
            return {row["parameter"]: row for row in csv.DictReader(file)
                    if row["parameter"].startswith(("b[", "nu", "rho_"))}


def mixing(rows: Rows) -> str:
    return (f"least ESS {min(float(row['ess_bulk']) for row in rows.values()):.0f}, "
            f"largest R-hat {max(float(row['rhat']) for row in rows.values()):.3f}")


def matches(margin: str, rows: Rows, reference: list[dict[str, str]]) -> bool:
    shifts, ratios, good = [], [], True
    for want in (row for row in reference if row["model"] == margin):
        got = rows.get(want["parameter"]) or rows[f"b[{want['parameter']}]"]
        shifts.append(abs(float(got["mean"]) - float(want["mean"])) / float(want["sd"]))
        ratios.append(float(got["sd"]) / float(want["sd"]))
        if not (shifts[-1] <= MOST_SHIFT and SD_RATIOS[0] <= ratios[-1] <= SD_RATIOS[1]):
            print(f"  {got['parameter']}: {got['mean']} ({got['sd']}), not {want['mean']} ({want['sd']})")
            good = False
    print(f"{margin}: {'matches' if good else 'DIFFERS'}; {len(shifts)} means within {max(shifts):.2f} sd, "
          f"sd ratios {min(ratios):.2f} to {max(ratios):.2f}, {mixing(rows)}", flush=True)
    return good


def main(tgmc: str, shared: Path) -> int:
    if not (shared / "reference/nenia.csv").exists():
        print(f"skipped: there is no {shared}/reference/nenia.csv")
        return 0
    with open(shared / "reference/nenia.csv", newline="", encoding="utf-8") as file:
        reference = list(csv.DictReader(file))
    good = [matches(margin, fit(tgmc, shared, MODEL.format(by="", field=field), 1000), reference)
            for margin, field in MARGINS.items()]
    yearly = fit(tgmc, shared, BY_YEAR, 250)
    count = sum(name.startswith("b[") for name in yearly)
    print(f"coefficients by year: {count} of {YEARLY_COEFFICIENTS} estimated, {mixing(yearly)}")
    return 0 if all(good) and count == YEARLY_COEFFICIENTS else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2])) if len(sys.argv) == 3 else __doc__)
