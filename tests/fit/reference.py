"""Holds `tgmc fit` and `tgmc predict` against every fit in a table of reference values.

usage: reference.py TGMC SHARED [FIT...]

SHARED holds reference/laplace.csv and data/{texas,seals,moss}. A tolerance of 0 in that table marks
a parameter that is held. Exit status: 0 if all that were run match, and otherwise 1.
"""
import csv
import io
import math
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

Row = dict[str, str]

TRANSPOSED_SAR = "the paper's SAR is the transpose of the textbook one, which is tgmc's `sar`"


@dataclass
class Case:
    data: str
    model: str
    method: str = "reml"


def texas(name: str) -> Case:
    response = ("majority ~ bernoulli(p)" if "binary" in name
                else "turnout ~ beta(mean = p, precision = phi)")
    return Case("texas/texas.csv", f"""
        data {{ W = within(coords(x_km, y_km), 150, id = fips)
               X = design(college, homeown3 = homeown^3, log_income = log(income)) }}
        model {{ {response}; logit(p) = X*b + r
                r ~ gmrf({"car" if "_car" in name else "sar"}(W, rho), var = sigma2) }}""")


def seals(name: str) -> Case:
    response = ("poisson(exp(w + noise)); noise ~ gmrf(iid(), var = s2_nugget)" if "poisson" in name
                else "neg_binomial(exp(w), phi)")
    return Case("seals/seals.csv", f"""
        data {{ tide = tide_min / 60; h = (hour - 12) / 6
               X = design(site, tide, tide2 = tide^2, hour = h, hour2 = h^2) }}
        model {{ count ~ {response}
                w = X*b + trend + visit
                trend ~ gmrf(ar1(year, rho, by = site), var = s2_ar)
                visit ~ gmrf(iid(group(site, year)), var = s2_siteyear) }}""")


def moss(name: str) -> Case:
    noise = "w = smooth + noise; noise ~ gmrf(iid(), var = s2_nugget)"
    response = ("log_pb = log(pb); log_pb ~ normal(smooth, var = s2_nugget)" if "lognormal" in name
                else f"pb ~ inv_gaussian(exp(w), phi * exp(w)); {noise}" if "invgauss" in name
                else f"pb ~ gamma(mean = exp(w), shape = phi); {noise}")
    south = ', south = side == "S"' if "side" in name else ""
    method = "reml" if name.endswith("_reml") else "ml" if name.endswith("_ml") else "ml-paper"
    return Case("moss/moss.csv", f"""
        data {{ X = design(year2006 = year == 2006, log_dist = log(dist_m),
                          log_dist_south = log(dist_m) * (side == "S"){south}) }}
        model {{ {response}
                smooth = X*b + surface + location + sample
                surface ~ gp(exp_cov(coords(x_km, y_km), range, by = year), var = s2_spatial)
                location ~ gmrf(iid(site), var = s2_site)
                sample ~ gmrf(iid(group(site, field_dup)), var = s2_dup) }}""", method)


def read(path: Path) -> list[Row]:
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def output_of(command: list[str]) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{' '.join(command)}\n{done.stderr}")
    return done.stdout


def fitted_values(out: Path) -> dict[str, float]:
    got = {row["criterion"]: float(row["value"]) for row in read(out / "criteria.csv")}
    effects = 0
    for row in read(out / "estimates.csv"):
        name = row["parameter"]
        if not name.startswith("b["):
            got[name] = float(row["estimate"])
        elif row["estimate"] != "NA":
            effects += 1
            for prefix, column in (("b", "estimate"), ("se", "se"), ("se_naive", "se_naive")):
                got[f"{prefix}_{name[2:-1]}"] = float(row[column])
    got["m2ll_paper_scale"] = got["m2ll"] + effects * math.log(2 * math.pi)
    if "s2_nugget" in got and "phi" in got:
        got["s2_nugget_plus_inv_phi"] = got["s2_nugget"] + 1 / got["phi"]
    return got


def predicted_values(tgmc: str, shared: Path, out: Path, names: list[str]) -> dict[str, float]:
    """The linear predictor of a new measurement at a new site, as pred_ID_YEAR."""
    points = {row["id"]: row for row in read(shared / "data/moss/moss_pred.csv")}
    wanted = sorted({(name.split("_")[-2], name.split("_")[-1]) for name in names})
    new = out.with_name("new.csv")
    with open(new, "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, [*points["1"], "year"])
        writer.writeheader()
        writer.writerows({**points[point], "year": year} for point, year in wanted)
    got = {}
    for row in csv.DictReader(io.StringIO(output_of([tgmc, "predict", str(out), str(new)]))):
        if row["quantity"] == "link":
            got[f"pred_{row['id']}_{row['year']}"] = float(row["mean"])
            got[f"pred_se_{row['id']}_{row['year']}"] = float(row["sd"])
    return got


def differences(tgmc: str, shared: Path, name: str, rows: list[Row]) -> list[str]:
    case = {"texas": texas, "seals": seals, "moss": moss}[name.split("_")[0]](name)
    held = [f"{row['quantity']}={row['recomputed']}" for row in rows if float(row["tolerance"]) == 0]
    with tempfile.TemporaryDirectory() as scratch:
        model, out = Path(scratch) / "model.tgm", Path(scratch) / "fit"
        model.write_text(case.model, encoding="utf-8")
        verdict = output_of([tgmc, "fit", str(model), str(shared / "data" / case.data), "--out",
                             str(out), "--method", case.method, *(f"--fix={item}" for item in held)])
        got = fitted_values(out)
        if predictions := [row["quantity"] for row in rows if row["quantity"].startswith("pred_")]:
            got |= predicted_values(tgmc, shared, out, predictions)
    faults = [] if "\nConverged" in verdict else ["not converged"]
    for row in rows:
        value = got.get(row["quantity"], math.nan)
        if not abs(value - float(row["recomputed"])) <= float(row["tolerance"]):
            faults.append(f"{row['quantity']} is {value}, not {row['recomputed']}")
    return faults


def main(tgmc: str, shared: Path, chosen: list[str]) -> int:
    fits: dict[str, list[Row]] = {}
    for row in read(shared / "reference/laplace.csv"):
        if row["recomputed"] and row["tolerance"] and (not chosen or row["fit"] in chosen):
            fits.setdefault(row["fit"], []).append(row)
    failed = not fits
    for name, rows in fits.items():
        if "_sar" in name and "textbook" not in name:
            print(f"left out  {name}: {TRANSPOSED_SAR}")
            continue
        faults = differences(tgmc, shared, name, rows)
        print(f"{'DIFFERS' if faults else 'matches':9} {name} ({len(rows)} values)", *faults, sep="\n    ")
        failed |= bool(faults)
    return int(failed)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    sys.exit(main(sys.argv[1], Path(sys.argv[2]), sys.argv[3:]))
