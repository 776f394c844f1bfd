"""Plays a test's conditions on the engine, which it borrows from the mix."""

from msgspec.structs import replace
from PySide6.QtCore import QObject, QTimer, Signal

from cupola.dsp.levels import SILENT_DB
from cupola.listening_tests.rendering import RenderedConditions
from cupola.listening_tests.trials import Trial
from cupola.ui.state.studio import Studio

_WATCH_MS = 100


class ConditionPlayer(QObject):
    """Plays the versions of one page. `chosen` is the place of one, and `heard` those played.

    `dropouts` are those while the page played, which no status bar is there to show.
    `close` gives the engine back as it was found.
    """

    changed = Signal()

    def __init__(self, studio: Studio, rendered: RenderedConditions) -> None:
        super().__init__()
        self.rendered, self.head = rendered, studio.head
        self.chosen: int | None = None
        self.heard: set[int] = set()
        self.problem: str | None = None
        self.dropouts = 0
        self._studio, self._head_was = studio, studio.head.angles
        self._stimulus, self._turn = "", 0.0
        self._systems: tuple[str, ...] = ()
        studio.pink_noise.stop()
        self._playback = playback = studio.transport.lend()
        self._dropouts_seen = int(playback.meters.dropouts)
        playback.prelisten(None)
        playback.set_looping(rendered.programme.design.kind != "localisation")
        first = rendered.programme.conditions[0]
        self.load(Trial(first.stimulus, (first.system,)))
        playback.set_monitor(replace(studio.preferences.monitor, virtual_speakers=True))
        playback.reload_files()
        self._watch = QTimer(self, interval=_WATCH_MS)
        self._watch.timeout.connect(self.tick)
        self._watch.start()

    @property
    def playing(self) -> bool:
        return self._playback.playing

    @property
    def position_s(self) -> float:
        return self._playback.position_s

    def load(self, trial: Trial, examples: tuple[str, ...] = ()) -> None:
        """Cue a trial, silent and at its start. `examples` take the places after its own."""
        self._playback.stop()
        self._playback.seek(0.0)
        self._stimulus, self._systems = trial.stimulus, (*trial.systems, *examples)
        self.chosen, self.heard, self._turn = None, set(), trial.offset
        self.dropouts = 0
        if not self._studio.osc.inbox.has_tracker:
            self.head.set(0, 0, 0)
        self._send()
        self.changed.emit()

    def switch(self, place: int) -> None:
        """Play that version, from where the last one has got to."""
        self.chosen = place
        self.heard.add(place)
        self._send()
        if not self.playing:
            self._playback.play()
        self.changed.emit()

    def toggle(self) -> None:
        if self.playing:
            self.stop()
        else:
            self.switch(self.chosen or 0)

    def stop(self) -> None:
        self._playback.stop()
        if not self._playback.looping:
            self._playback.seek(0.0)
        self.changed.emit()

    def rewind(self) -> None:
        self._playback.seek(0.0)
        if not self.playing:
            self.toggle()

    def turn(self, degrees: float) -> None:
        if degrees != self._turn:
            self._turn = degrees
            self._send()

    def tick(self) -> None:
        seen, self._dropouts_seen = self._dropouts_seen, int(self._playback.meters.dropouts)
        if self.playing:  # an engine that has restarted counts from 0 again
            self.dropouts += max(self._dropouts_seen - seen, 0)
        seconds = self.rendered.by_name[self._stimulus, self._systems[0]].seconds
        if self.playing and not self._playback.looping and self.position_s > seconds:
            self.stop()
        status, problem = self._playback.status, None
        if status and status.problem:
            problem = f"Nothing can be heard. {status.problem.message.rstrip('.')}."
        elif status and status.file_problems:
            problem = "The test's sound has gone from the disk. Leave the test, and start it again."
        elif self._studio.preferences.monitor.level_db <= SILENT_DB:
            problem = "Nothing can be heard. The monitor level is all the way down."
        if problem != self.problem:
            self.problem = problem
            self.changed.emit()

    def close(self) -> None:
        self._watch.stop()
        self._studio.transport.take_back()
        if not self._studio.osc.inbox.has_tracker:
            self.head.set(*self._head_was)

    def _send(self) -> None:
        heard = self._systems[self.chosen or 0]
        page = self.rendered.page(self._stimulus, self._systems, heard, self._turn)
        self._playback.set_session(page)
