#!/usr/bin/env python3
"""Prints the wait for one chain, and for a fit, on a large map with one thread and with more.

usage: threads.py TGMC [AREAS]

It fails if the results differ. The machine should be idle.
"""
import os
import sys
import tempfile
from pathlib import Path

from cases import lattice_files
from measure import measure

# Each command, and the file that holds its results.
COMMANDS: dict[str, tuple[list[str], str]] = {
    "run": (["--chains", "1", "--draws", "100", "--field-draws", "10", "--seed", "1"], "draws.csv"),
    "fit": ([], "estimates.csv"),
}


def main(tgmc: str, areas: int) -> int:
    counts = [count for count in (1, 2, 4, 8) if count <= max(2, os.cpu_count() or 1)]
    print(f"{'command':8}{'threads':>8}{'wall s':>8}{'CPU s':>8}{'MB':>6}{'gain':>6}")
    differs = False
    with tempfile.TemporaryDirectory() as scratch:
        files, out = lattice_files(tgmc, "bym2", areas, Path(scratch)), Path(scratch) / "out"
        for command, (options, results) in COMMANDS.items():
            alone: tuple[float, bytes] | None = None
            for threads in counts:
                cost = measure([tgmc, command, *files, *options, "--threads", str(threads),
                                "--out", str(out), "--force"])
                written = (out / results).read_bytes()
                alone = alone or (cost.wall, written)
                differs |= written != alone[1]
                print(f"{command:8}{threads:8}{cost.wall:8.1f}{cost.cpu:8.1f}{cost.megabytes:6.0f}"
                      f"{alone[0] / cost.wall:6.2f}{'  DIFFERS' if written != alone[1] else ''}",
                      flush=True)
    return int(differs)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    sys.exit(main(sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 100_000))
