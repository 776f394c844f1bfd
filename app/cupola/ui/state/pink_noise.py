"""Pink noise that goes round the speakers, in order of output."""

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent

from cupola.ui.state.document import Document
from cupola.ui.state.preferences import Preferences
from cupola.ui.state.speakers import LayoutModel
from cupola.ui.state.transport import Transport

QUIET_DB = -40.0


class PinkNoise(QObject):
    """Plays noise on the speaker that was selected last, whose output is `channel`.

    Choosing or changing a speaker by hand ends the automatic steps, so that the noise does not
    move on from under a trim that is being set.
    """

    changed = Signal()
    started = Signal()

    def __init__(
        self,
        speakers: LayoutModel,
        document: Document,
        transport: Transport,
        preferences: Preferences,
    ) -> None:
        super().__init__()
        self.channel: int | None = None
        self.level_db = QUIET_DB
        self.is_automatic = True
        self.timer = QTimer(self, interval=2000)
        self._speakers, self._transport, self._preferences = speakers, transport, preferences
        self._monitor = preferences.monitor
        self._is_stepping = False
        self.timer.timeout.connect(self._advance)
        speakers.selection_changed.connect(self._follow_hand)
        speakers.changed.connect(self._follow_hand)
        document.replaced.connect(self.stop)
        transport.state_changed.connect(self._yield_to_playback)
        preferences.monitor_changed.connect(self._check_destination)

    @property
    def is_on(self) -> bool:
        return self.channel is not None

    def toggle(self) -> None:
        (self.stop if self.is_on else self.start)()

    def start(self) -> None:
        """Start from the selected speaker, or else the first."""
        if not (self._speakers.speaker and self._speakers.speaker.channel):
            self._speakers.select()
            self.step(1)
        if speaker := self._speakers.speaker:
            if self._transport.playing:
                self._transport.toggle()
            self.level_db = min(self.level_db, QUIET_DB)
            self.started.emit()
            self._sound(speaker.channel)

    def stop(self) -> None:
        if self.is_on:
            self.level_db = min(self.level_db, QUIET_DB)
            self._sound(None)

    def step(self, way: int) -> None:
        """Select the speaker on the next output, or with -1 on the one before."""
        members, present = self._speakers.layout.members, self._speakers.selected[-1:]
        wired = sorted((s.channel, index) for index, s in enumerate(members) if s.channel)
        if order := [index for _, index in wired][::way]:
            at = order.index(present[0]) if present and present[0] in order else -1
            self._speakers.select([order[(at + 1) % len(order)]])

    def set_level(self, level_db: float) -> None:
        self.level_db = level_db
        self._sound(self.channel)

    def set_automatic(self, is_automatic: bool) -> None:
        self.is_automatic = is_automatic
        self._sound(self.channel)

    def set_seconds(self, seconds: float) -> None:
        self.timer.setInterval(round(1000 * seconds))
        self.changed.emit()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Escape stops the noise, whichever window or field has the keyboard."""
        if isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            self.stop()
        return False

    def _advance(self) -> None:
        self._is_stepping = True
        self.step(1)
        self._is_stepping = False

    def _follow_hand(self) -> None:
        if not self.is_on:
            return
        if (speaker := self._speakers.speaker) and speaker.channel:
            self.is_automatic &= self._is_stepping
            self._sound(speaker.channel)
        else:
            self.stop()

    def _yield_to_playback(self) -> None:
        if self._transport.playing:
            self.stop()

    def _check_destination(self) -> None:
        """Turn down for a new output, where the level of the old one may be far too loud."""
        old, new = self._monitor, self._preferences.monitor
        self._monitor = new
        if (old.target, old.device) != (new.target, new.device) and self.level_db > QUIET_DB:
            self.set_level(QUIET_DB)

    def _sound(self, channel: int | None) -> None:
        self.channel = channel
        self._transport.playback.set_noise((channel, self.level_db) if channel else None)
        if application := QCoreApplication.instance():
            (application.installEventFilter if channel else application.removeEventFilter)(self)
        if channel and self.is_automatic:
            self.timer.start()
        else:
            self.timer.stop()
        self.changed.emit()
