#!/usr/bin/env python3
"""Times a sample of the lattice of each large workload, and prints the table as Markdown."""

from __future__ import annotations

import argparse
import json
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from chart import Strip, slowdown_chart
from processes import build_geq, markdown_table, positive, run, split_page, times, workloads, write_between

# One process times a whole lattice. It stops each runaway itself, so this is only a last resort.
CPU_SECONDS = 6 * 60 * 60

VERDICTS = {"skipped": "skipped", "differ": "differ", "limit": "met a limit"}


@dataclass(frozen=True)
class Slowdown:
    ratio: float
    at_least: bool

    def __str__(self) -> str:
        return f"{'≥ ' if self.at_least else ''}{times(self.ratio)}"


@dataclass(frozen=True)
class Row:
    """One workload. It has no median and no worst if no configuration was timed."""

    name: str
    typed_seconds: float
    annotations: int
    verdicts: list[str]
    slowdowns: list[Slowdown]
    median: Slowdown | None
    worst: Slowdown | None

    @property
    def strip(self) -> Strip:
        timed = [slowdown.ratio for slowdown in self.slowdowns if not slowdown.at_least]
        stopped = [slowdown.ratio for slowdown in self.slowdowns if slowdown.at_least]
        return Strip(timed, stopped, self.median.ratio if self.median and not self.median.at_least else None)


def measure(geq: Path, program: Path, flags: list[str]) -> Row:
    print(f"timing {program.stem}", file=sys.stderr)
    result = run([str(geq), "bench", "--lattice", "--format", "json", *flags, str(program)], cpu_seconds=CPU_SECONDS)
    lines = [json.loads(line) for line in result.output.splitlines()]
    # A configuration that differs or meets a limit sets the status too, and belongs in the table.
    if result.status not in (0, 1, 4) or not lines or "annotations" not in lines[-1]:
        raise SystemExit(f"{program}: `geq bench --lattice` failed, with status {result.status}")
    *trials, summary = lines
    for trial in trials:
        if trial["verdict"] in ("differ", "limit"):
            print(f"  {trial['verdict']}: {trial['configuration']}: {trial['why']}", file=sys.stderr)
    median, worst = (Slowdown(**summary[key]) if summary[key] else None for key in ("median", "worst"))
    if worst:
        print(f"  median {median}, worst {worst}: {summary['worst_configuration']}", file=sys.stderr)
    verdicts = [trial["verdict"] for trial in trials]
    slowdowns = [Slowdown(**trial["slowdown"]) for trial in trials if trial["slowdown"]]
    seconds = summary["typed_micros"]["median"] / 1e6
    return Row(program.stem, seconds, len(summary["annotations"]), verdicts, slowdowns, median, worst)


def table(rows: list[Row]) -> str:
    shown = [verdict for verdict in VERDICTS if verdict == "skipped" or any(verdict in row.verdicts for row in rows)]
    headings = [VERDICTS[verdict] for verdict in shown]
    lines = [["workload", "typed, s", "annotations", "configurations", *headings, "median", "worst"]]
    for row in rows:
        counts = [row.annotations, len(row.verdicts) - row.verdicts.count("skipped"), *map(row.verdicts.count, shown)]
        slowdowns = [str(slowdown or "") for slowdown in (row.median, row.worst)]
        lines.append([row.name, f"{row.typed_seconds:.3f}", *map(str, counts), *slowdowns])
    return markdown_table(lines)


def parse_options() -> argparse.Namespace:
    """Everything that can be refused is, before the long wait."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="*", type=Path, metavar="FILE", help="(default: the large workloads)")
    parser.add_argument("--runs", type=positive, default=1, help="a slowdown is the median of this many (default 1)")
    parser.add_argument("--sample", type=positive, default=30, help="configurations of each program (default 30)")
    parser.add_argument("--seed", type=int, default=1, help="(default 1)")
    parser.add_argument("--max-slowdown", type=positive, default=100, help="when to stop a run (default 100)")
    parser.add_argument("--geq", type=Path, help="the binary to time (default: build it)")
    parser.add_argument("--update", type=Path, metavar="PAGE", help="replace this page's table, and lattice.svg by it")
    options = parser.parse_args()

    for tool in ["time", *([str(options.geq.resolve())] if options.geq else [])]:
        if shutil.which(tool) is None:
            parser.error(f"cannot run {tool}")
    for program in options.programs:
        if not program.is_file():
            parser.error(f"cannot read {program}")
    if options.update:
        split_page(options.update, "lattice")
    return options


def main() -> None:
    options = parse_options()
    geq = (options.geq or build_geq()).resolve()
    flags = [f"--{name.replace('_', '-')}={vars(options)[name]}" for name in ("runs", "sample", "seed", "max_slowdown")]
    # The usual limits would stop a slow configuration of a long workload well before `--max-slowdown` does.
    flags += ["--warmup=0", "--fuel=0", "--timeout=600"]
    rows = [measure(geq, program, flags) for program in options.programs or workloads("large", "static")]
    print(table(rows), end="")
    if options.update:
        plot = "![The slowdown of each configuration, by workload](lattice.svg)"
        write_between(options.update, "lattice", f"{table(rows)}\n{plot}\n")
        options.update.with_name("lattice.svg").write_text(slowdown_chart({row.name: row.strip for row in rows}))


if __name__ == "__main__":
    main()
