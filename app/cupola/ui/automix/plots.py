"""The automix's two small plots: the stereo balance, and the cost of the search."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from cupola.automix.balance import BANDS_HZ, LIMITS
from cupola.ui import theme
from cupola.ui.widgets.shapes import polygon

_NAMES = ("All", *(f"{low / 1000:g}–{high / 1000:g}k" for low, high in BANDS_HZ))
_HALF_RANGE = 0.15  # from the centre to either end


class BalanceBars(QWidget):
    """The stereo balance, over all and per band, from 0 at the right to 1 at the left."""

    def __init__(self) -> None:
        super().__init__()
        self.balance: Sequence[float] = ()
        self.setFixedWidth(164)
        self.setToolTip(
            "The balance between two speakers: 0.5 is the centre, and more is to the left.\n"
            f"The lighter stripe is from {LIMITS[0]} to {LIMITS[1]}, which automatic panning keeps."
        )

    def show_balance(self, balance: Sequence[float]) -> None:
        self.balance = balance
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        area = QRectF(self.rect()).adjusted(46, 18, -32, -4)
        height, middle = area.height() / len(_NAMES), area.center().x()
        right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter

        def x(balance: float) -> float:
            return middle - min(max((balance - 0.5) / _HALF_RANGE, -1), 1) * area.width() / 2

        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.GROUND)
            painter.fillRect(area, theme.PANEL)
            allowed = QRectF(x(LIMITS[1]), area.top(), x(LIMITS[0]) - x(LIMITS[1]), area.height())
            painter.fillRect(allowed, theme.LINE)
            painter.setFont(theme.font(10))
            painter.setPen(theme.DIM)
            heading = QRectF(area.left(), 2, area.width(), 14)
            painter.drawText(heading, Qt.AlignmentFlag.AlignVCenter, "L")
            painter.drawText(heading, Qt.AlignmentFlag.AlignCenter, "Balance")
            painter.drawText(heading, right, "R")
            for index, name in enumerate(_NAMES):
                line = QRectF(0, area.top() + index * height, self.width() - 5, height)
                painter.setPen(theme.DIM)
                painter.drawText(QRectF(0, line.top(), area.left() - 5, height), right, name)
                if self.balance:
                    value = self.balance[index]
                    is_within = LIMITS[0] <= round(value, 2) <= LIMITS[1]
                    left, span = min(x(value), middle) - 1, abs(x(value) - middle) + 2
                    bar = QRectF(left, line.center().y() - 3, span, 6)
                    painter.fillRect(bar, theme.SIGNAL if is_within else theme.WARNING)
                    painter.setPen(theme.TEXT if is_within else theme.WARNING)
                    painter.drawText(line, right, f"{value:.2f}")


class CostPlot(QWidget):
    """The search's cost as it falls. The curve always fills it, from the first to the latest."""

    def __init__(self) -> None:
        super().__init__()
        self.costs: tuple[float, ...] = ()
        self.setFixedHeight(100)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setToolTip(
            "What the search lowers. The masking is measured apart from it, at the end."
        )

    def show_costs(self, costs: Sequence[float]) -> None:
        self.costs = tuple(costs)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        area, costs = QRectF(self.rect()).adjusted(8, 22, -8, -8), np.array(self.costs)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.GROUND)
            painter.setFont(theme.font(10))
            painter.setPen(theme.DIM)
            figures = f" from {costs[0]:.3f} to {costs[-1]:.3f}" if len(costs) else ""
            heading = QRectF(8, 2, area.width(), 14)
            painter.drawText(heading, Qt.AlignmentFlag.AlignVCenter, f"Cost{figures}")
            if not len(costs):
                painter.drawText(area, Qt.AlignmentFlag.AlignCenter, "It falls here as it runs")
                return
            down = area.top() + (costs.max() - costs) / (np.ptp(costs) or 1) * area.height()
            across = np.linspace(area.left(), area.right(), len(costs))
            painter.fillRect(QRectF(area.left(), down[0], area.width(), 1), theme.LINE)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(theme.ACCENT, 1.6))
            painter.drawPolyline(polygon(np.stack([across, down], axis=1)))
