#!/usr/bin/env python3
"""Turns each optimisation off in turn, and prints what it is worth as a Markdown table.

Each small and large workload runs once without it, and those that seem to suffer most run again. A run
that meets a limit counts in the mean as the time that it had, so the mean is then a lower bound.
It needs GNU time.
"""

from __future__ import annotations

import argparse
import math
import os
import shutil
import statistics
import sys
from dataclasses import dataclass
from pathlib import Path

from processes import (
    CPU_SECONDS,
    WORKLOADS,
    Run,
    build_geq,
    fastest,
    is_right,
    markdown_table,
    positive,
    run,
    split_page,
    times,
    workloads,
    write_between,
)

# The held-out workloads stay out, so that no optimisation is tuned to them.
PROGRAMS = [path for group in ("small", "large") for kind in ("static", "gradual") for path in workloads(group, kind)]

SLOWDOWN_CAP, LEAST_CAP_SECONDS, MEMORY_CAP = 10, 3, "2G"
NOTABLE_MEMORY_RATIO = 1.5

# One noisy run can put a workload on top, so up to this many are timed again.
CANDIDATES = 3

HEADING = ["switch", "optimisation", "suffers most", "without it", "peak memory", "geometric mean"]


@dataclass(frozen=True)
class Effect:
    """One workload with everything on, and with one switch off."""

    on: Run
    off: Run

    @property
    def slowdown(self) -> float:
        return self.off.seconds / self.on.seconds

    @property
    def severity(self) -> tuple[bool, float]:
        return self.off.met_a_limit, self.slowdown


def name_of(program: Path) -> str:
    return "/".join(part for part in program.relative_to(WORKLOADS).with_suffix("").parts if part != "static")


def environment(switch: str | None) -> dict[str, str]:
    others = {name: value for name, value in os.environ.items() if name != "GEQ_OFF"}
    return {**others, "GEQ_OFF": switch} if switch else others


def list_switches(geq: Path) -> dict[str, str]:
    """Each switch's description, by its name."""
    result = run([str(geq), "run", str(PROGRAMS[0])], environment=environment("list"))
    lines = [line.partition("\t") for line in result.output.splitlines()]
    if result.status != 0 or not lines or not all(tab for _, tab, _ in lines):
        raise SystemExit(f"{geq} lists no switches: build it with `--features switches`")
    return {name: description for name, _, description in lines}


def run_once(geq: Path, program: Path, switch: str | None = None, seconds: int = CPU_SECONDS) -> Run:
    """Only a run with a switch off may meet a limit, and none may give a wrong answer."""
    # Fuel is unlimited, since a switch may change the count of steps.
    command = [str(geq), "run", "--fuel", "0", "--timeout", str(seconds), "--memory", MEMORY_CAP, str(program)]
    result = run(command, cpu_seconds=2 * seconds, environment=environment(switch))
    if not is_right(result, program) and not (switch and result.met_a_limit):
        raise SystemExit(f"{program}: wrong answer with {switch or 'nothing'} off, and status {result.status}")
    return result


def cap_for(base: Run) -> int:
    return max(LEAST_CAP_SECONDS, math.ceil(SLOWDOWN_CAP * base.seconds))


def typical_run(geq: Path, program: Path, runs: int) -> Run:
    """The median, since against the best a single run would look slow with nothing off."""
    results = sorted((run_once(geq, program) for _ in range(runs)), key=lambda result: result.seconds)
    return results[(runs - 1) // 2]


def confirm(geq: Path, program: Path, switch: str, first: Effect, runs: int) -> Effect:
    """The best of some runs on each side. They alternate, so that a change of load touches both."""
    pairs = [(run_once(geq, program), run_once(geq, program, switch, cap_for(first.on))) for _ in range(runs)]
    finished = [off for _, off in pairs if not off.met_a_limit]
    return Effect(fastest(on for on, _ in pairs), fastest(finished or [first.off]))


def measure(geq: Path, switch: str, bases: dict[Path, Run], runs: int) -> list[str]:
    """The cells of a switch's row, after its name and description."""
    print(f"timing without {switch}", file=sys.stderr)
    effects = {path: Effect(base, run_once(geq, path, switch, cap_for(base))) for path, base in bases.items()}
    mean = statistics.geometric_mean(effect.slowdown for effect in effects.values())
    unfinished = sum(effect.off.met_a_limit for effect in effects.values())

    confirmed: list[Path] = []
    for _ in range(CANDIDATES):
        program = max(effects, key=lambda path: effects[path].severity)
        if program in confirmed:
            break
        confirmed.append(program)
        if not effects[program].off.met_a_limit:
            effects[program] = confirm(geq, program, switch, effects[program], runs)

    program = max(confirmed, key=lambda path: effects[path].severity)
    worst = effects[program]
    memory = worst.off.peak_megabytes / worst.on.peak_megabytes
    return [
        f"`{name_of(program)}`" + (f" and {unfinished - 1} more" if unfinished > 1 else ""),
        "does not finish" if worst.off.met_a_limit else times(worst.slowdown),
        times(memory) if memory > NOTABLE_MEMORY_RATIO else "",
        f"{'over ' if unfinished else ''}{mean:.2f}×",
    ]


def rows_on(page: Path) -> dict[str, list[str]]:
    """The measured cells that a page already has, by switch."""
    lines = [line for line in split_page(page, "worth")[1].splitlines() if line.startswith("| `")]
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]
    return {row[0].strip("`"): row[2 - len(HEADING) :] for row in rows}


def table(switches: dict[str, str], measured: dict[str, list[str]]) -> str:
    names = [name for name in switches if name in measured]
    rows = [[f"`{name}`", switches[name].replace("|", "\\|"), *measured[name]] for name in names]
    return markdown_table([HEADING, *rows], text_columns=3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=positive, default=3, help="a slowdown is from the best of this many (default 3)")
    parser.add_argument("--only", nargs="+", action="extend", metavar="SWITCH", help="what to turn off (default each)")
    parser.add_argument("--geq", type=Path, help="a binary with the feature `switches` (default: build it)")
    parser.add_argument("--update", type=Path, metavar="PAGE", help="rewrite these switches' rows in this page's table")
    options = parser.parse_args()
    for tool in ["time", *([str(options.geq.resolve())] if options.geq else [])]:
        if shutil.which(tool) is None:
            parser.error(f"cannot run {tool}")
    earlier = rows_on(options.update) if options.update else {}

    geq = (options.geq or build_geq("switches")).resolve()
    switches = list_switches(geq)
    for name in options.only or []:
        if name not in switches:
            parser.error(f"there is no switch {name}; there are {', '.join(switches)}")

    print("timing with everything on", file=sys.stderr)
    bases = {program: typical_run(geq, program, options.runs) for program in PROGRAMS}
    measured = {name: measure(geq, name, bases, options.runs) for name in options.only or switches}
    print(table(switches, measured), end="")
    if options.update:
        write_between(options.update, "worth", table(switches, {**earlier, **measured}))


if __name__ == "__main__":
    main()
