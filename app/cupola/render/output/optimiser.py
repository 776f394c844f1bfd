"""Keeps a slow decoder design from holding up the transport or the window."""

import threading
from contextlib import suppress

from msgspec.structs import replace

from cupola.errors import CupolaError
from cupola.files.layouts.decoder_cache import decoder_for, is_slow
from cupola.files.layouts.layout_file import load_layout
from cupola.session.model import Session
from cupola.spatial.decoders.decoding import Decoding
from cupola.spatial.layouts.layout import Layout

_Request = tuple[Layout, int, Decoding]


class DecoderOptimiser:
    """Designs decoders in the background, one at a time, and skips those that are overtaken."""

    def __init__(self) -> None:
        self._thread: threading.Thread | None = None
        self._done: _Request | None = None
        self._stand_in: tuple[Session, Session] | None = None

    @property
    def is_busy(self) -> bool:
        return self._stand_in is not None

    def playable(self, session: Session) -> Session:
        """The session itself, or the same with AllRAD until its own decoder is ready."""
        request = self._pending_request(session)
        if request is None:
            self._stand_in = None
            return session
        if not (self._thread and self._thread.is_alive()):
            self._thread = threading.Thread(target=self._design, args=(request,), daemon=True)
            self._thread.start()
        if self._stand_in is None or self._stand_in[0] is not session:
            allrad = replace(session.decoding, method="allrad")
            self._stand_in = session, replace(session, decoding=allrad)
        return self._stand_in[1]

    def _pending_request(self, session: Session) -> _Request | None:
        if session.decoding.method == "optimised":
            with suppress(CupolaError):  # the caller meets the fault again, and reports it
                request = load_layout(session.layout), session.order, session.decoding
                if request != self._done and is_slow(*request):
                    return request
                self._done = request
        return None

    def _design(self, request: _Request) -> None:
        with suppress(CupolaError):
            decoder_for(*request)
        self._done = request
