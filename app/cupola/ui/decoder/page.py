"""The tab's contents: the decoder at the left, its charts in the middle, advice at the right."""

import re
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QBuffer, QPoint, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QFrame, QStackedWidget, QTabWidget, QVBoxLayout, QWidget

from cupola.analysis.decoder_csv import cut_table, iacc_table, map_table
from cupola.analysis.decoder_evaluation import DecoderComparison, Envelopment
from cupola.analysis.weak_spots import WeakSpot
from cupola.errors import CupolaError
from cupola.files.disk.atomic import write_atomically
from cupola.files.text.csv_file import save_csv
from cupola.session.edits import with_setting
from cupola.ui import theme
from cupola.ui.decoder.advice_list import AdviceList
from cupola.ui.decoder.charts import DecoderCharts
from cupola.ui.decoder.comparison import SIDE_COLOURS
from cupola.ui.decoder.form import DecoderForm
from cupola.ui.decoder.model import DecoderModel
from cupola.ui.decoder.seat import SeatPage, seat_in_words
from cupola.ui.decoder.weak_spots import WeakSpotList
from cupola.ui.dialogs.prompts import choose_target, file_filter, showing_errors
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.boxes import hbox, scrolling
from cupola.ui.widgets.controls import button, label, row

_PIXEL_RATIO = 2
_LINE = 24


class DecoderPage(QWidget):
    """Lays out the tab and saves its charts. With nothing to chart, `problem` says why."""

    def __init__(self, studio: Studio, model: DecoderModel) -> None:
        super().__init__()
        self._studio, self._model = studio, model
        document = studio.document
        self.form = DecoderForm(document, model)
        self.png = button("PNG", self.save_picture, "Save this picture", role="flat")
        self.csv = button("CSV", self.save_values, "Save the values behind it", role="flat")
        self.seat_note = label(role="warning")
        self.seat_note.setMinimumWidth(1)
        self.charts = DecoderCharts(document, model, row(self.seat_note, self.png, self.csv))
        self.advice = AdviceList(document, model)
        self.weak_spots = WeakSpotList(model)
        self.seat = SeatPage(model)
        self.problem = label(role="warning", wrap=True)
        self.fall_back = button("Use the Automatic Decoder", self._fall_back)
        self.tabs = QTabWidget()
        self._lay_out()
        for signal in (self.charts.spot_clicked, self.weak_spots.chosen):
            signal.connect(self._go_to)
        model.asked.connect(self._show_state)
        model.advised.connect(self._count)
        model.found_spots.connect(self._count)

    def save_picture(self) -> None:
        self._save(f"{self.charts.title}.png", self._write_picture)

    def save_values(self) -> None:
        self._save(f"{self.charts.page}.csv", self._write_values)

    def _save(self, name: str, write: Callable[[Path, DecoderComparison], None]) -> None:
        model, session_file = self._model, self._studio.document.path
        if model.comparison is None:
            return
        name = re.sub(r"[^\w .+-]", "", f"{model.comparison.layout.name[:80]} {name}").strip()
        start = (session_file.parent if session_file else Path.home()) / name
        kind = start.suffix[1:].upper()
        path = choose_target(self, f"Save as {kind}", start, file_filter(kind, [start.suffix]))
        if path and model.comparison:  # a design may have ended while the dialog was open
            with showing_errors(self, f"The {kind} file was not saved."):
                write(path, model.comparison)

    def _write_picture(self, path: Path, found: DecoderComparison) -> None:
        png = QBuffer()
        _picture(self.charts, found).save(png, "PNG")  # type: ignore[call-overload]
        write_atomically(path, bytes(png.data().data()))

    def _write_values(self, path: Path, found: DecoderComparison) -> None:
        if self.charts.page != "IACC":
            table = map_table if self.charts.page == "Maps" else cut_table
            save_csv(path, table(found.layout, found.decoders))
        elif isinstance(heard := self._model.envelopment, Envelopment):
            fields = (found.layout.name, heard.layout), ("All round", heard.all_round)
            save_csv(path, iacc_table(fields))
        else:
            raise CupolaError("There is no IACC without an HRTF that can be read.")

    def _lay_out(self) -> None:
        options = scrolling(self.form)
        options.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        options.setFixedWidth(222)
        self._problem_page = QWidget()
        column = QVBoxLayout(self._problem_page)
        self.problem.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.problem.setMinimumWidth(100)
        column.addStretch()
        column.addWidget(self.problem)
        column.addWidget(self.fall_back, alignment=Qt.AlignmentFlag.AlignCenter)
        column.addStretch()
        self._middle = QStackedWidget()
        self._middle.addWidget(self.charts)
        self._middle.addWidget(self._problem_page)
        self.tabs.setDocumentMode(True)
        self.tabs.tabBar().setDrawBase(False)
        self.tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.tabs.setUsesScrollButtons(False)
        self.tabs.setElideMode(Qt.TextElideMode.ElideRight)
        self.tabs.setMinimumWidth(200)
        self.tabs.setMaximumWidth(380)
        self.tabs.addTab(self.advice, "Advice")
        self.tabs.addTab(self.weak_spots, "This mix")
        self.tabs.addTab(self.seat, "Seat")
        parts = options, _rule(), (self._middle, 8), _rule(), (self.tabs, 3)
        self.setLayout(hbox(*parts, spacing=0, margins=(0, 0, 0, 0)))

    def _show_state(self) -> None:
        model = self._model
        self._middle.setCurrentWidget(self._problem_page if model.problem else self.charts)
        self.problem.setText(model.problem or "")
        self.fall_back.setVisible(model.layout is not None)
        self.seat_note.setText(f"Seat: {seat_in_words(model.seat)}" if model.seat else "")

    def _count(self) -> None:
        warnings = sum(advice.is_warning for advice in self._model.advice)
        counts = {"Advice": warnings, "This mix": len(self._model.spots)}
        for index, (title, count) in enumerate(counts.items()):
            self.tabs.setTabText(index, f"{title} ({count})" if count else title)

    def _fall_back(self) -> None:
        document = self._studio.document
        document.edit("Change decoder", with_setting(document.session, "decoding.method", "auto"))

    def _go_to(self, spot: WeakSpot) -> None:
        if spot.track < len(self._studio.document.session.tracks):
            self._studio.document.select([spot.track])
            self._studio.transport.seek(spot.worst)


