"""Times kriging on simulated data: a small map beside gstat, and a large image with gaps.

usage: kriging.py TGMC [small | large]

It fails if the small map differs from gstat's, or if the large one misses its limits.
"""
import csv
import math
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import measure, read_rows

SITES, CELLS = 155, 3103
WIDTH, HEIGHT = 500, 300
MOST_SECONDS, MOST_MEGABYTES, LEAST_COVERAGE = 90, 1500, 0.92
MODEL = """data {{ S = coords(east, north, lonlat = false) }}
model {{ y ~ normal(a + w, tau); w ~ gp(exp_cov(S, range), sigma); {} }}"""
GSTAT = """suppressMessages(library(gstat))
sites <- read.csv("sites.csv"); cells <- read.csv("cells.csv")
model <- vgm(1, "Exp", 400, 0.09)
time <- system.time(map <- krige(y ~ 1, ~ east + north, sites, cells, model, debug.level = 0))
write.csv(map, "gstat.csv"); cat(sum(time[1:2]))"""


def simulate(tgmc: str, scratch: Path, places: list[str], known: str) -> list[str]:
    """The lines of a table with a response at each place, the header first."""
    (scratch / "places.csv").write_text("east,north\n" + "".join(places))
    (scratch / "truth.tgm").write_text(MODEL.format(known))
    return subprocess.run([tgmc, "simulate", "truth.tgm", "places.csv", "--seed", "1"], text=True,
                          cwd=scratch, capture_output=True, check=True).stdout.splitlines(True)


def fit_and_predict(tgmc: str, scratch: Path, known: str) -> tuple[float, float, float]:
    """The CPU seconds of each, and the peak megabytes. Leaves the predictions in map.csv."""
    (scratch / "model.tgm").write_text(MODEL.format(known))
    fit = measure([tgmc, "fit", str(scratch / "model.tgm"), str(scratch / "sites.csv"),
                   "--out", str(scratch / "fit"), "--force"])
    if "\nConverged" not in fit.output:
        sys.exit(fit.output)
    kriged = measure([tgmc, "predict", str(scratch / "fit"), str(scratch / "cells.csv"),
                      "--out", str(scratch / "map.csv"), "--force"])
    return fit.cpu, kriged.cpu, max(fit.megabytes, kriged.megabytes)


def observations(scratch: Path) -> list[dict[str, str]]:
    return [row for row in read_rows(scratch / "map.csv") if row["quantity"] == "observation"]


def small(tgmc: str, scratch: Path) -> bool:
    rng = random.Random(1)
    known = "range = 400; sigma = 1; tau = 0.3"
    places = [f"{rng.uniform(0, 2200):.1f},{rng.uniform(0, 2200):.1f}\n" for _ in range(SITES)]
    (scratch / "sites.csv").write_text("".join(simulate(tgmc, scratch, places, known + "; a = 6")))
    (scratch / "cells.csv").write_text(
        "east,north\n" + "".join(f"{i % 56 * 40},{i // 56 * 40}\n" for i in range(CELLS)))
    _, ours, _ = fit_and_predict(tgmc, scratch, known)
    theirs = float(subprocess.run(["Rscript", "-e", GSTAT], cwd=scratch, text=True,
                                  capture_output=True, check=True).stdout)
    gap = max(max(abs(float(a["mean"]) - float(b["var1.pred"])),
                  abs(float(a["sd"]) - math.sqrt(float(b["var1.var"]))))
              for a, b in zip(observations(scratch), read_rows(scratch / "gstat.csv"), strict=True))
    print(f"{CELLS} cells from {SITES} sites: {ours:.3f} CPU seconds, and gstat {theirs:.3f}; "
          f"means and sds agree to {gap:.0e}")
    return gap < 1e-3


def is_clouded(cell: int) -> bool:
    east, north = cell % WIDTH, cell // WIDTH
    return math.sin(east / 9) * math.sin(north / 7) + math.sin(east / 31 + north / 23) / 2 > 0.33


def large(tgmc: str, scratch: Path) -> bool:
    places = [f"{cell % WIDTH},{cell // WIDTH}\n" for cell in range(WIDTH * HEIGHT)]
    header, *rows = simulate(tgmc, scratch, places, "a = 45; range = 10; sigma = 2.5; tau = 0.3")
    hidden = [row for cell, row in enumerate(rows) if is_clouded(cell)]
    (scratch / "sites.csv").write_text(
        header + "".join(row for cell, row in enumerate(rows) if not is_clouded(cell)))
    (scratch / "cells.csv").write_text(
        "east,north\n" + "".join(place for cell, place in enumerate(places) if is_clouded(cell)))
    fit, kriged, megabytes = fit_and_predict(tgmc, scratch, "")
    truth = [float(row["y"]) for row in csv.DictReader([header, *hidden])]
    pairs = list(zip(truth, observations(scratch), strict=True))
    error = math.sqrt(sum((y - float(row["mean"])) ** 2 for y, row in pairs) / len(pairs))
    covered = sum(float(row["q2.5"]) < y < float(row["q97.5"]) for y, row in pairs) / len(pairs)
    print(f"{len(hidden)} cells from {len(rows) - len(hidden)}: {fit:.0f} + {kriged:.0f} CPU "
          f"seconds and {megabytes:.0f} MB; RMSE {error:.2f}; 95% intervals cover {covered:.1%}")
    return fit + kriged < MOST_SECONDS and megabytes < MOST_MEGABYTES and covered > LEAST_COVERAGE


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        passed = [case(str(Path(sys.argv[1]).resolve()), Path(folder)) for case in (small, large)
                  if sys.argv[2:] in ([], [case.__name__])]
    sys.exit(int(not all(passed)))
