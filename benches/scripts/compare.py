#!/usr/bin/env python3
"""Times geq beside Coq's evaluators on the same programs, and prints the tables as Markdown.

It needs Coq, OCaml for `native_compute`, and GNU time. On Debian:
    apt-get install coq libcoq-core-ocaml-dev time
"""

from __future__ import annotations

import argparse
import re
import shutil
import statistics
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from chart import speed_up_chart
from processes import WORKLOADS, Run, best_geq_run, build_geq, markdown_table, run

# How Coq is told to check a conversion with each evaluator.
CASTS = {"vm_compute": "<:", "native_compute": "<<:", "lazy": ":"}

# Coq builds this tree leaf by leaf, so a deeper one would give any ratio at all.
LEFT_OUT_OF_THE_MEAN = "church_tree"


@dataclass(frozen=True)
class Row:
    """One static workload. A strategy that did not finish has no entry."""

    name: str
    geq: Run
    coq_seconds: dict[str, float]

    def speed_up(self, strategy: str) -> float | None:
        seconds = self.coq_seconds.get(strategy)
        return None if seconds is None else seconds / self.geq.seconds


def time_coq(twin: Path, strategy: str) -> float | None:
    """What Coq's own `Time` reports, which leaves out start-up and checking the definitions."""
    source = twin.read_text().replace('"../', f'"{WORKLOADS}/')
    if "Definition main" in source:
        source += f"Goal True. Time let result := eval {strategy} in main in idtac. Abort.\n"
    else:
        source += f"Goal left = right. exact_no_check (eq_refl left {CASTS[strategy]} left = right). Time Qed.\n"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "twin.v").write_text(source)
        result = run(["coqc", "twin.v"], Path(folder), stack_bytes=2 << 30)
    found = re.search(r"in ([\d.]+) secs", result.output)
    return float(found[1]) if found and result.status == 0 else None


def measure(geq: Path, program: Path, strategies: list[str], runs: int) -> Row:
    print(f"timing {program.stem}", file=sys.stderr)
    coq_seconds: dict[str, float] = {}
    for strategy in strategies:
        times = [time_coq(program.with_suffix(".v"), strategy) for _ in range(runs)]
        if finished := [seconds for seconds in times if seconds is not None]:
            coq_seconds[strategy] = min(finished)
    return Row(program.stem, best_geq_run(geq, "run", program, runs), coq_seconds)


def static_table(rows: list[Row], strategies: list[str]) -> str:
    def cell(row: Row, strategy: str) -> str:
        speed_up = row.speed_up(strategy)
        return "did not finish" if speed_up is None else f"{row.coq_seconds[strategy]:.3f} ({speed_up:.1f}×)"

    def mean(strategy: str) -> str:
        ratios = [ratio for row in rows if row.name != LEFT_OUT_OF_THE_MEAN and (ratio := row.speed_up(strategy))]
        return f"**{statistics.geometric_mean(ratios):.1f}×**" if ratios else ""

    heading = ["workload", "geq, s", "geq, peak MB", *(f"`{strategy}`, s" for strategy in strategies)]
    body = [
        [row.name, f"{row.geq.seconds:.3f}", f"{row.geq.peak_megabytes:.0f}", *(cell(row, s) for s in strategies)]
        for row in rows
    ]
    return markdown_table([heading, *body, [f"geometric mean, without {LEFT_OUT_OF_THE_MEAN}", "", "", *map(mean, strategies)]])


def gradual_table(results: dict[str, Run], rows: list[Row]) -> str:
    twins = {row.name: row.geq.seconds for row in rows}
    body = [
        [name, f"{result.seconds:.3f}", f"{result.peak_megabytes:.0f}"]
        + [f"{result.seconds / twins[name]:.1f}×" if name in twins else ""]
        for name, result in results.items()
    ]
    return markdown_table([["gradual workload", "geq, s", "geq, peak MB", "time over its static twin's"], *body])


def update_page(page: Path, tables: str, rows: list[Row], strategies: list[str]) -> None:
    """Puts the tables between the page's `<!-- compare -->` marks, and draws the chart beside it."""
    before, _, after = page.read_text().split("<!-- compare -->\n")
    page.write_text("<!-- compare -->\n".join([before, f"\n{tables}\n", after]))
    bars = {row.name: {strategy: row.speed_up(strategy) for strategy in strategies} for row in rows}
    page.with_suffix(".svg").write_text(speed_up_chart(bars))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=3, help="each time is the best of this many (default 3)")
    parser.add_argument("--strategies", nargs="*", choices=CASTS, default=["vm_compute", "native_compute"])
    parser.add_argument("--only", nargs="+", metavar="NAME", help="the workloads to time (default all)")
    parser.add_argument("--geq", type=Path, help="the binary to time (default: build it)")
    parser.add_argument("--update", type=Path, metavar="PAGE", help="rewrite this page's tables and chart")
    options = parser.parse_args()
    if shutil.which("time") is None or (options.strategies and shutil.which("coqc") is None):
        parser.error("a tool is missing; see --help")

    def chosen(folder: str) -> list[Path]:
        programs = sorted((WORKLOADS / folder).glob("*.geq"))
        return [program for program in programs if not options.only or program.stem in options.only]

    geq = options.geq or build_geq()
    rows = [measure(geq, program, options.strategies, options.runs) for program in chosen("static")]
    gradual = {program.stem: best_geq_run(geq, "run", program, options.runs) for program in chosen("gradual")}
    tables = f"{static_table(rows, options.strategies)}\n{gradual_table(gradual, rows)}"
    print(tables, end="")
    if options.update:
        update_page(options.update, tables, rows, options.strategies)


if __name__ == "__main__":
    main()
