"""Simulates and fits through the tgmc command, and keeps one small file for each fit."""
import csv
import json
import resource
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path
from typing import NamedTuple

from designs import Generator, Study

CHAINS = 2
CRITERION_DRAWS = 500


class Estimate(NamedTuple):
    mean: float
    sd: float
    hpd_low: float
    hpd_high: float
    ess_bulk: float
    rhat: float


class Fit(NamedTuple):
    estimates: dict[str, Estimate]
    criteria: dict[str, float]
    cpu_seconds: float


def number(text: str) -> float:
    return float("nan" if text == "NA" else text)


def cpu_spent() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def output_of(*command: object) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{done.stderr}failed: {' '.join(words)}")
    return done.stdout


def write_whole(path: Path, text: str) -> None:
    """An interruption leaves the file absent, never cut short."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(".partial")
    partial.write_text(text, encoding="utf-8")
    partial.replace(path)


class DataSet(NamedTuple):
    """Its seeds depend on its name alone, so adding data sets changes no earlier one."""
    tgmc: str
    root: Path
    study: Study
    generator: Generator
    number: int

    def path(self, suffix: str) -> Path:
        return self.root / self.study.name / self.generator.name / f"{self.number}-{suffix}"

    def seed(self, purpose: str) -> int:
        return zlib.crc32(f"{self.study.name} {self.generator.name} {self.number} {purpose}".encode())

    def table(self, scratch: Path) -> Path:
        path = self.path("data.csv")
        if not path.exists():
            covariates = scratch / "covariates.csv"
            covariates.write_text(self.study.covariates(self.seed("covariate")), encoding="utf-8")
            write_whole(path, output_of(
                self.tgmc, "simulate", self.study.model_file(self.generator.model), covariates,
                *self.study.fixed(self.generator), "--seed", self.seed("response")))
        return path

    def sample(self, model: str, scratch: Path) -> Fit:
        run, table, before = scratch / "run", self.table(scratch), cpu_spent()
        output_of(self.tgmc, "run", self.study.model_file(model), table, "--out", run,
                  "--seed", self.seed(model), "--chains", CHAINS, "--warmup", self.study.warmup,
                  "--draws", self.study.draws, "--field-draws", CRITERION_DRAWS, "--threads", 1)
        with open(run / "summary.csv", newline="", encoding="utf-8") as file:
            rows = {row["parameter"]: row for row in csv.DictReader(file)}
        estimates = {name: Estimate(*(number(rows[name][column]) for column in Estimate._fields))
                     for name in self.study.truth(self.generator)}
        listed = (output_of(self.tgmc, "compare", run, "--csv", "--threads", 1)
                  if self.number <= self.study.most_integrated
                  else (run / "criteria.csv").read_text(encoding="utf-8"))
        criteria = {row["criterion"]: number(row["value"]) for row in csv.DictReader(listed.splitlines())
                    if row["criterion"] in ("lpml", "lpml_integrated")}
        return Fit(estimates, criteria, cpu_spent() - before)

    def fit(self, model: str) -> Fit:
        path = self.path(f"{model}.json")
        if not path.exists():
            with tempfile.TemporaryDirectory() as scratch:
                write_whole(path, json.dumps(self.sample(model, Path(scratch))))
        estimates, criteria, cpu_seconds = json.loads(path.read_text(encoding="utf-8"))
        return Fit({name: Estimate(*row) for name, row in estimates.items()}, criteria, cpu_seconds)
