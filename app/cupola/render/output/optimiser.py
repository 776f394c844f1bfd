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

_Question = tuple[Layout, int, Decoding]


class DecoderOptimiser:
    """Designs in the background, one at a time, and skips what has been overtaken meanwhile."""

    def __init__(self) -> None:
        self._thread: threading.Thread | None = None
        self._done: _Question | None = None
        self._stand_in: tuple[Session, Session] | None = None

    @property
    def is_busy(self) -> bool:
        return self._stand_in is not None

    def playable(self, wanted: Session) -> Session:
        """`wanted` itself, or the same with AllRAD until its own decoder is ready."""
        question = self._open_question(wanted)
        if question is None:
            self._stand_in = None
            return wanted
        if not (self._thread and self._thread.is_alive()):
            self._thread = threading.Thread(target=self._design, args=(question,), daemon=True)
            self._thread.start()
        if self._stand_in is None or self._stand_in[0] is not wanted:
            self._stand_in = wanted, replace(wanted, decoding=replace(question[2], method="allrad"))
        return self._stand_in[1]

    def _open_question(self, session: Session) -> _Question | None:
        if session.decoding.method == "optimised":
            with suppress(CupolaError):  # the caller meets the fault again, and reports it
                question = load_layout(session.layout), session.order, session.decoding
                if question != self._done and is_slow(*question):
                    return question
                self._done = question
        return None

    def _design(self, question: _Question) -> None:
        with suppress(CupolaError):
            decoder_for(*question)
        self._done = question
