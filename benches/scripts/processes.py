"""Builds geq, finds the workloads, times commands as whole processes, and writes the results."""

from __future__ import annotations

import argparse
import os
import re
import resource
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WORKLOADS = ROOT / "benches" / "workloads"
GROUPS = {"small": WORKLOADS, "large": WORKLOADS / "large", "held_out": WORKLOADS / "held_out"}

MEMORY_BYTES = 8 << 30
CPU_SECONDS = 120


@dataclass(frozen=True)
class Run:
    """A process that has ended."""

    status: int
    output: str
    seconds: float
    peak_megabytes: float

    @property
    def met_a_limit(self) -> bool:
        """Whether geq stopped itself, GHC ran out of heap, or the kernel ended it (`time` adds 128 to a signal)."""
        return self.status in (4, 251, 128 + signal.SIGXCPU, 128 + signal.SIGKILL)


def build_geq(feature: str | None = None) -> Path:
    """The release binary, brought up to date. One with a feature is kept apart, so neither replaces the other."""
    target = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / (feature or "")
    features = ["--features", feature] if feature else []
    subprocess.run(["cargo", "build", "--release", "--quiet", *features, "--target-dir", target], cwd=ROOT, check=True)
    return target / "release" / "geq"


def workloads(group: str, kind: str) -> list[Path]:
    """A group's `static` or `gradual` programs."""
    return sorted((GROUPS[group] / kind).glob("*.geq"))


def run(
    command: list[str],
    folder: Path | None = None,
    stack_bytes: int | None = None,
    cpu_seconds: int = CPU_SECONDS,
    environment: dict[str, str] | None = None,
) -> Run:
    """Runs a command with bounded memory and time."""

    def set_limits() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
        resource.setrlimit(resource.RLIMIT_CPU, (cpu_seconds, cpu_seconds))
        if stack_bytes is not None:
            resource.setrlimit(resource.RLIMIT_STACK, (stack_bytes, stack_bytes))

    # A child's own peak would start from that of Python, which it is forked from; `time`'s does not.
    with tempfile.NamedTemporaryFile("r") as report:
        timed = ["time", "--format=%M", f"--output={report.name}", *command]
        start = time.perf_counter()
        process = subprocess.run(
            timed, cwd=folder, env=environment, capture_output=True, text=True, preexec_fn=set_limits, check=False
        )
        seconds = time.perf_counter() - start
        kilobytes = int(report.read().split()[-1])
    return Run(process.returncode, process.stdout, seconds, kilobytes / 1024)


def fastest(results: Iterable[Run]) -> Run:
    return min(results, key=lambda result: result.seconds)


def is_right(result: Run, program: Path) -> bool:
    """Whether a run printed what the program's `-- => ` comments say."""
    return result.status == 0 and result.output.splitlines() == re.findall(r"-- => (.*)", program.read_text())


def best_geq_run(geq: Path, command: str, program: Path, runs: int) -> Run:
    """The fastest of some runs. Each must succeed."""
    results = [run([str(geq), command, str(program)]) for _ in range(runs)]
    for result in results:
        if result.status != 0 or (command == "run" and not is_right(result, program)):
            raise SystemExit(f"{program}: wrong answer, with status {result.status}")
    return fastest(results)


def positive(text: str) -> int:
    """A count on the command line."""
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def times(ratio: float) -> str:
    """A ratio, with a second decimal where one would say too little."""
    return f"{ratio:.2f}×" if ratio < 0.995 else f"{ratio:.1f}×"


def split_page(page: Path, mark: str) -> list[str]:
    """The text before, between and after a page's two `<!-- mark -->` lines."""
    parts = page.read_text().split(f"<!-- {mark} -->\n") if page.is_file() else []
    if len(parts) != 3:
        raise SystemExit(f"{page} must have two lines `<!-- {mark} -->`")
    return parts


def write_between(page: Path, mark: str, text: str) -> None:
    before, _, after = split_page(page, mark)
    page.write_text(f"<!-- {mark} -->\n".join([before, f"\n{text}\n", after]))


def markdown_table(rows: list[list[str]], text_columns: int = 1) -> str:
    """A table whose first row is its heading, and whose later columns are numbers."""
    rule = ["---"] * text_columns + ["---:"] * (len(rows[0]) - text_columns)
    return "".join(f"| {' | '.join(row)} |\n" for row in [rows[0], rule, *rows[1:]])
