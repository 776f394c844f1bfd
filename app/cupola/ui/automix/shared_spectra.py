"""What the view and the action have in common: the tracks' spectra, and the monitor."""

import threading
from pathlib import Path
from typing import Literal

from cupola.automix.spectra import MixSpectra, SpectraReader
from cupola.files.settings import Monitor
from cupola.progress import Progress
from cupola.session.model import Session

PLACES = {"binaural": "on headphones", "speakers": "on the speakers", "stereo": "in stereo"}

_PATIENCE_S = 0.05


class SharedReader:
    """One thread reads at a time. Another waits, can be cancelled meanwhile, and finds it done.

    The one that reads holds the `lock`.
    """

    def __init__(self, lock: threading.Lock) -> None:
        self._reader, self._lock, self._done = SpectraReader(), lock, 0.0

    def read(self, session: Session, progress: Progress) -> MixSpectra:
        def tell(done: float) -> None:
            self._done = done
            progress(done)

        while not self._lock.acquire(timeout=_PATIENCE_S):
            progress(self._done)
        try:
            return self._reader.read(session, tell)
        finally:
            self._done = 0.0
            self._lock.release()


def target_of(monitor: Monitor) -> Literal["binaural", "speakers"]:
    """Whoever listens to virtual speakers is mixing for the real ones."""
    return "speakers" if monitor.virtual_speakers else monitor.target


def hrtf_of(monitor: Monitor) -> Path | None:
    return Path(monitor.hrtf) if monitor.hrtf else None
