#!/usr/bin/env python3
"""Measures `geq batch` on many small files: files per second, peak memory and the gain from more jobs.

Every file imports one library. One loops, one is ill formed and one fails a cast. Every record of
every run is checked, and must be the same whatever the number of jobs. It needs GNU time.
"""

import argparse
import hashlib
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from processes import build_geq, markdown_table

LIBRARY = """\
def upTo (n : Nat) : List Nat := match n with | zero => [] | suc k => cons k (upTo k) end
def sum (l : List Nat) : Nat := match l with | nil => 0 | cons h t => h + sum t end
"""
FUEL = 1_000_000


class Expected(NamedTuple):
    status: str
    values: list[str]


class Run(NamedTuple):
    seconds: float
    peak_megabytes: float
    fingerprint: str


def program(number: int) -> tuple[str, Expected]:
    if number == 1:
        return "def spin (n : Nat) : Nat := spin (suc n)\n#eval spin 0\n", Expected("limit", [])
    if number == 2:
        return "#eval (1 +\n", Expected("rejected", [])
    if number == 3:
        return "#eval ((true :: ?) :: Nat)\n", Expected("err", ["err"])
    length = number % 20
    text = f'import "../../library.geq"\ndef shift (x : ?) : Nat := x + {number}\n#eval shift (sum (upTo {length}))\n'
    return text, Expected("ok", [str(sum(range(length)) + number)])


def write_corpus(root: Path, files: int) -> dict[str, Expected]:
    (root / "library.geq").write_text(LIBRARY)
    expected = {}
    for number in range(files):
        name = f"corpus/{number // 1000}/{number}.geq"
        text, expected[name] = program(number)
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    return expected


def run(geq: Path, root: Path, jobs: int, expected: dict[str, Expected]) -> Run:
    # GNU time starts geq from a small process. A child of this one would inherit its peak memory.
    command = [
        "time",
        "--format=%M",
        "--output=peak",
        str(geq),
        "batch",
        "corpus",
        "--out",
        "results.jsonl",
        "--jobs",
        str(jobs),
        "--fuel",
        str(FUEL),
    ]
    (root / "results.jsonl").unlink(missing_ok=True)
    start = time.perf_counter()
    subprocess.run(command, cwd=root, check=True, stderr=subprocess.DEVNULL)
    seconds = time.perf_counter() - start

    records = [json.loads(line) for line in (root / "results.jsonl").read_text().splitlines()]
    found = {r["file"]: Expected(r["status"], [a["value"] for a in r["results"]]) for r in records}
    if len(records) != len(expected) or found != expected:
        sys.exit(f"wrong records with {jobs} jobs")
    untimed = sorted(json.dumps({**record, "micros": 0}) for record in records)
    fingerprint = hashlib.sha256("".join(untimed).encode()).hexdigest()
    return Run(seconds, int((root / "peak").read_text()) / 1024, fingerprint)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--geq", type=Path, help="the binary to time (default: build it)")
    parser.add_argument("--files", type=int, default=20_000)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--jobs", type=int, nargs="+", default=[1, 2])
    arguments = parser.parse_args()
    geq = (arguments.geq or build_geq()).resolve()

    runs: dict[int, list[Run]] = {jobs: [] for jobs in arguments.jobs}
    with tempfile.TemporaryDirectory() as folder:
        expected = write_corpus(Path(folder), arguments.files)
        for _ in range(arguments.runs):
            for jobs, done in runs.items():
                done.append(run(geq, Path(folder), jobs, expected))
    if len({each.fingerprint for done in runs.values() for each in done}) != 1:
        sys.exit("the records differ between runs")

    medians = {jobs: statistics.median(each.seconds for each in done) for jobs, done in runs.items()}
    rows = [["files", "jobs", "s", "files per second", "speed-up", "peak MB"]]
    for jobs, seconds in medians.items():
        peak = max(each.peak_megabytes for each in runs[jobs])
        rate, speed_up = arguments.files / seconds, medians[arguments.jobs[0]] / seconds
        rows.append(
            [f"{arguments.files:,}", str(jobs), f"{seconds:.2f}", f"{rate:,.0f}", f"{speed_up:.2f}×", f"{peak:.0f}"]
        )
    print(markdown_table(rows), end="")


if __name__ == "__main__":
    main()
