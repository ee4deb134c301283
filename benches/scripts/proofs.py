#!/usr/bin/env python3
"""Times families of proof-shaped programs at one size and at ten times that, and prints the table as Markdown."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

from families import FAMILIES
from notation import NOTATION
from processes import Run, build_geq, fastest, is_right, markdown_table, positive, run


def measure(geq: Path, program: Path, runs: int) -> Run | None:
    """The fastest of some runs, or nothing if one meets a limit. Any other must give the right answers."""
    results = []
    for _ in range(runs):
        result = run([str(geq), "run", str(program)])
        if result.met_a_limit:
            return None
        if not is_right(result, program):
            raise SystemExit(f"{program.name}: wrong answer, with status {result.status}")
        results.append(result)
    return fastest(results)


def cells(small: Run | None, large: Run | None) -> list[str]:
    seconds = [f"{result.seconds:.3f}" if result else "limit" for result in (small, large)]
    ratio = f"{large.seconds / small.seconds:.1f}×" if small and large else ""
    return [*seconds, ratio, *(f"{result.peak_megabytes:.0f}" if result else "" for result in (small, large))]


def main() -> None:
    families = FAMILIES | NOTATION
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"The families are {', '.join(families)}.")
    parser.add_argument("names", nargs="*", metavar="FAMILY", help="those to run (default: all the proofs)")
    parser.add_argument("--notation", action="store_true", help="run those for implicit arguments and patterns")
    parser.add_argument("--size", type=positive, help="n (default: each family's own)")
    parser.add_argument("--print", action="store_true", help="print the program of one family, and run nothing")
    parser.add_argument("--runs", type=positive, default=5, help="each time is the best of this many (default 5)")
    parser.add_argument("--geq", type=Path, help="the binary to time (default: build it)")
    options = parser.parse_args()
    for name in options.names:
        if name not in families:
            parser.error(f"there is no family {name}")
    if options.print:
        if len(options.names) != 1:
            parser.error("--print takes one family")
        family = families[options.names[0]]
        print(family.program(options.size or family.size), end="")
        return

    geq = options.geq or build_geq()
    rows = [["family", "what it is", "n", "s at n", "s at 10n", "ratio", "MB at n", "MB at 10n"]]
    is_complete = True
    with tempfile.TemporaryDirectory() as folder:
        for name in options.names or (NOTATION if options.notation else FAMILIES):
            family, program = families[name], Path(folder, f"{name}.geq")
            size, results = options.size or family.size, []
            for scale in (1, 10):
                program.write_text(family.program(scale * size))
                results.append(measure(geq, program, options.runs))
            is_complete &= all(results)
            rows.append([f"`{name}`", family.description, f"{size:,}", *cells(*results)])
    print(markdown_table(rows, text_columns=2), end="")
    if not is_complete:
        raise SystemExit("some programs met a limit")


if __name__ == "__main__":
    main()
