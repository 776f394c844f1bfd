"""What holds for the whole session."""

from functools import partial

from msgspec.structs import replace

from cupola.session.values import MAX_SECONDS
from cupola.ui.editors.choices import ORDERS
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import Choice, row
from cupola.ui.widgets.number_field import NumberEntry
from cupola.ui.widgets.quantity import MOMENT, Quantity
from cupola.ui.widgets.section import Section

_RATES = (44_100, 48_000, 88_200, 96_000, 192_000)
_TEMPO_NAMES = {"bpm": "Tempo", "beats_per_bar": "Beats in a bar", "start": "Bar 1 at"}
_TEMPO = {
    "bpm": Quantity("bpm", (10, 999), 120, decimals=2),
    "beats_per_bar": Quantity("beats", (1, 32), 4, decimals=0),
    "start": MOMENT,
}


class SessionSection(Section):
    """The session's order, sample rate, loop range and tempo."""

    def __init__(self, studio: Studio) -> None:
        super().__init__("Session")
        self._document, self._transport = studio.document, studio.transport
        self.order = Choice(ORDERS, lambda order: self._set("Change order", order=order))
        self.add(self.order, "Order", "A higher Ambisonic order is sharper, and has more channels")
        self.rate = Choice((rate, _kilohertz(rate)) for rate in _RATES)
        self.rate.chosen.connect(lambda rate: self._set("Change sample rate", sample_rate=rate))
        self.add(self.rate, "Rate", "Files at other rates are converted as they play")
        self.loop = NumberEntry(MOMENT), NumberEntry(MOMENT)
        for end, entry in enumerate(self.loop):
            entry.setAccessibleName(("Loop start", "Loop end")[end])
            entry.edited.connect(partial(self._set_loop, end))
        self.add(row(*self.loop), "Loop", "From and to. Dragging in the ruler sets it too.")
        tempo = self.tempo = {key: NumberEntry(quantity) for key, quantity in _TEMPO.items()}
        for key, entry in tempo.items():
            entry.setAccessibleName(_TEMPO_NAMES[key])
            entry.edited.connect(partial(self._set_tempo, key))
        tip = "Beats per minute, and beats in a bar. They set the grid, and move no audio."
        self.add(row(tempo["bpm"], tempo["beats_per_bar"]), "Tempo", tip)
        self.add(tempo["start"], "Bar 1 at", "The time at which the first bar begins")

    def show_session(self) -> None:
        session = self._document.session
        self.order.show_value(session.order)
        self.rate.show_value(session.sample_rate, _kilohertz(session.sample_rate))
        for entry, seconds in zip(self.loop, self._range(), strict=True):
            entry.show_value(seconds)
        for key, entry in self.tempo.items():
            entry.show_value(getattr(session.tempo, key))

    def _range(self) -> tuple[float, float]:
        return self._document.session.loop or (0.0, self._transport.end_s)

    def _set_loop(self, end: int, seconds: float, _gesture: object) -> None:
        first, last = self._range()
        if end == 1:
            loop = (first if first < seconds else 0.0, seconds)
        else:  # a start beyond the end takes the range along with it
            loop = (seconds, last if last > seconds else min(seconds + last - first, MAX_SECONDS))
        if loop[0] < loop[1]:
            self._set("Set loop range", loop=loop)

    def _set_tempo(self, key: str, value: float, _gesture: object) -> None:
        change = {key: value if _TEMPO[key].decimals else round(value)}
        self._set("Change tempo", tempo=replace(self._document.session.tempo, **change))

    def _set(self, undo_label: str, **values: object) -> None:
        self._document.edit(undo_label, replace(self._document.session, **values))


def _kilohertz(rate: int) -> str:
    return f"{rate / 1000:g} kHz"
