"""The models and data that the benchmarks run: the project's examples, and simulated lattices."""
import math
import random
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = {
    "gamma_field": ("north_carolina/gamma_field.tgm", "north_carolina/counties.csv"),
    "bym": ("north_carolina/bym.tgm", "north_carolina/counties.csv"),
    "mcar": ("north_carolina/mcar.tgm", "north_carolina/periods.csv"),
    "beta_field": ("north_carolina/beta_field.tgm", "north_carolina/counties.csv"),
    "st_car": ("space_time/st_car.tgm", "space_time/plots.csv"),
    "lol_spatial": ("trawl/lol_spatial.tgm", "trawl/simulated/tows.csv"),
    "kriging": ("soil/kriging.tgm", "soil/samples.csv"),
}
LATTICE_TRUTHS = {"bym2": ["b=1.5,0.3", "sigma=0.5", "mix=0.7"],
                  "gamma": ["b=1.5,0.3", "nu=2", "rho=0.9"]}
CASES = [*EXAMPLES, "bym2"]


def simulate(tgmc: str, model: Path, rows: str, truths: list[str], data: Path) -> None:
    """Writes the table `rows` to `data`, with a response that is drawn at the true values."""
    sites = data.with_name("sites.csv")
    sites.write_text(rows, encoding="utf-8")
    fixed = [word for truth in truths for word in ("--fix", truth)]
    data.write_bytes(subprocess.run(
        [tgmc, "simulate", str(model), str(sites), "--seed", "1", *fixed],
        capture_output=True, check=True).stdout)


def lattice_files(tgmc: str, name: str, areas: int, folder: Path) -> list[str]:
    """A model of bench/lattice, and counts that are simulated into `folder` unless it has them."""
    model, data = ROOT / "bench/lattice" / f"{name}.tgm", folder / f"{name}-{areas}.csv"
    if not data.exists():
        side, covariate = math.ceil(math.sqrt(areas)), random.Random(1)
        rows = (f"{i // side},{i % side},{covariate.gauss(0, 1):.4f}\n" for i in range(areas))
        simulate(tgmc, model, "row,col,x\n" + "".join(rows), LATTICE_TRUTHS[name], data)
    return [str(model), str(data)]


def example_files(case: str) -> list[str]:
    return [str(ROOT / "examples" / name) for name in EXAMPLES[case]]


def case_files(tgmc: str, case: str, folder: Path) -> list[str]:
    """The model and the data of one of CASES."""
    return example_files(case) if case in EXAMPLES else lattice_files(tgmc, case, 1000, folder)
