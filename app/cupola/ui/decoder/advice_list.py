"""Advice on the layout and its decoder, with a button where one edit would help."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QScrollArea, QToolButton, QWidget

from cupola.session.speakers.remedies import Remedy, remedy
from cupola.spatial.metrics.advice import Advice, Topic
from cupola.ui.decoder.model import DecoderModel
from cupola.ui.state.document import Document
from cupola.ui.widgets.boxes import grid_in
from cupola.ui.widgets.controls import button, label


class AdviceList(QScrollArea):
    """The list of advice, with warnings numbered as on the map. `remedies` are by their text."""

    def __init__(self, document: Document, model: DecoderModel) -> None:
        super().__init__()
        self._document, self._model = document, model
        self._shown: list[tuple[Advice, str | None]] = []
        self.texts: list[QLabel] = []
        self.remedies: dict[str, QToolButton] = {}
        self.setWidgetResizable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        model.advised.connect(self._show)

    def _remedy(self, topic: Topic) -> Remedy | None:
        layout, found = self._model.layout, self._model.comparison
        if layout is None or found is None:
            return None
        return remedy(topic, self._document.session, layout, found.reach.coverage.useful_order)

    def _apply(self, topic: Topic) -> None:
        """Apply the remedy, worked out anew, as the session may have changed since it was shown."""
        if found := self._remedy(topic):
            self._document.edit(found.text, found.session)

    def _show(self) -> None:
        rows = [(a, r.text if (r := self._remedy(a.topic)) else None) for a in self._model.advice]
        if rows == self._shown:
            return
        self._shown, self.texts, self.remedies = rows, [], {}
        page = QWidget()
        grid = grid_in(page, (10, 8, 8, 8), down=8)
        grid.setColumnStretch(1, 1)
        for number, (advice, action) in enumerate(rows, 1):
            mark = label(str(number), "warning") if advice.is_warning else label("•", "dim")
            self.texts.append(label(advice.text, "" if advice.is_warning else "dim", wrap=True))
            line = grid.rowCount()
            grid.addWidget(mark, line, 0, Qt.AlignmentFlag.AlignTop)
            grid.addWidget(self.texts[-1], line, 1)
            if action and action not in self.remedies:
                self.remedies[action] = button(action, partial(self._apply, advice.topic))
                grid.addWidget(self.remedies[action], line + 1, 1, Qt.AlignmentFlag.AlignLeft)
        grid.setRowStretch(grid.rowCount(), 1)
        scrolled = self.verticalScrollBar().value()
        self.setWidget(page)
        self.verticalScrollBar().setValue(scrolled)
