"""The state of the Decoder tab: what is being evaluated, and the results so far."""

from collections.abc import Sequence
from typing import Any, Literal

from msgspec.structs import replace
from PySide6.QtCore import QObject, QTimer, Signal

from cupola.analysis.decoder_evaluation import (
    Alternative,
    DecoderComparison,
    Envelopment,
    advice_on,
    compare,
    envelopment,
)
from cupola.analysis.weak_spots import WeakSpot, weak_spots
from cupola.errors import CupolaError
from cupola.files.layouts.decoder_cache import is_slow
from cupola.files.layouts.layout_file import load_layout
from cupola.render.output.optimiser import DecoderOptimiser
from cupola.session.model import Session
from cupola.spatial.decoders.decoding import Decoding, Method
from cupola.spatial.decoders.methods import chosen_method, why_unsuitable
from cupola.spatial.layouts.layout import Layout
from cupola.spatial.metrics.advice import Advice
from cupola.spatial.metrics.decoder_maps import Seat
from cupola.ui.state.studio import Studio
from cupola.ui.tasks.latest import LatestByTopic

Against = Method | Decoding | Literal["vbap"] | None
"""A method has the session's own options, and a whole `Decoding` stays as it is."""

_DEBOUNCE_MS = 200


class DecoderModel(QObject):
    """Evaluates the session's decoder in the background, while `is_active`.

    `asked` says that the question has changed. The other signals each bring a part of the answer.
    `spots` are of the tracks of `spots_session`, which may be a few edits behind.
    """

    asked = Signal()
    compared = Signal()
    advised = Signal()
    found_envelopment = Signal()
    found_spots = Signal()

    def __init__(self, studio: Studio, parent: QObject) -> None:
        super().__init__(parent)
        self._studio = studio
        self.is_active = False
        self.layout: Layout | None = None
        self.problem: str | None = None
        self.seat: Seat | None = None
        self.comparison: DecoderComparison | None = None
        self.advice: Sequence[Advice] = ()
        self.envelopment: Envelopment | CupolaError | None = None
        self.spots: Sequence[WeakSpot] = ()
        self.spots_session = Session()
        self.is_optimising = False
        self._against: Against = "optimised"
        self._wants_envelopment = False
        self._worker = LatestByTopic(("maps", "envelopment", "advice", "spots"), self)
        self._worker.answered.connect(self._receive)
        # A design cannot be interrupted, so it has a thread apart, and waits for a drag to rest.
        self._optimiser = DecoderOptimiser()
        self._optimised: tuple[Layout, int, Decoding] | None = None
        self._debounce = QTimer(self, interval=_DEBOUNCE_MS)
        self._debounce.timeout.connect(self._optimise_alternative)
        studio.document.replaced.connect(lambda: self.set_seat(None))
        for signal in (
            studio.document.changed,
            studio.decoders.ready,
            studio.media.changed,
            studio.preferences.monitor_changed,
        ):
            signal.connect(self._ask)

    @property
    def is_busy(self) -> bool:
        return self._worker.is_busy or self.is_optimising or self.awaits_alternative

    @property
    def awaits_alternative(self) -> bool:
        return self._debounce.isActive()

    @property
    def against(self) -> Against:
        """What to compare with: as chosen, unless that is in use or does not suit the layout."""
        against, layout = self._against, self.layout
        if against is None or against == "vbap" or layout is None:
            return against
        in_use = chosen_method(layout, self._studio.document.session.decoding.method)
        method = against.method if isinstance(against, Decoding) else against
        if against == in_use or why_unsuitable(layout, method):
            return "allrad" if in_use == "optimised" else "optimised"
        return against

    @property
    def alternative(self) -> Alternative | None:
        against = self.against
        if against is None or against == "vbap" or isinstance(against, Decoding):
            return against
        return replace(self._studio.document.session.decoding, method=against)

    def set_active(self, is_active: bool) -> None:
        self.is_active = is_active
        self._drop_work()
        self._ask()

    def set_seat(self, seat: Seat | None) -> None:
        self.seat = seat
        self._ask()

    def set_against(self, against: Against) -> None:
        self._against = against
        self._ask()

    def want_envelopment(self, is_wanted: bool) -> None:
        self._wants_envelopment = is_wanted
        self._ask()

    def use_alternative(self) -> None:
        """Swap the decoder in use with the alternative, so that doing it again goes back."""
        document, alternative = self._studio.document, self.alternative
        if self.layout and isinstance(alternative, Decoding):
            was = document.session.decoding
            is_kept = isinstance(self.against, Decoding)
            self._against = was if is_kept else chosen_method(self.layout, was.method)
            document.edit("Change decoder", replace(document.session, decoding=alternative))

    def _ask(self) -> None:
        if not self.is_active:
            return
        session = self._studio.document.session
        try:
            layout = self.layout = load_layout(session.layout)
            self.problem = why_unsuitable(layout, session.decoding.method)
        except CupolaError as error:
            self.layout, self.problem = None, str(error)
        if self.problem:
            self._drop_work()
            self.comparison, self.advice, self.spots, self.envelopment = None, (), (), None
            for signal in (self.asked, self.compared, self.advised, self.found_spots):
                signal.emit()
            return
        playing, alternative = self._studio.decoders.session(), self.alternative
        ask = self._worker.ask
        self.is_optimising = playing.decoding != session.decoding
        self._debounce.stop()
        if isinstance(alternative, Decoding):
            question = layout, session.order, alternative
            if question != self._optimised and is_slow(*question):
                alternative = None
                self._debounce.start()
        ask("maps", compare, layout, session.order, playing.decoding, alternative, self.seat)
        ask("advice", advice_on, layout, session.order, playing.decoding, session.decoding)
        ask("spots", weak_spots, playing)
        if self._wants_envelopment:
            hrtf = self._studio.preferences.monitor.hrtf
            ask("envelopment", envelopment, layout, self.seat, hrtf)
        self.asked.emit()

    def _drop_work(self) -> None:
        self._worker.discard()
        self._debounce.stop()
        self.is_optimising = False

    def _optimise_alternative(self) -> None:
        alternative = self.alternative
        assert self.layout
        assert isinstance(alternative, Decoding)
        session = replace(self._studio.document.session, layout=self.layout, decoding=alternative)
        if self._optimiser.playable(session) is session:
            self._optimised = self.layout, session.order, alternative
            self._ask()

    def _receive(self, topic: str, arguments: tuple[Any, ...], answer: Any) -> None:
        if topic == "envelopment":
            self.envelopment = answer
            self.found_envelopment.emit()
        elif isinstance(answer, CupolaError):
            self.problem = str(answer)
            self.asked.emit()
        elif topic == "maps":
            self.comparison = answer
            self.compared.emit()
        elif topic == "advice":
            self.advice = answer
            self.advised.emit()
        else:
            self.spots_session, self.spots = arguments[0], answer
            self.found_spots.emit()
