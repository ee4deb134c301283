#!/usr/bin/env python3
"""Times geq beside Coq's evaluators and GHC on the same programs, and prints the tables as Markdown.

It needs Coq, OCaml for `native_compute`, GHC and GNU time. On Debian:
    apt-get install coq libcoq-core-ocaml-dev ghc time
"""

from __future__ import annotations

import argparse
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from chart import speed_up_chart
from processes import (
    GROUPS,
    Run,
    best_geq_run,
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

# How Coq is told to check a conversion with each evaluator.
CASTS = {"vm_compute": "<:", "native_compute": "<<:", "lazy": ":"}
PEERS = {**{strategy: f"`{strategy}`" for strategy in CASTS}, "ghc": "GHC"}

# Neither size suits every program, so GHC gets the better.
NURSERIES = ["-A1m", "-A64m"]

# Coq builds this tree leaf by leaf, so a deeper one would give any ratio at all.
LEFT_OUT_OF_THE_MEAN = "church_tree"


@dataclass(frozen=True)
class Row:
    """One static workload. A peer with no twin has no entry, and one that did not finish has `None`."""

    name: str
    geq: Run
    peer_seconds: dict[str, float | None]

    @property
    def speed_ups(self) -> dict[str, float]:
        return {peer: seconds / self.geq.seconds for peer, seconds in self.peer_seconds.items() if seconds}


@dataclass(frozen=True)
class GradualRow:
    """One gradual workload, and its time over that of its static twin, if it has one."""

    name: str
    geq: Run
    slowdown: float | None


@dataclass(frozen=True)
class Timer:
    """One way in which a peer runs a twin. It gives `None` if that does not finish."""

    peer: str
    time_once: Callable[[], float | None]


def time_coq(twin: Path, strategy: str) -> float | None:
    """What Coq's own `Time` reports, which leaves out start-up and checking the definitions."""
    source = twin.read_text().replace('Load "', f'Load "{twin.parent}/')
    if "Definition main" in source:
        source += f"Goal True. Time let result := eval {strategy} in main in idtac. Abort.\n"
    else:
        source += f"Goal left = right. exact_no_check (eq_refl left {CASTS[strategy]} left = right). Time Qed.\n"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "twin.v").write_text(source)
        result = run(["coqc", "twin.v"], Path(folder), stack_bytes=2 << 30)
    found = re.search(r"in ([\d.]+) secs", result.output)
    return float(found[1]) if found and result.status == 0 else None


def build_ghc(twin: Path, folder: str) -> str:
    binary = f"{folder}/twin"
    subprocess.run(["ghc", "-v0", "-O2", "-rtsopts", "-outputdir", folder, "-o", binary, twin], check=True)
    return binary


def time_ghc(binary: str, nursery: str, program: Path) -> float | None:
    """The time of the optimised twin of a program, which leaves out compiling."""
    result = run([binary, "+RTS", nursery])
    if result.met_a_limit:
        return None
    if not is_right(result, program):
        raise SystemExit(f"{program}: its Haskell twin gives a wrong answer, with status {result.status}")
    return result.seconds


def timers_for(peer: str, program: Path, folder: str) -> list[Timer]:
    """The ways in which a peer runs the twin of a program. There are none if it has no twin."""
    twin = program.with_suffix(".hs" if peer == "ghc" else ".v")
    if not twin.exists():
        return []
    if peer != "ghc":
        return [Timer(peer, partial(time_coq, twin, peer))]
    binary = build_ghc(twin, folder)
    return [Timer(peer, partial(time_ghc, binary, nursery, program)) for nursery in NURSERIES]