def _rule() -> QFrame:
    rule = QFrame()
    rule.setStyleSheet(f"background: {theme.LINE.name()}")
    rule.setFixedWidth(1)
    return rule


def _picture(charts: DecoderCharts, found: DecoderComparison) -> QImage:
    """The charts, under headings that say what they are of."""
    names = [] if charts.page == "IACC" else [decoder.name for decoder in found.decoders]
    width, top = charts.picture.width(), _LINE * (2 if names else 1) + 4
    size = QSize(width, top + charts.picture.height())
    image = QImage(size * _PIXEL_RATIO, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_PIXEL_RATIO)
    image.fill(theme.PANEL)
    where = f"{found.layout.name}, order {found.order}" if names else found.layout.name
    title = f"{charts.title}: {where}, from {seat_in_words(found.seat)}"
    centred = Qt.AlignmentFlag.AlignVCenter
    with QPainter(image) as painter:
        painter.setFont(theme.font(12, bold=True))
        painter.setPen(theme.TEXT)
        painter.drawText(QRectF(10, 4, width, _LINE), centred, title)
        painter.setFont(theme.font(12))
        for side, name in enumerate(names):
            painter.setPen(SIDE_COLOURS[side])
            painter.drawText(QRectF(10 + side * width / 2, _LINE, width / 2, _LINE), centred, name)
        charts.picture.render(painter, QPoint(0, top))
    return image
