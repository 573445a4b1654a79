"""Times the North Carolina example in WebAssembly, under Node, against the native command.

usage: webassembly.py TGMC LAUNCHER
"""
import statistics
import sys
import tempfile
from pathlib import Path

from measure import SEEDS, measure

EXAMPLE = Path(__file__).resolve().parent.parent / "examples" / "north_carolina"


def cpu_seconds(command: list[str], seed: int) -> float:
    """The length is fixed, since the two may otherwise stop at different ones."""
    with tempfile.TemporaryDirectory() as folder:
        return measure([*command, "run", str(EXAMPLE / "gamma_field.tgm"),
                        str(EXAMPLE / "counties.csv"), "--seed", str(seed), "--draws", "1000",
                        "--threads", "1", "--out", f"{folder}/run"]).cpu


def main() -> None:
    native, webassembly = (statistics.median(cpu_seconds(command, seed) for seed in SEEDS)
                           for command in ([sys.argv[1]], ["node", sys.argv[2]]))
    print(f"North Carolina, CPU seconds: native {native:.2f}, WebAssembly {webassembly:.2f}, "
          f"ratio {webassembly / native:.1f}")


if __name__ == "__main__":
    main()
