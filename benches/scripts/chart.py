"""Draws speed-ups and slowdowns as SVG charts, on a logarithmic axis."""

from __future__ import annotations

import math
from dataclasses import dataclass
from html import escape

from processes import times

COLOURS = ["#2b6cb0", "#dd6b20", "#2f855a", "#718096"]
WIDTH, LEFT, RIGHT, TOP = 720, 130, 60, 56
BAR, GAP, HEADING, STRIP = 13, 12, 24, 30


@dataclass(frozen=True)
class Axis:
    """Ratios from `base ** lowest` to `base ** highest`, across the picture."""

    base: int
    lowest: int
    highest: int

    @staticmethod
    def over(ratios: list[float], base: int) -> Axis:
        """The shortest that has these ratios, 1 and the base."""
        exponents = [math.log10(ratio) / math.log10(base) for ratio in ratios]
        return Axis(base, math.floor(min([0, *exponents])), math.ceil(max([1, *exponents])))

    def x_of(self, ratio: float) -> float:
        share = (math.log10(ratio) / math.log10(self.base) - self.lowest) / (self.highest - self.lowest)
        return round(LEFT + share * (WIDTH - LEFT - RIGHT), 1)


@dataclass(frozen=True)
class Strip:
    """The slowdowns of one workload. Those that were stopped by a limit are lower bounds."""

    timed: list[float]
    stopped: list[float]
    median: float | None


def text(x: float, y: float, words: str, anchor: str = "start", colour: str = "#1a202c") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{colour}">{words}</text>'


def picture(title: str, legend: dict[str, str], axis: Axis, bottom: int, plot: list[str]) -> str:
    """A plot in its frame. The legend gives a colour for each of its entries."""
    frame = ['<rect width="100%" height="100%" fill="white"/>', text(LEFT, 20, title)]
    frame += [text(LEFT + 130 * n, 40, entry, colour=legend[entry]) for n, entry in enumerate(legend)]
    for ratio in (float(axis.base) ** exponent for exponent in range(axis.lowest, axis.highest + 1)):
        colour = "#1a202c" if ratio == 1 else "#cbd5e0"
        frame.append(f'<path d="M{axis.x_of(ratio)} {TOP - 6}V{bottom}" stroke="{colour}"/>')
        frame.append(text(axis.x_of(ratio), bottom + 16, f"{ratio:g}×", "middle"))
    attributes = f'width="{WIDTH}" height="{bottom + 28}" font-family="sans-serif" font-size="12"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {attributes}>', *frame, *plot, "</svg>\n"])


def speed_up_chart(groups: dict[str, dict[str, dict[str, float]]], peers: list[str]) -> str:
    """From speed-ups by group, workload and peer. A bar grows from 1, to the left if geq is slower."""
    axis = Axis.over([ratio for group in groups.values() for bars in group.values() for ratio in bars.values()], 10)
    colours = dict(zip(peers, COLOURS))
    plot, y = [], TOP
    for title, group in groups.items():
        plot.append(text(LEFT - 12, y + BAR - 3, f'<tspan font-weight="bold">{title}</tspan>', "end"))
        y += HEADING
        for name, bars in group.items():
            plot.append(text(LEFT - 12, y + len(bars) * BAR / 2 + 4, name, "end"))
            for peer, speed_up in bars.items():
                start, end = sorted([axis.x_of(1), axis.x_of(speed_up)])
                size = f'width="{end - start:.1f}" height="{BAR - 1}"'
                plot.append(f'<rect x="{start}" y="{y}" {size} fill="{colours[peer]}"/>')
                plot.append(text(end + 4, y + BAR - 3, times(speed_up)))
                y += BAR
            y += GAP

    legend = {f"■ {peer}": colours[peer] for peer in peers}
    return picture("How many times as fast geq is", legend, axis, y, plot)


def slowdown_chart(strips: dict[str, Strip]) -> str:
    """A strip for each workload, with a point for each of its configurations."""
    # A limit can be met at once, and a logarithmic axis has no place for that.
    stopped = {name: [max([1, ratio, *strip.timed]) for ratio in strip.stopped] for name, strip in strips.items()}
    ratios = [ratio for name, strip in strips.items() for ratio in [*strip.timed, *stopped[name]]]
    # Beyond this, the labels of the powers of two would run into each other.
    axis = Axis.over(ratios, 2 if max(ratios, default=1) <= 512 else 10)
    plot, y = [], TOP
    for name, strip in strips.items():
        plot.append(text(LEFT - 12, y + STRIP / 2 + 4, escape(name), "end"))
        for n, ratio in enumerate([*strip.timed, *stopped[name]]):
            # Five lanes keep equal ratios apart.
            x, lane = axis.x_of(ratio), y + STRIP * (n % 5 + 1) // 6
            if n < len(strip.timed):
                plot.append(f'<circle cx="{x}" cy="{lane}" r="3" fill="{COLOURS[0]}" fill-opacity="0.6"/>')
            else:
                plot.append(f'<path d="M{x} {lane - 4}l8 4l-8 4z" fill="{COLOURS[1]}"/>')
        if strip.median:
            plot.append(f'<path d="M{axis.x_of(strip.median)} {y}v{STRIP}" stroke="{COLOURS[2]}" stroke-width="3"/>')
        y += STRIP + GAP
    legend = {"● a configuration": COLOURS[0], "▌median": COLOURS[2]}
    if any(stopped.values()):
        legend["► met a limit"] = COLOURS[1]
    return picture("Time over the typed program's", legend, axis, y, plot)
