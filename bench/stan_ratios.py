#!/usr/bin/env python3
"""Run Stan and tgmc on the same cases, and print the ratio of their effective draws per CPU second.

usage: stan_ratios.py TGMC SHARED CACHE [CASE...]

SHARED holds the reference cases, with `check-case` and their Stan programs; without it only the
North Carolina example runs. CACHE keeps Stan's compiled programs.
"""
import os
import re
import statistics
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from measure import EXAMPLE, EXAMPLE_FILES, ROOT, SEEDS, measure, parameter_rows

WITH_STAN = ["sids_gamma", "snails_gamma", "scotland_bym", "nyc_bym2", "sids_mcar", "dogfish_lol",
             "dogfish_delta_gamma"]
WITHOUT_STAN = ["nenia_space_time", "snails_beta"]


class Result(NamedTuple):
    rate: float  # smallest bulk ESS per CPU second
    verdict: str


def rate_in(output: str) -> float:
    found = re.search(r"ess_per_cpu_s=([0-9.]+)", output)
    if not found:
        sys.exit(f"no efficiency was printed:\n{output}")
    return float(found[1])


def run_example(tgmc: str, seed: int) -> Result:
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "run"
        cost = measure([tgmc, "run", *EXAMPLE_FILES, "--seed", str(seed), "--draws", "5000",
                        "--out", str(out)])
        return Result(min(float(row["ess_bulk"]) for row in parameter_rows(out)) / cost.cpu, "")


def run_tgmc(tgmc: str, shared: Path, case: str, seed: int) -> Result:
    if case == EXAMPLE:
        return run_example(tgmc, seed)
    command = [sys.executable, str(shared / "check-case"), "--tgmc", tgmc, case, "--seed", str(seed)]
    output = measure(command, may_fail=True).output
    return Result(rate_in(output), "matches" if f"{case}: matches" in output else "DIFFERS")


def run_stan(shared: Path, case: str) -> float:
    script = ROOT / "bench/gamma_field.R" if case == EXAMPLE else shared / "peers/run_stan.R"
    return rate_in(measure(["Rscript", str(script), case]).output)


def main(tgmc: str, shared: Path, cache: Path, cases: list[str]) -> int:
    cache.mkdir(parents=True, exist_ok=True)
    os.environ["STAN_CACHE"] = str(cache.resolve())
    known = [EXAMPLE] + (WITH_STAN + WITHOUT_STAN if (shared / "check-case").exists() else [])
    if unknown := [case for case in cases if case not in known]:
        sys.exit(f"no such case: {' '.join(unknown)}; there are {' '.join(known)}")
    print("Smallest bulk ESS per CPU second, warm-up included; tgmc's is the median of three seeds.")
    print(f"{'case':22}{'Stan':>9}{'tgmc':>9}{'ratio':>8}  reference")
    differs = False
    for case in cases or known:
        results = [run_tgmc(tgmc, shared, case, seed) for seed in SEEDS]
        ours = statistics.median(result.rate for result in results)
        verdict = min(result.verdict for result in results)  # DIFFERS sorts first
        differs = differs or verdict == "DIFFERS"
        theirs = None if case in WITHOUT_STAN else run_stan(shared, case)
        peer, ratio = (f"{theirs:.3g}", f"{ours / theirs:.0f}") if theirs else ("-", "-")
        print(f"{case:22}{peer:>9}{ours:9.0f}{ratio:>8}  {verdict}", flush=True)
    return int(differs)


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    sys.exit(main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]), sys.argv[4:]))
