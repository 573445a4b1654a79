"""Runs a command and measures its cost, and reads a run's diagnostics."""
import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
SEEDS = (1, 2, 3)
EXAMPLE = "north_carolina"
EXAMPLE_FILES = [str(ROOT / "examples/north_carolina" / name)
                 for name in ("gamma_field.tgm", "counties.csv")]


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float
    output: str


def measure(command: list[str], may_fail: bool = False) -> Cost:
    """GNU time gives the peak memory, since a child of this process would inherit our own."""
    with tempfile.NamedTemporaryFile("r") as usage:
        started = time.perf_counter()
        done = subprocess.run(["time", "-q", "-o", usage.name, "-f", "%U %S %M", *command],
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)
        wall = time.perf_counter() - started
        user, system, kilobytes = map(float, usage.read().split())
    if done.returncode and not may_fail:
        sys.exit(f"{done.stdout}\nfailed: {' '.join(command)}")
    return Cost(wall, user + system, kilobytes / 1024, done.stdout)


def parameter_rows(run: Path) -> list[dict[str, str]]:
    """The rows of a run's summary for the nodes that it monitored."""
    with open(run / "draws.csv", newline="", encoding="utf-8") as file:
        monitored = set(next(csv.reader(file)))
    with open(run / "summary.csv", newline="", encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if row["parameter"] in monitored]
