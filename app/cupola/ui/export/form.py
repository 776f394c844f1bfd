"""The choices for one target of an export."""

from collections.abc import Callable, Iterable

from msgspec.structs import replace
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from cupola.files.channels.masks import mask_of
from cupola.session.delivery import (
    AMBISONIC_KINDS,
    MAX_FUMA_ORDER,
    VIDEO_FORMATS,
    VIDEO_KINDS,
    VIDEO_RATE,
    Delivery,
    FileFormat,
)
from cupola.spatial.decoders.decoding import Method
from cupola.spatial.decoders.methods import DESCRIPTIONS, suitable_methods
from cupola.spatial.layouts.layout import Layout
from cupola.ui.editors.choices import ORDERS, OWN, LayoutChoice
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import Choice, row
from cupola.ui.widgets.number_field import NumberEntry, entry
from cupola.ui.widgets.quantity import Quantity

_KINDS = (
    ("ambix", "Ambisonics, AmbiX"),
    ("n3d", "Ambisonics, N3D"),
    ("fuma", "Ambisonics, FuMa"),
    ("binaural", "Binaural, for headphones"),
    ("speakers", "Speaker feeds"),
    ("stereo", "Stereo"),
    ("adm", "ADM, with objects and beds"),
)
_STEMS = (("track", "by track"), ("group", "by group"))
_ROOMS = (
    (False, "Wet: each stem with its own reverberation"),
    (True, "Apart: a stem for each room"),
)
_DEPTHS = ((32, "32-bit float"), (24, "24-bit, dithered"), (16, "16-bit, dithered"))
_RATES = (44_100, 48_000, 88_200, 96_000, 176_400, 192_000)
_LOUDNESS = Quantity("LUFS", (-60, 0), -23)
_TRUE_PEAK = Quantity("dBTP", (-60, 0), -1, step=0.5, other_units={"db": 1})
_HEAD_LOCKED_TIP = (
    "Head-locked tracks go to two more channels, and not into the sound field.\n"
    "With FuMa, those are a file of their own."
)
_WAV_ORDER_TIP = (
    "The rear pair before the side pair, with a channel mask, as players expect.\n"
    "Otherwise channel k is output k, and the file has no mask."
)


def file_formats(delivery: Delivery) -> list[FileFormat]:
    """The file types that a target can have, with the usual one first."""
    if delivery.to == "adm":
        return ["wav"]
    others: list[FileFormat] = ["wav", "caf", "flac", "w64", "rf64"]
    if delivery.to in VIDEO_KINDS:
        return [*others, *VIDEO_FORMATS]
    return ["amb", *others] if delivery.to == "fuma" else others


def format_of(delivery: Delivery) -> FileFormat:
    return delivery.format or file_formats(delivery)[0]


def is_integer_pcm(delivery: Delivery) -> bool:
    return delivery.to == "adm" or delivery.format in ("flac", "mov")


