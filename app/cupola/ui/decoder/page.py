"""The tab's contents: the decoder at the left, its charts in the middle, advice at the right."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QScrollArea,
    QStackedWidget,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from cupola.analysis.weak_spots import WeakSpot
from cupola.session.edits import with_setting
from cupola.ui import theme
from cupola.ui.decoder.advice_list import AdviceList
from cupola.ui.decoder.charts import DecoderCharts
from cupola.ui.decoder.form import DecoderForm
from cupola.ui.decoder.model import DecoderModel
from cupola.ui.decoder.saving import save_picture, save_values
from cupola.ui.decoder.seat import SeatPage, seat_in_words
from cupola.ui.decoder.weak_spots import WeakSpotList
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import button, label, row


class DecoderPage(QWidget):
    """Where there is nothing to chart, `problem` says why."""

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
        save_picture(self.charts, self._model, self._folder)

    def save_values(self) -> None:
        save_values(self.charts, self._model, self._folder)

    @property
    def _folder(self) -> Path:
        path = self._studio.document.path
        return path.parent if path else Path.home()

    def _lay_out(self) -> None:
        options = QScrollArea()
        options.setWidget(self.form)
        options.setWidgetResizable(True)
        options.setFocusPolicy(Qt.FocusPolicy.NoFocus)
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
        for page, title in (
            (self.advice, "Advice"),
            (self.weak_spots, "This mix"),
            (self.seat, "Seat"),
        ):
            self.tabs.addTab(page, title)
        line = QHBoxLayout(self)
        line.setContentsMargins(0, 0, 0, 0)
        line.setSpacing(0)
        for part, stretch in ((options, 0), (_rule(), 0), (self._middle, 8), (_rule(), 0)):
            line.addWidget(part, stretch)
        line.addWidget(self.tabs, 3)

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
