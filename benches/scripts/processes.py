"""Builds geq, and times commands as whole processes."""

from __future__ import annotations

import os
import re
import resource
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WORKLOADS = ROOT / "benches" / "workloads"

MEMORY_BYTES = 8 << 30
CPU_SECONDS = 120


@dataclass(frozen=True)
class Run:
    """A process that has ended."""

    status: int
    output: str
    seconds: float
    peak_megabytes: float


def build_geq() -> Path:
    """The release binary, brought up to date."""
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    return Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release" / "geq"


def run(command: list[str], folder: Path | None = None, stack_bytes: int | None = None) -> Run:
    """Runs a command with bounded memory and time."""

    def set_limits() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
        resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
        if stack_bytes is not None:
            resource.setrlimit(resource.RLIMIT_STACK, (stack_bytes, stack_bytes))

    # A child's own peak would start from that of Python, which it is forked from; `time`'s does not.
    with tempfile.NamedTemporaryFile("r") as report:
        timed = ["time", "--format=%M", f"--output={report.name}", *command]
        start = time.perf_counter()
        process = subprocess.run(timed, cwd=folder, capture_output=True, text=True, preexec_fn=set_limits)
        seconds = time.perf_counter() - start
        kilobytes = int(report.read().split()[-1])
    return Run(process.returncode, process.stdout, seconds, kilobytes / 1024)


def best_geq_run(geq: Path, command: str, program: Path, runs: int) -> Run:
    """The fastest of some runs. Each must print what the program's `-- => ` comments say."""
    expected = re.findall(r"-- => (.*)", program.read_text())
    results = [run([str(geq), command, str(program)]) for _ in range(runs)]
    for result in results:
        if result.status != 0 or (command == "run" and result.output.splitlines() != expected):
            raise SystemExit(f"{program}: wrong answer, with status {result.status}")
    return min(results, key=lambda result: result.seconds)


def markdown_table(rows: list[list[str]]) -> str:
    """A table whose first row is its heading, and whose other columns are numbers."""
    rule = ["---", *["---:"] * (len(rows[0]) - 1)]
    return "".join(f"| {' | '.join(row)} |\n" for row in [rows[0], rule, *rows[1:]])
