"""Makes a default run of many small random models, and holds each against its exact posterior.

It fails if a run is wrong under the verdict "Converged", or if under 95% converge.
"""
import argparse
import hashlib
import json
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import zlib
from collections import Counter
from pathlib import Path

import numpy as np

import continuous
import discrete
from exact import Marginals
from judge import MOST_ERRORS, worst_disagreement
from writer import Case, Writer

FAMILIES = {family.__name__: family for family in continuous.FAMILIES + discrete.FAMILIES}
OUTCOMES = "right", "wrong", "unconverged", "failed"
LEAST_CONVERGED = 0.95
CPU_LIMIT = 120  # seconds for one run, against hangs


def draw_case(name: str, seed: int) -> Case:
    """A model depends on its name, such as `outliers-3`, and on the seed alone."""
    rng = np.random.default_rng([seed, zlib.crc32(name.encode())])
    return FAMILIES[name.partition("-")[0]](Writer(rng))


def cached_answer(case: Case, cache: Path) -> Marginals:
    sources = [Path(__file__).with_stem(module).read_text(encoding="utf-8")
               for module in ("exact", "writer", "continuous", "discrete")]
    key = hashlib.sha256(json.dumps([case.text, case.data, sources]).encode()).hexdigest()
    path = cache / f"{key[:24]}.json"
    if not path.exists():
        with np.errstate(all="ignore"):  # at nodes that have no weight
            answer = case.exact()
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile("w", dir=cache, delete=False) as file:
            json.dump(answer, file)
        os.replace(file.name, path)
    marginals: Marginals = json.loads(path.read_text(encoding="utf-8"))
    return marginals


def try_case(tgmc: Path, case: Case, exact: Marginals, seed: int, folder: Path) -> tuple[str, str]:
    """Runs a case in `folder`. Returns one of OUTCOMES, and the reason."""
    (folder / case.file_name).write_text(case.text, encoding="utf-8")
    (folder / "data.json").write_text(json.dumps(case.data), encoding="utf-8")
    (folder / "exact.json").write_text(json.dumps(exact), encoding="utf-8")
    command = [str(tgmc), "run", case.file_name, "data.json", "--seed", str(seed), "--out", "run"]
    done = subprocess.run(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
        check=False, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (CPU_LIMIT,) * 2))
    (folder / "output.txt").write_text(f"$ {' '.join(command)}\n{done.stdout}", encoding="utf-8")
    if done.returncode:
        error = re.search(r"error.*", done.stdout)
        return "failed", error[0] if error else f"status {done.returncode}"
    if not re.search(r"^Converged\b", done.stdout, re.MULTILINE):
        return "unconverged", " ".join(done.stdout.partition("Not converged")[2].split()[1:16])
    errors, where = worst_disagreement(folder / "run", exact)
    return "wrong" if errors > MOST_ERRORS else "right", f"{where} ({errors:.1f} errors)"


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="random_models", description=__doc__)
    parser.add_argument("tgmc", type=Path)
    parser.add_argument("cache", type=Path, help="a folder for the exact answers")
    parser.add_argument("--seed", type=int, default=1, help="of the models and of the runs (1)")
    parser.add_argument("--count", type=int, default=300, help="the number of models (300)")
    parser.add_argument("--family", action="append", choices=FAMILIES, help="may be repeated")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="models such as outliers-3")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="for models that are not right")
    options = parser.parse_args()
    if options.count < 1 or options.seed < 0:
        parser.error("--count must be at least 1, and --seed at least 0")
    for name in options.only or []:
        if name.partition("-")[0] not in FAMILIES:
            parser.error(f"{name} is of none of the families {', '.join(FAMILIES)}")
    return options


def main() -> int:
    options = read_options()
    families = options.family or list(FAMILIES)
    names = options.only or [f"{families[i % len(families)]}-{i // len(families) + 1}"
                             for i in range(options.count)]
    counts: dict[str, Counter[str]] = {}
    seconds = {}
    for name in names:
        case = draw_case(name, options.seed)
        try:
            exact = cached_answer(case, options.cache)
        except ArithmeticError as error:
            print(f"{name}: left out, for want of an exact answer: {error}", flush=True)
            continue
        with tempfile.TemporaryDirectory() as folder:
            before = sum(os.times()[2:4])
            outcome, why = try_case(options.tgmc.resolve(), case, exact, options.seed, Path(folder))
            seconds[name] = sum(os.times()[2:4]) - before
            if outcome != "right":
                print(f"{name}: {outcome}: {why}", flush=True)
                if options.keep:
                    shutil.copytree(folder, options.keep / name, dirs_exist_ok=True,
                                    ignore=shutil.ignore_patterns("run"))
        counts.setdefault(name.partition("-")[0], Counter())[outcome] += 1

    if not seconds:
        return 1
    total: Counter[str] = sum(counts.values(), Counter())
    print(f"\n{'':18}" + "".join(f"{outcome:>13}" for outcome in OUTCOMES))
    for family, row in [*counts.items(), ("all", total)]:
        print(f"{family:18}" + "".join(f"{row[outcome]:13}" for outcome in OUTCOMES))
    converged, slowest = total["right"] + total["wrong"], max(seconds, key=seconds.__getitem__)
    print(f"\n{converged} of {len(seconds)} converged, and {total['wrong']} of those were wrong. "
          f"The runs took {sum(seconds.values()):.0f} CPU seconds, and the longest, {slowest}, "
          f"{seconds[slowest]:.1f}.")
    return int(total["wrong"] > 0 or converged < LEAST_CONVERGED * len(seconds))


if __name__ == "__main__":
    sys.exit(main())