def measure(geq: Path, program: Path, peers: list[str], runs: int) -> Row:
    print(f"timing {program.stem}", file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        timers = [timer for peer in peers for timer in timers_for(peer, program, folder)]
        own: list[Run] = []
        seconds: dict[str, list[float]] = {timer.peer: [] for timer in timers}
        # They take turns, so that a slow spell of the machine is not that of one alone.
        for _ in range(runs):
            own.append(best_geq_run(geq, "run", program, 1))
            finished = [(timer, taken) for timer in timers if (taken := timer.time_once())]
            for timer, taken in finished:
                seconds[timer.peer].append(taken)
            # What does not finish is not tried again.
            timers = [timer for timer, _ in finished]
    return Row(program.stem, fastest(own), {peer: min(taken, default=None) for peer, taken in seconds.items()})


def measure_gradual(geq: Path, program: Path, group: str, static: list[Row], runs: int) -> GradualRow:
    name = program.stem if group == "small" else f"{title(group)}/{program.stem}"
    print(f"timing {name}, gradual", file=sys.stderr)
    result = best_geq_run(geq, "run", program, runs)
    twin = next((row for row in static if row.name == program.stem), None)
    return GradualRow(name, result, result.seconds / twin.geq.seconds if twin else None)


def title(group: str) -> str:
    return group.replace("_", "-")


def geq_cells(result: Run) -> list[str]:
    return [f"{result.seconds:.3f}", f"{result.peak_megabytes:.0f}"]


def mean_cell(ratios: dict[str, float]) -> str:
    counted = [ratio for name, ratio in ratios.items() if name != LEFT_OUT_OF_THE_MEAN]
    return f"**{times(statistics.geometric_mean(counted))}**" if counted else ""


def worst_cell(ratios: dict[str, float], *, higher_is_worse: bool = False) -> str:
    ranked = sorted(ratios, key=lambda name: ratios[name], reverse=higher_is_worse)
    return f"**{times(ratios[ranked[0]])}** ({ranked[0]})" if ranked else ""


def static_table(group: str, rows: list[Row], peers: list[str]) -> str:
    def cell(row: Row, peer: str) -> str:
        if peer in row.speed_ups:
            return f"{row.peer_seconds[peer]:.3f} ({times(row.speed_ups[peer])})"
        return "did not finish" if peer in row.peer_seconds else ""

    peers = [peer for peer in peers if any(peer in row.peer_seconds for row in rows)]
    table = [[f"{title(group)} workload", "geq, s", "geq, peak MB", *(f"{PEERS[peer]}, s" for peer in peers)]]
    table += [[row.name, *geq_cells(row.geq), *(cell(row, peer) for peer in peers)] for row in rows]
    if peers:
        columns = [{row.name: row.speed_ups[peer] for row in rows if peer in row.speed_ups} for peer in peers]
        without = "".join(f", without {row.name}" for row in rows if row.name == LEFT_OUT_OF_THE_MEAN)
        table.append([f"geometric mean{without}", "", "", *map(mean_cell, columns)])
        table.append(["worst case", "", "", *map(worst_cell, columns)])
    return markdown_table(table)


def gradual_table(rows: list[GradualRow]) -> str:
    table = [["gradual workload", "geq, s", "geq, peak MB", "time over its static twin's"]]
    table += [[row.name, *geq_cells(row.geq), times(row.slowdown) if row.slowdown else ""] for row in rows]
    if slowdowns := {row.name: row.slowdown for row in rows if row.slowdown}:
        table.append(["geometric mean", "", "", mean_cell(slowdowns)])
        table.append(["worst case", "", "", worst_cell(slowdowns, higher_is_worse=True)])
    return markdown_table(table)


def parse_options() -> argparse.Namespace:
    """Everything that can be refused is, before the long wait."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=positive, default=3, help="each time is the best of this many (default 3)")
    parser.add_argument("--groups", nargs="+", choices=GROUPS, default=list(GROUPS), help="(default all)")
    usual = [peer for peer in PEERS if peer != "lazy"]
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=usual, help="(default all but lazy)")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="the workloads to time (default all)")
    parser.add_argument("--geq", type=Path, help="the binary to time (default: build it)")
    parser.add_argument("--update", type=Path, metavar="PAGE", help="replace this page's tables and chart with these")
    options = parser.parse_args()

    tools = ["time", *("ghc" if peer == "ghc" else "coqc" for peer in options.peers)]
    for tool in [*tools, *([str(options.geq.resolve())] if options.geq else [])]:
        if shutil.which(tool) is None:
            parser.error(f"cannot run {tool}; see --help")
    names = {path.stem for group in options.groups for kind in ("static", "gradual") for path in workloads(group, kind)}
    for name in options.only or []:
        if name not in names:
            parser.error(f"these groups have no workload called {name}")
    if options.update:
        split_page(options.update, "compare")
    return options


def main() -> None:
    options = parse_options()
    geq = (options.geq or build_geq()).resolve()
    peers = [peer for peer in PEERS if peer in options.peers]

    def chosen(group: str, kind: str) -> list[Path]:
        return [program for program in workloads(group, kind) if not options.only or program.stem in options.only]

    static: dict[str, list[Row]] = {}
    gradual: list[GradualRow] = []
    for group in (group for group in GROUPS if group in options.groups):
        rows = [measure(geq, program, peers, options.runs) for program in chosen(group, "static")]
        gradual += [measure_gradual(geq, program, group, rows, options.runs) for program in chosen(group, "gradual")]
        if rows:
            static[group] = rows

    tables = [static_table(group, rows, peers) for group, rows in static.items()]
    text = "\n".join([*tables, gradual_table(gradual)] if gradual else tables)
    print(text, end="")
    if options.update:
        write_between(options.update, "compare", text)
        bars = {title(group): {row.name: row.speed_ups for row in rows} for group, rows in static.items()}
        options.update.with_suffix(".svg").write_text(speed_up_chart(bars, peers))


if __name__ == "__main__":
    main()
