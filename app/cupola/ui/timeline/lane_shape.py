"""Where a lane's values are on the screen."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from cupola.arrays import Floats
from cupola.session.automation.curves import TURNING, lane, polyline
from cupola.session.automation.lanes import outline
from cupola.session.model import Parameter, Track
from cupola.ui.timeline.viewport import Viewport
from cupola.ui.widgets.quantity import PARAMETERS

PADDING = 5
_BENDS_FROM = 44  # pixels between two points


def stops_of(parameter: Parameter) -> list[float]:
    """Values at even steps from a lane's bottom to its top: those of the parameter's slider."""
    quantity = PARAMETERS[parameter][1]
    return sorted(quantity.stops or quantity.limits)


@dataclass(frozen=True)
class LaneShape:
    """An angle that turns is drawn as its direction, to stay readable over any number of turns.

    Its curve leaves the lane at one edge, and comes back in at the other.
    """

    view: Viewport
    row: QRectF
    track: Track
    parameter: Parameter

    @property
    def span(self) -> float:
        """Pixels from the lowest value to the highest."""
        return self.row.height() - 2 * PADDING - 1

    def turns(self, values: Floats) -> Floats:
        whole: Floats = np.ceil((values - 180) / 360) * (self.parameter in TURNING)
        return whole

    def y(self, values: Floats) -> Floats:
        stops = stops_of(self.parameter)
        travel = np.interp(values - 360 * self.turns(values), stops, np.linspace(0, 1, len(stops)))
        return self.row.top() + PADDING + (1 - travel) * self.span

    def value(self, y: Floats) -> Floats:
        """An angle that turns goes on beyond the lane's edges."""
        travel, stops = 1 - (y - self.row.top() - PADDING) / self.span, stops_of(self.parameter)
        if self.parameter in TURNING:
            return 360 * travel - 180
        return np.interp(travel, np.linspace(0, 1, len(stops)), stops)

    def curve(self, x: Floats) -> Floats:
        """The values at these pixels."""
        times, values = self._line.T
        found: Floats = np.interp(self.view.left_s + x / self.view.scale, times, values)
        return found

    def value_under(self, point: QPointF) -> float:
        """An angle is taken in the turn that is nearest to the curve."""
        value = float(self.value(np.array(point.y())))
        if self.parameter in TURNING:
            value += 360 * round((float(self.curve(np.array(point.x()))) - value) / 360)
        return round(value, PARAMETERS[self.parameter][1].decimals)

    @cached_property
    def points(self) -> Floats:
        """Rows of (x, y)."""
        times, values = self._points.T
        return np.column_stack([(times - self.view.left_s) * self.view.scale, self.y(values)])

    @cached_property
    def bends(self) -> dict[int, QPointF]:
        """A handle half way along each sloping segment in view, by the index of its first point."""
        x = self.points[:, 0]
        middles = (x[:-1] + x[1:]) / 2
        has_one = (np.diff(x) >= _BENDS_FROM) & (np.diff(self._points[:, 1]) != 0)
        indices = np.flatnonzero(has_one & (middles >= 0) & (middles <= self.view.width))
        heights = self.y(self.curve(middles[indices]))
        return {int(i): QPointF(middles[i], y) for i, y in zip(indices, heights, strict=True)}

    @cached_property
    def _points(self) -> Floats:
        return np.array([point[:2] for point in lane(self.track, self.parameter)]).reshape(-1, 2)

    @cached_property
    def _line(self) -> Floats:
        return polyline(outline(self.track, self.parameter))
