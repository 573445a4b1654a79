#!/usr/bin/env python3
"""Follows Markdown pages as a reader would, each in an empty folder that has a copy of examples/.

In a ```console block, each line that starts with `$ ` is run, and must succeed. The lines below it
are its output. Digits vary, so only two things must agree: a verdict, and all that `cat` prints.
A block that opens with ```tgm NAME or ```csv NAME is saved as the file NAME.

--update rewrites the outputs, keeping the paragraphs whose first words a page already shows. It also
remakes each picture pictures/RUN.FIGURE.svg, from the page's `tgmc report` of a run named RUN.
"""

import argparse
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
PICTURE = re.compile(r"\]\((pictures/(\w+)\.([\w-]+\.svg))\)")
VERDICT = re.compile(r"^(Converged|Not converged)", re.MULTILINE)


class Mismatch(Exception):
    """The page and the program disagree."""


def abridge(output: str, shown: str) -> str:
    """The paragraphs of `output` that begin as those of `shown` do, with ... for the rest."""
    wanted = [p.split()[0] for p in shown.split("\n\n") if p.strip() not in ("", "...")]
    kept: list[str] = []
    for paragraph in output.strip("\n").split("\n\n"):
        if wanted and paragraph.split()[:1] == wanted[:1]:
            kept.append(paragraph)
            del wanted[0]
        elif kept[-1:] != ["..."]:
            kept.append("...")
    if wanted:
        raise Mismatch(f"no paragraph begins with `{wanted[0]}` in:\n{output}")
    return "\n\n".join(kept) + "\n"


@dataclass
class Reader:
    folder: Path
    figures: Path
    update: bool
    commands: int = 0

    def run(self, command: str) -> str:
        self.commands += 1
        if self.update and command.startswith("tgmc report "):
            command += f" --svg {self.figures / Path(shlex.split(command)[2]).name}"
        done = subprocess.run(["bash", "-eo", "pipefail", "-c", f"{command} &&\npwd"], text=True,
                              cwd=self.folder, stdin=subprocess.DEVNULL, capture_output=True,
                              timeout=300, check=False)
        if done.returncode != 0:
            raise Mismatch(f"`{command}` exited with {done.returncode}:\n{done.stderr}")
        *lines, folder = done.stdout.splitlines(keepends=True)
        self.folder = Path(folder.rstrip("\n"))
        return "".join(lines)

    def follow_command(self, match: re.Match[str]) -> str:
        command, shown = match.groups()
        output = self.run(command)
        # A run whose verdict is not shown is meant to converge.
        if VERDICT.findall(output) != (VERDICT.findall(shown) or ["Converged"]) and (
                VERDICT.search(output) or VERDICT.search(shown)):
            raise Mismatch(f"`{command}` gave another verdict:\n{output}")
        if command.startswith("cat "):
            if shown != output and not self.update:
                raise Mismatch(f"`{command}` now prints:\n{output}")
            shown = output
        elif self.update and shown.strip():
            shown = abridge(output, shown)
        return f"$ {command}\n{shown}"

    def follow_block(self, match: re.Match[str]) -> str:
        language, name, body = match.groups()
        if name:
            (self.folder / name).write_text(body)
        if language != "console":
            return match[0]
        return f"```console\n{COMMAND.sub(self.follow_command, body)}```"


def follow(page: Path, update: bool) -> bool:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as figures:
        shutil.copytree(ROOT / "examples", Path(folder) / "examples")
        reader = Reader(Path(folder), Path(figures), update)
        try:
            text = BLOCK.sub(reader.follow_block, page.read_text())
            for path, run, figure in PICTURE.findall(text):
                if update:
                    shutil.copyfile(reader.figures / run / figure, page.parent / path)
                elif not (page.parent / path).exists():
                    raise Mismatch(f"there is no {path}")
        except (Mismatch, OSError, subprocess.TimeoutExpired) as problem:
            print(f"{problem}\nFAILED  {page}", flush=True)
            return False
    if update:
        page.write_text(text)
    print(f"ok      {page} ({reader.commands} commands)", flush=True)
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--update", action="store_true")
    parser.add_argument("tgmc", type=Path)
    parser.add_argument("pages", type=Path, nargs="+")
    given = parser.parse_args()
    os.environ["PATH"] = f"{given.tgmc.resolve().parent}{os.pathsep}{os.environ['PATH']}"
    with ThreadPoolExecutor(2) as pool:
        return 0 if all(list(pool.map(lambda page: follow(page, given.update), given.pages))) else 1


if __name__ == "__main__":
    sys.exit(main())
