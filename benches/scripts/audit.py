#!/usr/bin/env python3
"""Times the workloads with and without `--audit`, and prints the table as Markdown."""

from __future__ import annotations

import argparse
from pathlib import Path
from statistics import geometric_mean

from processes import best_geq_run, build_geq, fastest, is_right, markdown_table, positive, run, times, workloads


def slowdown(geq: Path, program: Path, runs: int) -> float | None:
    """How many times as long a run takes with its audit, unless that meets a limit."""
    results = []
    for _ in range(runs):
        results.append(run([str(geq), "run", "--audit", str(program)]))
        if results[-1].met_a_limit:
            return None
        if not is_right(results[-1], program):
            raise SystemExit(f"{program}: wrong answer, with status {results[-1].status}")
    return fastest(results).seconds / best_geq_run(geq, "run", program, runs).seconds


def row(geq: Path, group: str, kind: str, runs: int) -> list[str]:
    slowdowns = {program.stem: slowdown(geq, program, runs) for program in workloads(group, kind)}
    ratios = {name: ratio for name, ratio in slowdowns.items() if ratio is not None}
    each = ", ".join(f"{name} {times(ratio)}" for name, ratio in sorted(ratios.items(), key=lambda it: it[1]))
    limited = ", ".join(name for name in slowdowns if name not in ratios)
    return [f"{group}, {kind}", each, limited, times(geometric_mean(ratios.values())) if ratios else ""]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=positive, default=3, help="each time is the best of this many (default 3)")
    parser.add_argument("--geq", type=Path, help="the binary to time (default: build it)")
    options = parser.parse_args()
    geq = options.geq or build_geq()
    rows = [row(geq, group, kind, options.runs) for group in ("small", "large") for kind in ("static", "gradual")]
    print(markdown_table([["workloads", "audited over plain", "meet a limit", "mean"], *rows], 3), end="")


if __name__ == "__main__":
    main()
