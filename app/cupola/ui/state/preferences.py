"""The user's settings while the window is open."""

from contextlib import suppress
from pathlib import Path
from typing import Literal, TypeVar

import msgspec
from msgspec.structs import replace
from PySide6.QtCore import QObject, QTimer, Signal

from cupola.errors import FileError
from cupola.files.settings import Monitor, Osc, Settings, load_settings, save_settings

TARGET_PHRASES = {"binaural": "on headphones", "speakers": "on the speakers", "stereo": "in stereo"}

_RECENT = 10
_State = TypeVar("_State", bound=msgspec.Struct)


class Preferences(QObject):
    """Holds the settings and saves them. `problem` says why the saved ones were unusable."""

    monitor_changed = Signal()
    osc_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.problem: str | None = None
        try:
            self.settings = load_settings()
        except (FileError, OSError) as error:
            self.settings = Settings()
            self.problem = f"The settings were reset. {error}."
        self._saving = QTimer(self, singleShot=True, interval=1000)
        self._saving.timeout.connect(self.save)

    @property
    def monitor(self) -> Monitor:
        return self.settings.monitor

    def set_monitor(self, **values: object) -> None:
        self.set(monitor=replace(self.monitor, **values))
        self.monitor_changed.emit()

    @property
    def osc(self) -> Osc:
        return self.settings.osc

    def set_osc(self, **values: object) -> None:
        self.set(osc=replace(self.osc, **values))
        self.osc_changed.emit()

    def remember(self, session: Path) -> None:
        name = str(session.absolute())
        self.set(
            recent=(name, *(other for other in self.settings.recent if other != name))[:_RECENT]
        )

    def state(self, name: str, kind: type[_State]) -> _State:
        """What a view has kept between runs, or else its defaults."""
        try:
            return msgspec.json.decode(self.settings.window.get(name, b""), type=kind)
        except (ValueError, msgspec.MsgspecError):
            return kind()

    def keep_state(self, name: str, state: msgspec.Struct) -> None:
        with suppress(UnicodeError):  # a path that is not text serves for this run only
            self.set(window=self.settings.window | {name: msgspec.json.encode(state)})

    def set(self, **values: object) -> None:
        self.settings = replace(self.settings, **values)
        self._saving.start()

    def save(self) -> None:
        self._saving.stop()
        with suppress(FileError, UnicodeError):  # a read-only home must not stop the mixing
            save_settings(self.settings)


def target_of(monitor: Monitor) -> Literal["binaural", "speakers"]:
    """What the mix is for. Whoever listens to virtual speakers is mixing for the real ones."""
    return "speakers" if monitor.virtual_speakers else monitor.target


def hrtf_of(monitor: Monitor) -> Path | None:
    return Path(monitor.hrtf) if monitor.hrtf else None
