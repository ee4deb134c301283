#!/usr/bin/env python3
"""Times programs with indexed families or nested patterns against the same without, as a table in Markdown."""

from __future__ import annotations

import argparse
import resource
from pathlib import Path

from processes import WORKLOADS, best_geq_run, build_geq, markdown_table, positive, write_between

PAIRS = WORKLOADS / "pairs"


def measure(geq: Path, program: Path) -> tuple[float, float]:
    """The processor time of one run, which other work on the computer changes little, and its peak megabytes."""

    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = spent()
    result = best_geq_run(geq, "run", program, 1)
    return spent() - before, result.peak_megabytes


def row(geq: Path, name: str, runs: int) -> list[str]:
    rounds = [[measure(geq, PAIRS / kind / f"{name}.geq") for kind in ("plain", "rich")] for _ in range(runs)]
    (plain, plain_memory), (rich, rich_memory) = (min(results) for results in zip(*rounds))
    return [f"`{name}`", f"{plain:.3f}", f"{rich:.3f}", f"{rich / plain:.2f}×", f"{rich_memory / plain_memory:.1f}×"]


def main() -> None:
    names = sorted(path.stem for path in (PAIRS / "rich").glob("*.geq"))
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"The pairs are {', '.join(names)}.")
    parser.add_argument("names", nargs="*", metavar="PAIR", help="those to run (default: all)")
    parser.add_argument("--runs", type=positive, default=7, help="each time is the best of this many (default 7)")
    parser.add_argument("--geq", type=Path, help="the binary to time (default: build it)")
    parser.add_argument("--update", type=Path, metavar="PAGE", help="put the table between its `<!-- pairs -->` lines")
    options = parser.parse_args()
    for name in options.names:
        if name not in names:
            parser.error(f"there is no pair {name}")
    geq = options.geq or build_geq()
    heading = ["pair", "plain, s", "rich, s", "time", "peak memory"]
    table = markdown_table([heading, *(row(geq, name, options.runs) for name in options.names or names)])
    print(table, end="")
    if options.update:
        write_between(options.update, "pairs", table)


if __name__ == "__main__":
    main()
