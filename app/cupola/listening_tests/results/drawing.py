"""Plots as SVG, of the simple kind that both browsers and Qt draw."""

import html
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from cupola.phrases import printable

ColourRole = Literal["text", "dim", "grid", "mark", "wash", "second"]
Point = tuple[float, float]


def escaped(text: str) -> str:
    return html.escape(printable(text))


class Plot:
    """A list of shapes, in pixels from the top left. Their roles get colours when it is written."""

    def __init__(self, title: str, width: int, height: int) -> None:
        self.title, self.width, self.height = title, width, height
        self._shapes: list[tuple[str, dict[str, ColourRole], str]] = []
        self.text((0, 14), title, "text", "start")

    def line(self, start: Point, end: Point, role: ColourRole, width: float = 1) -> None:
        ends = f'x1="{start[0]:.1f}" y1="{start[1]:.1f}" x2="{end[0]:.1f}" y2="{end[1]:.1f}"'
        self._shapes.append((f'line {ends} stroke-width="{width}"', {"stroke": role}, ""))

    def bar(self, left: float, right: float, middle: float, height: float) -> None:
        across = f'x="{left:.1f}" width="{right - left:.1f}"'
        shape = f'rect {across} y="{middle - height / 2:.1f}" height="{height}"'
        self._shapes.append((shape, {"fill": "wash", "stroke": "mark"}, ""))

    def dot(
        self, at: Point, role: ColourRole = "mark", radius: float = 3.5, hollow: bool = False
    ) -> None:
        shape = f'circle cx="{at[0]:.1f}" cy="{at[1]:.1f}" r="{radius}"'
        paint = "stroke" if hollow else "fill"
        self._shapes.append((shape + ' fill="none"' * hollow, {paint: role}, ""))

    def text(self, at: Point, words: str, role: ColourRole = "dim", anchor: str = "middle") -> None:
        shape = f'text x="{at[0]:.1f}" y="{at[1]:.1f}" text-anchor="{anchor}"'
        self._shapes.append((shape, {"fill": role}, words))

    def svg(self, colours: Mapping[ColourRole, str], font: str = "sans-serif") -> str:
        size = f'width="{self.width}" height="{self.height}"'
        lines = [
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} role="img" font-size="12" '
            f'viewBox="0 0 {self.width} {self.height}" font-family="{escaped(font)}">',
            f"<title>{escaped(self.title)}</title>",
        ]
        for shape, roles, words in self._shapes:
            paints = " ".join(f'{paint}="{colours[role]}"' for paint, role in roles.items())
            lines.append(f"<{shape} {paints}>{escaped(words)}</{shape.split()[0]}>")
        return "\n".join([*lines, "</svg>"])


@dataclass(frozen=True)
class Axis:
    """Maps values to pixels: the `ticks` span those from `start` to `end`."""

    ticks: list[float]
    start: float
    end: float

    def __call__(self, value: float) -> float:
        low, high = self.ticks[0], self.ticks[-1]
        return self.start + (self.end - self.start) * (value - low) / (high - low)


def round_ticks(low: float, high: float) -> list[float]:
    """Up to about seven round values, which take in both `low` and `high`."""
    if high - low <= 1e-9 * max(abs(low), abs(high), 1e-9):
        low, high = low - 1, high + 1
    power = 10.0 ** math.floor(math.log10((high - low) / 6))
    step = next(each * power for each in (1, 2, 5, 10, 20) if each * power >= (high - low) / 6)
    return [step * index for index in range(math.floor(low / step), math.ceil(high / step) + 1)]
