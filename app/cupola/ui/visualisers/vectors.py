"""The lengths of the mix's and of each source's rE and rV, as a table of bars."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from cupola.spatial.coordinates import degrees_between, to_vectors
from cupola.spatial.metrics.advice import BLURRED_RE, MISPLACED_DEG
from cupola.ui import theme
from cupola.ui.state.analyser import Need
from cupola.ui.state.document import Document
from cupola.ui.state.studio import Studio
from cupola.ui.visualisers.view import LiveView
from cupola.ui.widgets.boxes import scrolling
from cupola.ui.widgets.primitives import LEFT, RIGHT, elided

ROW = 20
_NUMBER = 36
_ERROR = 46


class VectorRow(NamedTuple):
    """One row. `lengths` are |rE| and |rV|, rounded as shown. The mix has no track or error."""

    track: int | None
    name: str
    colour: QColor
    lengths: list[float]
    error_deg: float | None = None
    is_selected: bool = False


class VectorTable(QWidget):
    """The table of rE and rV, under a heading. A click selects a track."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.rows: list[VectorRow] = []
        self._document = document
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setToolTip(
            "|rE| is 1 from a single speaker, and shorter as the sound is more blurred.\n"
            "|rV| is 1 when the bass is as from a real source.\n"
            "Error is the angle between rE and where the source should be."
        )

    def show_rows(self, rows: list[VectorRow]) -> None:
        before, self.rows = self.rows, rows
        if len(before) != len(rows):
            self.setMinimumHeight(ROW * (len(rows) + 1))
            self.update()
        for line, (old, new) in enumerate(zip(before, rows, strict=False), 1):
            if old != new:
                self.update(0, line * ROW, self.width(), ROW)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        line = int(event.position().y() // ROW) - 1
        if 0 <= line < len(self.rows) and (track := self.rows[line].track) is not None:
            self._document.select([track])

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), theme.GROUND)
            painter.setFont(theme.font(11))
            painter.setPen(theme.DIM)
            _, *bars, error = self._columns(0)
            for box, title in zip(bars, ("|rE|", "|rV|"), strict=True):
                painter.drawText(box.adjusted(0, 0, _NUMBER - box.width() - 6, 0), RIGHT, title)
            painter.drawText(error, RIGHT, "Error")
            for line, row in enumerate(self.rows, 1):
                if event.region().intersects(QRectF(0, line * ROW, self.width(), ROW).toRect()):
                    self._paint_row(painter, line * ROW, row)

    def _columns(self, top: float) -> list[QRectF]:
        name = min(0.27 * self.width(), 200)
        bar = (self.width() - name - _ERROR - 20) / 2
        lefts = (10, 10 + name, 10 + name + bar, 10 + name + 2 * bar)
        widths = (name - 4, bar, bar, _ERROR)
        return [QRectF(x, top, width, ROW) for x, width in zip(lefts, widths, strict=True)]

    def _paint_row(self, painter: QPainter, top: float, row: VectorRow) -> None:
        name, *bars, error = self._columns(top)
        if row.is_selected:
            painter.fillRect(QRectF(0, top, self.width(), ROW), theme.SELECTED)
        painter.setPen(theme.blend(row.colour, theme.TEXT, 0.4))
        painter.drawText(name, LEFT, elided(painter, row.name, name.width()))
        for box, length, least in zip(bars, row.lengths, (BLURRED_RE, 0), strict=False):
            groove = box.adjusted(_NUMBER, 7, -6, -7)
            painter.fillRect(groove, theme.RAISED)
            groove.setWidth(groove.width() * min(length, 1))
            painter.fillRect(groove, row.colour)
            is_weak = row.track is not None and length < least
            painter.setPen(theme.WARNING if is_weak else theme.TEXT)
            painter.drawText(QRectF(box.left(), top, _NUMBER - 6, ROW), RIGHT, f"{length:.2f}")
        if row.error_deg is not None:
            painter.setPen(theme.WARNING if row.error_deg > MISPLACED_DEG else theme.TEXT)
            painter.drawText(error, RIGHT, f"{row.error_deg:.0f}°")


class VectorsView(LiveView):
    """The Vectors tab. The sources' rows follow the playhead, whether or not it plays."""

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.table = VectorTable(studio.document)
        scroller = scrolling(self.table)
        self.column.addWidget(scroller, 1)

    def needs(self) -> tuple[Need, ...]:
        return ("vectors",)

    def refresh(self) -> None:
        studio, mix, sources = self.studio, self.analyser.mix, self.analyser.sources()
        rows = [VectorRow(None, "Mix", theme.TEXT, mix.lengths.round(2).tolist() if mix else [])]
        markers = studio.markers.markers
        if sources:
            everyone = markers.at(studio.transport.position_s)
            placed = [everyone[index] for index in sources]
            aims = to_vectors(*np.transpose([marker.place[:2] for marker in placed]))
            both = np.array([(each.energy, each.velocity) for each in sources.values()])
            lengths = np.linalg.norm(both, axis=-1).round(2).tolist()
            errors = degrees_between(both[:, 0], aims).round().tolist()
            selected = studio.document.selected_tracks
            for marker, own, error in zip(placed, lengths, errors, strict=True):
                index, colour = marker.index, theme.track_colour(marker.track)
                rows.append(
                    VectorRow(index, marker.track.name, colour, own, error, index in selected)
                )
        self.table.show_rows(rows)
        if markers.layout is None:
            self.caption.say("Choose a layout that can be played")
        elif not markers.kinds:
            self.caption.say(self.why_empty())
        else:
            name, order = markers.layout.name or "the speakers", markers.session.order
            self.caption.say(f"On {name}, at order {order}")
