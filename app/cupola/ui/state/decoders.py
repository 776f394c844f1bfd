"""Keeps the design of an optimised decoder off the window's thread."""

from PySide6.QtCore import QObject, QTimer, Signal

from cupola.render.output.optimiser import DecoderOptimiser
from cupola.session.model import Session
from cupola.ui.state.document import Document

_POLL_MS = 100


class Decoders(QObject):
    """Gives views a session that is quick to decode. They ask `session()` again on `ready`."""

    ready = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        # Not a Worker: a design cannot be interrupted, and closing must not wait for it. The
        # optimiser, which the engine uses too, has a daemon thread that holds nothing of Qt's.
        self._optimiser = DecoderOptimiser()
        self._polling = QTimer(self, interval=_POLL_MS)
        self._polling.timeout.connect(self._poll)

    def session(self) -> Session:
        """The open session, with AllRAD standing in until its own decoder is ready."""
        session = self._optimiser.playable(self._document.session)
        if self._optimiser.is_busy and not self._polling.isActive():
            self._polling.start()
        return session

    def close(self) -> None:
        self._polling.stop()

    def _poll(self) -> None:
        self.session()
        if not self._optimiser.is_busy:
            self._polling.stop()
            self.ready.emit()
