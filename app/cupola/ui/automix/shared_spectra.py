"""The tracks' spectra, which the Masking view and the Automix dialog share."""

import threading

from cupola.automix.spectra import MixSpectra, SpectraReader
from cupola.progress import Progress
from cupola.session.model import Session

_POLL_S = 0.05


class SharedReader:
    """Reads spectra on one thread at a time, which holds the `lock`.

    Another thread waits, can be cancelled meanwhile, and finds the work done.
    """

    def __init__(self, lock: threading.Lock) -> None:
        self._reader, self._lock, self._done = SpectraReader(), lock, 0.0

    def read(self, session: Session, progress: Progress) -> MixSpectra:
        def tell(done: float) -> None:
            self._done = done
            progress(done)

        while not self._lock.acquire(timeout=_POLL_S):
            progress(self._done)
        try:
            return self._reader.read(session, tell)
        finally:
            self._done = 0.0
            self._lock.release()
