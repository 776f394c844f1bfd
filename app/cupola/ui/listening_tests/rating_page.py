"""A page of a multi-stimulus rating (Power, chapters 6 to 9)."""

from functools import partial
from typing import Any

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QLineEdit, QSizePolicy, QWidget

from cupola.listening_tests.answers import Answer, Rating
from cupola.listening_tests.design import SCALES
from cupola.listening_tests.trials import Trial
from cupola.ui import theme
from cupola.ui.listening_tests.playback import ConditionPlayer
from cupola.ui.listening_tests.question_page import SPACE, QuestionPage, arrow, step_of, still_to
from cupola.ui.widgets.controls import label, row

_KNOB = 11.0
_LEFT, _RIGHT = Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight
_TOP, _BOTTOM = Qt.AlignmentFlag.AlignTop, Qt.AlignmentFlag.AlignBottom
_KEYS = "A, B, C… or ← →: play", "↑ ↓: rate, finely with Shift", SPACE


class ScoreSlider(QWidget):
    """A score from 0 to 100. It has no ticks, and no knob until set: either would draw scores."""

    taken = Signal()
    moved = Signal()

    def __init__(self, letter: str) -> None:
        super().__init__()
        self.score: int | None = None
        self.is_lit = False
        self.setMinimumSize(56, 160)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Expanding)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName(f"Score of {letter}")
        self.setToolTip(f"Click or drag to rate {letter}")

    def point(self, score: float) -> QPointF:
        return QPointF(self.width() / 2, _KNOB + (self.height() - 2 * _KNOB) * (1 - score / 100))

    def set_score(self, score: float) -> None:
        self.score = min(max(round(score), 0), 100)
        self.moved.emit()
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.taken.emit()
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            low, high = self.point(0).y(), self.point(100).y()
            self.set_score(100 * (low - event.position().y()) / (low - high))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.SELECTED if self.is_lit else theme.LINE)
            half = QPointF(3, 0)
            painter.drawRoundedRect(QRectF(self.point(100) - half, self.point(0) + half), 3, 3)
            if self.score is not None:
                painter.setBrush(theme.ACCENT if self.is_lit else theme.DIM)
                painter.drawEllipse(self.point(self.score), _KNOB, _KNOB)


class RatingPage(QuestionPage):
    """Asks for a score for each version.

    In training it first asks what the scale means to the listener, and only then says. For
    envelopment, the anchors are then there as examples of its two ends.
    """

    def __init__(self, player: ConditionPlayer, trial: Trial) -> None:
        self._wording = wording = SCALES[trial.scale]
        super().__init__(player, trial, wording.title, wording.meaning)
        self.sliders = [ScoreSlider(letter) for letter in self.letters]
        self._board = self._lay_out()
        self.definition = QLineEdit(maxLength=1000, placeholderText="In your own words")
        self.definition.setFont(theme.font(16))
        self.definition.setFixedWidth(600)
        self._asking = row(None, self.definition, None)
        self.column.addWidget(self._asking, 1)
        self.column.addWidget(self._board, 1)
        self._is_asking = trial.training
        self._show_step()
        player.changed.connect(self._light_sliders)

    def begin(self) -> None:
        if self._is_asking:
            self.definition.setFocus()

    def missing(self) -> str | None:
        if self._is_asking:
            return None
        pairs = zip(self.letters, self.sliders, strict=True)
        unset = [letter for letter, slider in pairs if slider.score is None]
        return super().missing() or still_to("Rate", unset)

    def steps_on(self) -> bool:
        if was_asking := self._is_asking:
            self._is_asking = False
            self.window().setFocus()
            self._show_step()
            self.changed.emit()
        return was_asking

    def answer(self, **page: Any) -> Answer:
        pairs = zip(self.trial.systems, self.sliders, strict=True)
        scores = {system: float(slider.score or 0) for system, slider in pairs}
        definition = self.definition.text().strip()
        return Rating(scale=self.trial.scale, scores=scores, definition=definition, **page)

    def take_key(self, event: QKeyEvent) -> bool:
        if self._is_asking:
            return False
        (left, up), place = arrow(event), self.player.chosen
        if left:
            self.player.switch(0 if place is None else (place - left) % len(self.play_buttons))
        elif up and place is not None and place < len(self.sliders):
            slider = self.sliders[place]
            score = 50 if slider.score is None else slider.score
            slider.set_score(score + up * step_of(event))
        return bool(left or up) or super().take_key(event)

    def _lay_out(self) -> QWidget:
        board, wording = QWidget(), self._wording
        grid = QGridLayout(board)
        grid.setHorizontalSpacing(18 if len(self.sliders) < 9 else 6)
        grid.setColumnStretch(0, 1)
        grid.setColumnStretch(len(self.sliders) + 1, 1)
        grid.setRowStretch(0, 1)
        # On both sides, as a word above or below the middle slider would seem to be its own.
        for column, side in ((0, _RIGHT), (len(self.sliders) + 1, _LEFT)):
            for text, end in ((wording.high, _TOP), (wording.low, _BOTTOM)):
                grid.addWidget(made := label(text), 0, column, side | end)
                made.setFont(theme.font(14))
                made.setContentsMargins(0, 3, 0, 3)
        for place, slider in enumerate(self.sliders):
            slider.taken.connect(partial(self.player.switch, place))
            slider.moved.connect(self.changed)
            grid.addWidget(slider, 0, place + 1)
            play = self.add_play_button(self.letters[place])
            grid.addWidget(play, 1, place + 1, Qt.AlignmentFlag.AlignCenter)
        if examples := self._examples():
            self.player.load(self.trial, tuple(examples.values()))
            buttons = [
                self.add_play_button(f"Example: {end}", "Play the example") for end in examples
            ]
            grid.addWidget(row(None, *buttons, None), 2, 0, 1, len(self.sliders) + 2)
        return board

    def _examples(self) -> dict[str, str]:
        if not (self.trial.training and self.trial.scale == "envelopment"):
            return {}
        ends = {"low": "less enveloping", "high": "more enveloping"}
        systems = self.player.rendered.programme.design.systems
        return {ends[end]: each.name for end in ends for each in systems if each.anchor == end}

    def _show_step(self) -> None:
        self.keys = () if self._is_asking else _KEYS
        self._asking.setVisible(self._is_asking)
        self._board.setVisible(not self._is_asking)
        asked = f"What does “{self._wording.title.lower()}” mean to you, for a sound?"
        self.detail.setText(asked if self._is_asking else self._wording.meaning)

    def _light_sliders(self) -> None:
        for place, slider in enumerate(self.sliders):
            slider.is_lit = place == self.player.chosen
            slider.update()
