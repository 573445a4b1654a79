#!/usr/bin/env python3
"""Time the North Carolina example from launch: to its first kept draw, and to a whole default run.

usage: latency.py TGMC
"""
import statistics
import sys
import tempfile

from cases import example_files
from measure import measure

RUNS: dict[str, list[str]] = {
    "first draw": ["--chains", "1", "--warmup", "0", "--draws", "1"],
    "first draw after warm-up": ["--chains", "1", "--draws", "1"],
    "default run": [],
}


def main(tgmc: str) -> None:
    print("The whole process, output included; medians of nine seeds.")
    for name, flags in RUNS.items():
        with tempfile.TemporaryDirectory() as scratch:
            costs = [measure([tgmc, "run", *example_files("gamma_field"), *flags, "--seed",
                              str(seed), "--out", f"{scratch}/{seed}"]) for seed in range(1, 10)]
        wall = statistics.median(cost.wall for cost in costs)
        cpu = statistics.median(cost.cpu for cost in costs)
        memory = statistics.median(cost.megabytes for cost in costs)
        print(f"{name:26}{1000 * wall:6.0f} ms{1000 * cpu:6.0f} CPU ms{memory:6.0f} MB")


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
