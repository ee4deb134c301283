#!/usr/bin/env python3
"""Times `check --total` against `check --static` on the families of proofs.py, and prints the table as Markdown."""

from __future__ import annotations

import argparse
import statistics
import tempfile
from pathlib import Path

from families import FAMILIES
from notation import NOTATION
from processes import Run, build_geq, fastest, markdown_table, positive, run, times


def measure(geq: Path, flag: str, program: Path, runs: int) -> Run:
    return fastest([run([str(geq), "check", flag, str(program)]) for _ in range(runs)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=positive, default=3, help="each time is the best of this many (default 3)")
    parser.add_argument("--geq", type=Path, help="the binary to time (default: build it)")
    options = parser.parse_args()

    geq = options.geq or build_geq()
    rows, ratios = [["family", "n", "`--static`, s", "`--total`, s", "ratio"]], []
    with tempfile.TemporaryDirectory() as folder:
        for name, family in (FAMILIES | NOTATION).items():
            program, size = Path(folder, f"{name}.geq"), 10 * family.size
            program.write_text(family.program(size))
            static, total = (measure(geq, flag, program, options.runs) for flag in ("--static", "--total"))
            if static.status != 0:
                continue
            ratio = f"status {total.status}"
            if total.status == 0:
                ratios.append(total.seconds / static.seconds)
                ratio = times(ratios[-1])
            rows.append([f"`{name}`", f"{size:,}", f"{static.seconds:.3f}", f"{total.seconds:.3f}", ratio])
    print(markdown_table(rows, text_columns=1))
    print(f"The geometric mean is {times(statistics.geometric_mean(ratios))}, and the worst {times(max(ratios))}.")


if __name__ == "__main__":
    main()
