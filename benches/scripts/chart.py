"""Draws speed-ups as an SVG bar chart, on a logarithmic axis."""

from __future__ import annotations

import math

COLOURS = ["#2b6cb0", "#dd6b20", "#718096"]
WIDTH, LEFT, RIGHT, TOP = 720, 130, 60, 56
BAR, GAP = 13, 12


def speed_up_chart(bars: dict[str, dict[str, float | None]]) -> str:
    """One group per workload, with one bar per strategy. A bar grows from 1, to the left if geq is slower."""
    strategies = list(next(iter(bars.values())))
    exponents = [math.log10(ratio) for group in bars.values() for ratio in group.values() if ratio]
    lowest, highest = math.floor(min(0, *exponents)), math.ceil(max(1, *exponents))
    group_height = len(strategies) * BAR + GAP
    bottom = TOP + len(bars) * group_height

    def x_of(ratio: float) -> float:
        return round(LEFT + (math.log10(ratio) - lowest) / (highest - lowest) * (WIDTH - LEFT - RIGHT), 1)

    def text(x: float, y: float, words: str, anchor: str = "start", colour: str = "#1a202c") -> str:
        return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{colour}">{words}</text>'

    shapes = ['<rect width="100%" height="100%" fill="white"/>', text(LEFT, 20, "How many times as fast as Coq geq is")]
    shapes += [text(LEFT + 130 * n, 40, f"■ {strategy}", colour=COLOURS[n]) for n, strategy in enumerate(strategies)]
    for ratio in (10.0**exponent for exponent in range(lowest, highest + 1)):
        colour = "#1a202c" if ratio == 1 else "#cbd5e0"
        shapes.append(f'<path d="M{x_of(ratio)} {TOP - 6}V{bottom}" stroke="{colour}"/>')
        shapes.append(text(x_of(ratio), bottom + 16, f"{ratio:g}×", "middle"))
    for row, (name, group) in enumerate(bars.items()):
        top = TOP + row * group_height
        shapes.append(text(LEFT - 12, top + (group_height - GAP) / 2 + 4, name, "end"))
        for n, speed_up in enumerate(group.values()):
            if speed_up:
                start, end = sorted([x_of(1), x_of(speed_up)])
                y = top + n * BAR
                shapes.append(f'<rect x="{start}" y="{y}" width="{end - start:.1f}" height="{BAR - 1}" fill="{COLOURS[n]}"/>')
                shapes.append(text(end + 4, y + BAR - 3, f"{speed_up:.1f}×"))
    size = f'width="{WIDTH}" height="{bottom + 28}"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">', *shapes, "</svg>\n"])
