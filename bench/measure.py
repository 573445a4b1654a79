"""Runs a command and measures its cost, and reads a run's diagnostics."""
import csv
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

Rows = list[dict[str, str]]

SEEDS = (1, 2, 3)


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float
    output: str


def children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(command: list[str]) -> Cost:
    """GNU time gives the peak memory, since a child of this process would inherit our own."""
    with tempfile.NamedTemporaryFile("r") as usage:
        wall, cpu = time.perf_counter(), children_cpu()
        done = subprocess.run(["time", "-q", "-o", usage.name, "-f", "%M", *command], text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False)
        if done.returncode:
            sys.exit(f"{done.stdout}\nfailed: {' '.join(command)}")
        return Cost(time.perf_counter() - wall, children_cpu() - cpu, float(usage.read()) / 1024,
                    done.stdout)


def read_rows(path: Path) -> Rows:
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def parameter_rows(run: Path) -> Rows:
    """The rows of a run's summary for the nodes that it monitored."""
    with open(run / "draws.csv", newline="", encoding="utf-8") as file:
        monitored = set(next(csv.reader(file)))
    return [row for row in read_rows(run / "summary.csv") if row["parameter"] in monitored]
