"""A line of words over the map, and what its colours mean."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from cupola.ui import theme
from cupola.ui.automix.colours import Pixels, as_image

_LONGEST_NAME_PX = 110
_FLAGS = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine


class Caption(QWidget):
    """The `text` comes first, and as much of the legend as fits beside it."""

    def __init__(self) -> None:
        super().__init__()
        self.text = ""
        self.legend: Sequence[tuple[str, Pixels | QColor]] = ()
        self.setFixedHeight(20)

    def show_text(self, text: str, legend: Sequence[tuple[str, Pixels | QColor]] = ()) -> None:
        self.text, self.legend = text, legend
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        box, middle = QRectF(self.rect()).adjusted(8, 2, -8, 0), Qt.TextElideMode.ElideMiddle
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.GROUND)
            painter.setPen(theme.TEXT)
            text = painter.fontMetrics().elidedText(self.text, middle, round(box.width()))
            painter.drawText(box, _FLAGS, text)
            box.setLeft(box.left() + painter.fontMetrics().horizontalAdvance(text) + 16)
            painter.setFont(theme.font(10))
            painter.setPen(theme.DIM)
            for name, look in self.legend:
                words = painter.fontMetrics().elidedText(name, middle, _LONGEST_NAME_PX)
                swatch = QRectF(box.left(), 7, 8 if isinstance(look, QColor) else 48, 8)
                box.setLeft(swatch.right() + 4)
                if (width := painter.fontMetrics().horizontalAdvance(words)) > box.width():
                    return
                if isinstance(look, QColor):
                    painter.fillRect(swatch, look)
                else:
                    painter.drawImage(swatch, as_image(look))
                painter.drawText(box, _FLAGS, words)
                box.setLeft(box.left() + width + 10)
