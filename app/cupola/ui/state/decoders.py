"""Keeps the design of an optimised decoder off the window's thread."""

from PySide6.QtCore import QObject, QTimer, Signal

from cupola.render.output.optimiser import DecoderOptimiser
from cupola.session.model import Session
from cupola.ui.state.document import Document

_POLL_MS = 100


class Decoders(QObject):
    """A view that decodes on the window's thread does so with `session()`, and again on `ready`."""

    ready = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._optimiser = DecoderOptimiser()
        self._waiting = QTimer(self, interval=_POLL_MS)
        self._waiting.timeout.connect(self._poll)

    @property
    def is_busy(self) -> bool:
        return self._waiting.isActive()

    def session(self) -> Session:
        """The open session, with AllRAD standing in until its own decoder is ready."""
        session = self._optimiser.playable(self._document.session)
        if self._optimiser.is_busy and not self.is_busy:
            self._waiting.start()
        return session

    def close(self) -> None:
        self._waiting.stop()

    def _poll(self) -> None:
        self.session()
        if not self._optimiser.is_busy:
            self._waiting.stop()
            self.ready.emit()
