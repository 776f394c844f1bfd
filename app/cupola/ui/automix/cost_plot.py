"""The cost of the search, as it falls."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from cupola.ui import theme
from cupola.ui.widgets.shapes import polygon


class CostPlot(QWidget):
    """The curve always fills it, from the first cost to the latest."""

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
