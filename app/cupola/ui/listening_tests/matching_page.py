"""A page of the matching game (Piller, 6.2)."""

from typing import Any

from PySide6.QtGui import QKeyEvent

from cupola.files.video.probe import probe
from cupola.listening_tests.answers import Answer, Match
from cupola.listening_tests.design import CLOSE_DEG
from cupola.listening_tests.trials import Trial
from cupola.spatial.coordinates import wrapped
from cupola.ui import theme
from cupola.ui.listening_tests.panorama import Panorama
from cupola.ui.listening_tests.playback import ConditionPlayer
from cupola.ui.listening_tests.question_page import SPACE, QuestionPage, arrow, step_of

_TURNS = {"A": 1, "D": -1}


class MatchingPage(QuestionPage):
    """Asks the listener to turn the sound until it fits the picture.

    On headphones, looking round turns the head, as a tracker does. In a dome the screen stays in
    front, so looking round turns the whole scene past it.
    """

    def __init__(self, player: ConditionPlayer, trial: Trial) -> None:
        detail = "Drag the picture to look round. Drag a ball to turn the sound."
        super().__init__(player, trial, "Turn the sound until it fits the picture", detail)
        self.keys = "Arrow keys: look round", "A, D: turn the sound, finely with Shift", SPACE
        condition = player.rendered.by_name[trial.stimulus, trial.systems[0]].condition
        video = condition.session.video
        assert video
        self._video_s = condition.start - video.start
        self._is_on_headphones = player.rendered.programme.is_virtual
        self._has_turned = self._is_confirmed = False
        self.panorama = Panorama(video, probe(video.file))
        self.panorama.looked.connect(self._look)
        self.panorama.turned.connect(self._turn)
        self.panorama.due.connect(self._advance)
        self.column.addWidget(self.panorama, 1)
        if self._is_on_headphones:
            player.head.changed.connect(self._follow_head)

    def begin(self) -> None:
        self.player.switch(0)

    def end(self) -> None:
        self.panorama.finish()

    def missing(self) -> str | None:
        return None if self._has_turned else "Turn the sound."

    def answer(self, **page: Any) -> Answer:
        trial = self.trial
        return Match(system=trial.systems[0], offset=trial.offset, error=self._error, **page)

    def lingers(self) -> bool:
        self._is_confirmed = True
        degrees, side = abs(round(self._error)), "left" if self._error > 0 else "right"
        self.title.setText(
            f"The sound is {degrees}° too far {side}" if degrees else "Exactly right"
        )
        theme.set_role(self.title, "signal" if degrees <= CLOSE_DEG else "warning")
        self.detail.setText("Your answer is saved. You can still look round and listen.")
        return True

    def take_key(self, event: QKeyEvent) -> bool:
        (left, up), step = arrow(event), step_of(event)
        if turn := _TURNS.get(event.text().upper()):
            self._turn(turn * step)
        elif left or up:
            self._look(left * step, up * step)
        return bool(turn or left or up)

    @property
    def _error(self) -> float:
        return round(wrapped(self.trial.offset + self.panorama.ring), 1)

    def _turn(self, degrees: float) -> None:
        if not self._is_confirmed:
            self.panorama.ring += degrees
            self._has_turned = True
            self._update()
            self.changed.emit()

    def _look(self, left: float, up: float) -> None:
        yaw, pitch, _ = self.panorama.head
        if self._is_on_headphones:
            self.player.head.set(yaw + left, pitch + up)
        else:
            self.panorama.head = wrapped(yaw + left), min(max(pitch + up, -90), 90), 0.0
            self._update()

    def _follow_head(self) -> None:
        self.panorama.head = self.player.head.angles
        self.panorama.update()

    def _update(self) -> None:
        facing = 0.0 if self._is_on_headphones else self.panorama.head[0]
        self.player.turn(wrapped(self._error - facing))
        self.panorama.update()

    def _advance(self) -> None:
        self.panorama.show_time(self._video_s + self.player.position_s, self.player.playing)