class TargetForm(QWidget):
    """One target's form. It shows what it is told, and `edited` gives the changed target."""

    edited = Signal(object)

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio = studio
        self._delivery = Delivery()
        self.target = self._choice("to", "What the file's channels are", _KINDS)
        tip = "A higher Ambisonic order is sharper, and has more channels"
        self.order = self._choice("order", tip, ORDERS)
        tip = "The layout and its decoder, as heard from the best seat"
        self.virtual = self._box("Through virtual speakers", "virtual_speakers", tip)
        self.head_locked = self._box("With head-locked stereo", "head_locked", _HEAD_LOCKED_TIP)
        self.speakers = LayoutChoice()
        self.speakers.setToolTip("The speakers that the channels are for")
        self.speakers.chosen.connect(lambda key: self._set(layout=None if key is OWN else key))
        tip = "How the sound field is turned into the speakers' feeds"
        self.decoder = self._choice("decoder", tip)
        self.master = self._box("Master", "master", "Write the whole mix")
        tip = "Write its parts, each by itself"
        self.stems = self._box("Stems", "stems", tip, lambda: self.stems_by.value)
        self.stems_by = self._choice("stems", "What goes into one stem", _STEMS)
        self.rooms = self._choice("rooms_apart", "Either way, the stems sum to the master", _ROOMS)
        tip = "Write each channel to a file of its own"
        self.mono_files = self._box("A mono file for each", "mono_files", tip)
        self.wav_order = self._box("In WAV order", "wav_order", _WAV_ORDER_TIP)
        tip = "AmbiX and binaural sound can also go into the session's video"
        self.format = self._choice("format", tip)
        self.bits = self._choice("bits", "How the samples are stored")
        self.rate = self._choice("sample_rate", "The file's sample rate")
        tip = "Turn it up or down to a loudness"
        self.to_loudness, self.loudness = self._level("Loudness", "loudness_lufs", tip, _LOUDNESS)
        self.loudness.setToolTip("The integrated loudness that is wanted")
        tip = "With a loudness too, this is a ceiling. Nothing is limited."
        self.to_peak, self.peak = self._level("True peak", "true_peak_db", tip, _TRUE_PEAK)
        self.peak.setToolTip("The true peak that is wanted")
        self.stems_by.setMinimumContentsLength(8)
        self.bits.setMinimumContentsLength(12)
        self.format.setMinimumContentsLength(8)
        self._writing = row(self.master, self.stems, self.stems_by, None, spacing=12)
        self._channels = row(self.mono_files, self.wav_order, None, spacing=12)
        self._levels = row(self.to_loudness, self.loudness, None, self.to_peak, self.peak)
        form = self._form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        for name, part in (
            ("Format", self.target),
            ("Order", self.order),
            ("", self.virtual),
            ("", self.head_locked),
            ("Layout", self.speakers),
            ("Decoder", self.decoder),
            ("Write", self._writing),
            ("Rooms", self.rooms),
            ("Channels", self._channels),
            ("File type", row(self.format, self.bits, self.rate)),
            ("Normalise", self._levels),
        ):
            form.addRow(name, part)

    def show_delivery(self, delivery: Delivery) -> None:
        self._delivery, session, kind = delivery, self._studio.document.session, delivery.to
        orders = ORDERS[:MAX_FUMA_ORDER] if kind == "fuma" else ORDERS
        if delivery.is_video and kind == "ambix":
            orders = ORDERS[:1]
        is_plain = kind != "adm" and not delivery.is_video
        self.target.show_value(kind)
        self.order.show_options(orders, delivery.order_in(session))
        self._show_speakers(delivery)
        self.stems_by.setEnabled(bool(delivery.stems))
        self.stems_by.show_value(delivery.stems or self.stems_by.value)
        self.rooms.show_value(delivery.rooms_apart)
        self._show_encoding(delivery)
        for box, value in (
            (self.virtual, delivery.virtual_speakers),
            (self.head_locked, delivery.head_locked),
            (self.master, delivery.master),
            (self.stems, delivery.stems),
            (self.mono_files, delivery.mono_files),
            (self.wav_order, delivery.wav_order),
        ):
            box.setChecked(bool(value))
        for box, field, level in (
            (self.to_loudness, self.loudness, delivery.loudness_lufs),
            (self.to_peak, self.peak, delivery.true_peak_db),
        ):
            box.setChecked(level is not None)
            field.setEnabled(level is not None)
            field.show_value(field.quantity.default if level is None else level)
        for part, is_shown in (
            (self.order, kind != "stereo"),
            (self.virtual, kind == "binaural"),
            (self.head_locked, kind in AMBISONIC_KINDS and is_plain),
            (self.speakers, delivery.uses_speakers),
            (self.decoder, delivery.uses_speakers),
            (self.rooms, bool(delivery.stems and session.rooms)),
            (self._writing, is_plain),
            (self._channels, is_plain),
            (self._levels, kind != "adm"),
        ):
            self._form.setRowVisible(part, is_shown)

    def layout_of(self, delivery: Delivery) -> Layout | None:
        """The target's layout, or None if its file cannot be read."""
        found = self._studio.media.layout(delivery.layout or self._studio.document.session.layout)
        return found if isinstance(found, Layout) else None

    def _show_speakers(self, delivery: Delivery) -> None:
        session = self._studio.document.session
        self.speakers.show_layout(session.layout)
        if isinstance(delivery.layout, Layout):
            self.speakers.show_value(delivery.layout, delivery.layout.name)
        elif delivery.layout:
            self.speakers.show_value(delivery.layout)
        methods = self._methods(delivery)
        wanted = delivery.decoder or session.decoding.method
        self.decoder.set_options((method, DESCRIPTIONS[method][0]) for method in methods)
        self.decoder.show_value(wanted, DESCRIPTIONS[wanted][0])
        self.wav_order.setVisible(self._has_other_order(delivery))

    def _show_encoding(self, delivery: Delivery) -> None:
        formats, own = file_formats(delivery), self._studio.document.session.sample_rate
        self.format.set_options(
            (name, name.upper() + " video" * (name in VIDEO_FORMATS)) for name in formats
        )
        self.format.show_value(format_of(delivery))
        depths = _DEPTHS[is_integer_pcm(delivery) :]
        is_plain = delivery.to == "adm"
        self.bits.set_options((n, f"{n}-bit" if is_plain else text) for n, text in depths)
        self.bits.show_value(delivery.bits or depths[0][0])
        rate = delivery.sample_rate or (VIDEO_RATE if delivery.is_video else own)
        self.rate.set_options((n, f"{n / 1000:g} kHz") for n in sorted({*_RATES, own, rate}))
        self.rate.show_value(rate)
        if is_fixed := delivery.format == "mp4":
            self.bits.set_options([(32, "Opus" if delivery.to == "ambix" else "AAC")])
        for choice in (self.bits, self.rate):
            choice.setEnabled(not is_fixed)

    def _methods(self, delivery: Delivery) -> tuple[Method, ...]:
        layout = self.layout_of(delivery)
        return tuple(suitable_methods(layout)) if layout else ("auto",)

    def _has_other_order(self, delivery: Delivery) -> bool:
        is_open = not delivery.mono_files and delivery.format in (None, "wav", "rf64")
        layout = self.layout_of(delivery) if delivery.to == "speakers" and is_open else None
        return bool(layout and (mask := mask_of(layout)) and not mask.keeps_order)

    def _set(self, **values: object) -> None:
        self.edited.emit(self.possible(replace(self._delivery, **values)))

    def possible(self, wanted: Delivery) -> Delivery:
        """The target without what its other choices rule out, so no hidden control acts."""
        if wanted.to == "adm":
            wanted = Delivery(
                to="adm", order=wanted.order, bits=wanted.bits, sample_rate=wanted.sample_rate
            )
        if wanted.format not in file_formats(wanted):
            wanted = replace(wanted, format=None)
        if wanted.is_video:
            wanted = replace(wanted, master=True, stems=None, mono_files=False, head_locked=False)
            wanted = replace(wanted, order=None if wanted.to == "ambix" else wanted.order)
        if wanted.format == "mp4":
            wanted = replace(wanted, bits=None, sample_rate=None)
        method = wanted.decoder or self._studio.document.session.decoding.method
        is_too_high = wanted.to == "fuma" and (wanted.order or 0) > MAX_FUMA_ORDER
        return replace(
            wanted,
            order=None if is_too_high or wanted.to == "stereo" else wanted.order,
            layout=wanted.layout if wanted.uses_speakers else None,
            decoder=wanted.decoder if method in self._methods(wanted) else "auto",
            head_locked=wanted.head_locked and wanted.to in AMBISONIC_KINDS,
            rooms_apart=wanted.rooms_apart and bool(wanted.stems),
            wav_order=wanted.wav_order and self._has_other_order(wanted),
            bits=None if wanted.bits == 32 else wanted.bits,
        )

    def _choice(self, field: str, tip: str, options: Iterable[tuple[object, str]] = ()) -> Choice:
        return Choice(options, lambda value: self._set(**{field: value}), tip=tip)

    def _box(
        self, text: str, field: str, tip: str, value: Callable[[], object] | None = None
    ) -> QCheckBox:
        """A check box for a field. With a `value`, the field is that or None."""
        box = QCheckBox(text)
        box.setToolTip(tip)
        box.clicked.connect(
            lambda on: self._set(**{field: on if value is None else value() if on else None})
        )
        return box

    def _level(
        self, text: str, field: str, tip: str, quantity: Quantity
    ) -> tuple[QCheckBox, NumberEntry]:
        level = entry(quantity, text, lambda value: self._set(**{field: value}), 88)
        return self._box(text, field, tip, lambda: float(quantity.default)), level
