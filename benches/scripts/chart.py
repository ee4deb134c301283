"""Draws speed-ups as an SVG bar chart, on a logarithmic axis."""

from __future__ import annotations

import math

from processes import times

COLOURS = ["#2b6cb0", "#dd6b20", "#2f855a", "#718096"]
WIDTH, LEFT, RIGHT, TOP = 720, 130, 60, 56
BAR, GAP, HEADING = 13, 12, 24


def speed_up_chart(groups: dict[str, dict[str, dict[str, float]]], peers: list[str]) -> str:
    """From speed-ups by group, workload and peer. A bar grows from 1, to the left if geq is slower."""
    exponents = [math.log10(ratio) for group in groups.values() for bars in group.values() for ratio in bars.values()]
    lowest, highest = math.floor(min([0, *exponents])), math.ceil(max([1, *exponents]))

    def x_of(ratio: float) -> float:
        return round(LEFT + (math.log10(ratio) - lowest) / (highest - lowest) * (WIDTH - LEFT - RIGHT), 1)

    def text(x: float, y: float, words: str, anchor: str = "start", colour: str = "#1a202c") -> str:
        return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{colour}">{words}</text>'

    colours = dict(zip(peers, COLOURS))
    plot, y = [], TOP
    for title, group in groups.items():
        plot.append(text(LEFT - 12, y + BAR - 3, f'<tspan font-weight="bold">{title}</tspan>', "end"))
        y += HEADING
        for name, bars in group.items():
            plot.append(text(LEFT - 12, y + len(bars) * BAR / 2 + 4, name, "end"))
            for peer, speed_up in bars.items():
                start, end = sorted([x_of(1), x_of(speed_up)])
                size = f'width="{end - start:.1f}" height="{BAR - 1}"'
                plot.append(f'<rect x="{start}" y="{y}" {size} fill="{colours[peer]}"/>')
                plot.append(text(end + 4, y + BAR - 3, times(speed_up)))
                y += BAR
            y += GAP

    frame = ['<rect width="100%" height="100%" fill="white"/>', text(LEFT, 20, "How many times as fast geq is")]
    frame += [text(LEFT + 130 * n, 40, f"■ {peer}", colour=colours[peer]) for n, peer in enumerate(peers)]
    for ratio in (10.0**exponent for exponent in range(lowest, highest + 1)):
        colour = "#1a202c" if ratio == 1 else "#cbd5e0"
        frame.append(f'<path d="M{x_of(ratio)} {TOP - 6}V{y}" stroke="{colour}"/>')
        frame.append(text(x_of(ratio), y + 16, f"{ratio:g}×", "middle"))
    attributes = f'width="{WIDTH}" height="{y + 28}" font-family="sans-serif" font-size="12"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {attributes}>', *frame, *plot, "</svg>\n"])
