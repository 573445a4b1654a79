"""Rerun the simulation studies of Prates et al. (2015, 2022), and print their tables.

Fits already in FOLDER are kept, so an interrupted run continues where it stopped.
"""
import argparse
import sys
from pathlib import Path

from designs import STUDIES, Study
from fits import DataSet
from tables import Results, report


def run_study(tgmc: str, folder: Path, study: Study, count: int) -> Results:
    results: Results = {generator: [] for generator in study.generators}
    for number in range(1, count + 1):
        if number % 10 == 1:
            print(f"{study.name}: data set {number} of {count}", file=sys.stderr)
        for generator, data_sets in results.items():
            data_set = DataSet(tgmc, folder, study, generator, number)
            data_sets.append({model: data_set.fit(model) for model in study.models})
    return results


def main() -> None:
    studies = {study.name: study for study in STUDIES}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tgmc")
    parser.add_argument("folder", type=Path)
    parser.add_argument("study", choices=studies)
    parser.add_argument("count", type=int, help="data sets for each generating model")
    given = parser.parse_args()
    if given.count < 2:
        parser.error("a study needs at least 2 data sets")
    study = studies[given.study]
    print(report(study, run_study(given.tgmc, given.folder, study, given.count)))


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("interrupted; run it again to continue")
