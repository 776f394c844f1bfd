"""Routing and calibration: the device and its patch, alignment, bass management and the walk."""

from collections.abc import Mapping, Sequence
from functools import partial

from msgspec.structs import replace
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QSizePolicy, QVBoxLayout, QWidget

from cupola.dsp.levels import to_decibels
from cupola.errors import CupolaError
from cupola.phrases import counted
from cupola.spatial.layouts.layout import MAX_OUTPUTS, Layout, Speaker
from cupola.ui import theme
from cupola.ui.editors.choices import DeviceChoice
from cupola.ui.feature import Command, Offer, Panel, Shell
from cupola.ui.speakers import columns
from cupola.ui.speakers.columns import CROSSOVER, DELAY, RADIUS, TRIM, Column, Entry
from cupola.ui.speakers.patch import Patch, repatched
from cupola.ui.speakers.pink_noise_controls import PinkNoiseControls
from cupola.ui.speakers.table import SpeakerTableView
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.boxes import hbox, scrolling, vbox
from cupola.ui.widgets.controls import button, label, row
from cupola.ui.widgets.number_field import entry
from cupola.ui.widgets.quantity import Quantity

_OFFSET = Quantity("", (-MAX_OUTPUTS, MAX_OUTPUTS), decimals=0)
_UNSCALED = "\nIf these are not metres, open the file with the venue's radius first."


class RoutingPanel(QWidget):
    """The Routing tab. The device and patch belong to this computer, and the rest to the layout."""

    def __init__(self, studio: Studio, shell: Shell) -> None:
        super().__init__()
        self._studio, self._model, self._preferences = studio, studio.speakers, studio.preferences
        self._patch = Patch({})
        self._aligned: dict[int, tuple[float, float]] = {}
        self._bass_hz = CROSSOVER.default
        self.device = DeviceChoice(studio)
        self.rescan_button = self.device.rescan_button()
        self.offset = entry(_OFFSET, "Channel offset", self._shift, 52)
        self.offset.setToolTip("Put every output on the channel of its own number plus this")
        tip = "Put every output on the channel of its own number"
        self.reset_button = button("Reset", partial(self._repatch, {}), tip)
        self.table = SpeakerTableView(studio, self._columns())
        self.warning = label(role="warning", wrap=True)
        self.align = QCheckBox("Align delay and level from distance")
        self.align.setToolTip("Delay the nearer speakers and turn them down, to match the farthest")
        self.alignment = label(role="dim", wrap=True)
        self.bass = QCheckBox("Send to subwoofers below")
        self.bass.setToolTip("Take the bass from the other speakers, and give it to the subwoofers")
        self.crossover = entry(CROSSOVER, "Crossover", lambda hz: self._set_bass(float(hz)), 64)
        self.crossover.setToolTip("The frequency below which the subwoofers take over")
        self.bass_state = label(role="dim", wrap=True)
        self.noise = PinkNoiseControls(studio)
        self._lay_out()

        self.align.clicked.connect(lambda on: self._set("Change alignment", align=on))
        self.bass.clicked.connect(lambda on: self._set_bass(self._bass_hz if on else None))
        studio.pink_noise.started.connect(lambda: shell.present(self))
        for signal in (
            self._model.changed,
            self._preferences.monitor_changed,
            studio.transport.status_changed,
        ):
            signal.connect(self._show)

    def offer(self) -> Offer:
        noise = self._studio.pink_noise
        commands = [
            Command("walk", "Pink-Noise Walk", noise.toggle, "Alt+W", checked=lambda: noise.is_on),
            Command("previous speaker", "Previous Speaker", partial(noise.step, -1), "Alt+Left"),
            Command("next speaker", "Next Speaker", partial(noise.step, 1), "Alt+Right"),
        ]
        gestures = {
            "Type a device channel": "Patch the selected outputs, upwards from it; 0 disconnects",
            "Click a speaker during the walk": "Move the noise there",
            "Esc": "Stop the noise",
        }
        panel = Panel("Routing and Calibration", self, "Alt+3", "speakers")
        return Offer("Routing and calibration", {"Speakers": commands}, gestures, [panel])

    def showEvent(self, event: QShowEvent) -> None:
        self._show()

    def _lay_out(self) -> None:
        device = row(label("Device", "dim"), self.device, self.rescan_button)
        self.device.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        offset = row(label("Offset", "dim"), self.offset, self.reset_button)
        offset.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        wiring = vbox(row(device, offset, spacing=16), self.table, self.warning)
        calibration = {
            "Alignment": [self.align, self.alignment],
            "Bass management": [row(self.bass, self.crossover, None), self.bass_state],
        }
        sides = (_side(calibration), 4), (_side({"Pink-noise walk": [self.noise]}), 5)
        self.setLayout(hbox((wiring, 8), *sides, spacing=20, margins=(8, 8, 12, 6)))

    def _columns(self) -> list[Column]:
        def aligned(heading: str, quantity: Quantity, part: int) -> Column:
            return Column(
                heading,
                84,
                "What alignment adds, on top of the speaker's own trim and delay",
                lambda s: quantity.text(self._aligned.get(s.channel, (0, 0))[part]),
                lambda s: s.distance,
                colour=lambda _: None if self._model.layout.align else theme.FAINT,
            )

        def channel(speaker: Speaker) -> int:
            return self._patch.channels.get(speaker.channel, 0)

        return [
            columns.OUTPUT,
            columns.NAME,
            Column(
                "Device channel",
                104,
                "Type a channel, or 0 for none. Several rows are numbered upwards from it.",
                lambda speaker: str(channel(speaker) or "none"),
                channel,
                self._enter_channels,
                colour=lambda s: theme.WARNING if self._patch.fault(s.channel) else theme.ACCENT,
            ),
            Column(
                "",
                70,
                text=lambda speaker: self._patch.fault(speaker.channel),
                kind="words",
                colour=lambda _: theme.WARNING,
            ),
            aligned("Align delay", DELAY, 1),
            aligned("Align gain", TRIM, 0),
        ]

    def _enter_channels(self, entries: Sequence[Entry]) -> None:
        is_one_text = len({text for _, text in entries}) == 1
        channels = dict(self._patch.channels)
        try:
            for step, (index, text) in enumerate(entries):
                first = 0 if text.strip().lower() in columns.OFF else columns.parse_channel(text)
                channel = first and columns.parse_channel(str(first + step * is_one_text))
                channels[self._model.layout.members[index].channel] = channel
        except CupolaError as error:
            self._warn([str(error)])
        else:
            self._repatch(channels)

    def _shift(self, offset: float) -> None:
        try:
            self._repatch(self._patch.shifted(round(offset)))
        except CupolaError as error:
            self._warn([str(error)])

    def _repatch(self, channels: Mapping[int, int]) -> None:
        patches = repatched(self._preferences.monitor, self._model.layout.name, channels)
        self._preferences.set_monitor(patches=patches)

    def _set_bass(self, hz: float | None) -> None:
        self._set("Change bass management", bass_hz=hz)

    def _set(self, step: str, **fields: object) -> None:
        self._model.edit(step, lambda layout: replace(layout, **fields))

    def _warn(self, sentences: Sequence[str]) -> None:
        self.warning.setText(" ".join(sentences))
        self.warning.setVisible(bool(sentences))

    def _show(self) -> None:
        if not self.isVisible():
            return
        layout, monitor = self._model.layout, self._preferences.monitor
        device = self.device.device
        self._patch = Patch.of(layout, monitor, device.channels if device else None)
        self._warn(self._patch.warnings())
        self.offset.show_value(self._patch.offset or 0)
        if self._patch.offset is None:
            self.offset.show_text("")
        self.reset_button.setEnabled(layout.name in monitor.patches)
        for part in (self.offset, self.align, self.noise):
            part.setEnabled(bool(layout.members))
        self._show_alignment(layout)
        self._show_bass(layout)
        self.table.refresh()

    def _show_alignment(self, layout: Layout) -> None:
        self.align.setChecked(layout.align)
        if not layout.members:
            self.alignment.clear()
            return
        gains, delays_s = replace(layout, align=True).alignment()
        pairs = zip(gains.tolist(), delays_s.tolist(), strict=True)
        self._aligned = {n: (to_decibels(gain), 1000 * s) for n, (gain, s) in enumerate(pairs, 1)}
        farthest = RADIUS.text(max(speaker.distance for speaker in layout.speakers))
        caution = _UNSCALED if layout.is_unscaled else ""
        self.alignment.setText(
            f"Nearer speakers {'are' if layout.align else 'would be'} matched to the farthest, at "
            f"{farthest}.\nThat is up to {DELAY.text(1000 * float(delays_s.max()))} and "
            f"{TRIM.text(to_decibels(float(gains.min())))}.{caution}"
            if delays_s.max() > 5e-6
            else f"All speakers are at {farthest}, so there is nothing to align. "
            "Type their measured distances in the table above."
        )

    def _show_bass(self, layout: Layout) -> None:
        self._bass_hz = layout.bass_hz or self._bass_hz
        self.bass.setChecked(bool(layout.bass_hz))
        self.crossover.show_value(self._bass_hz)
        subwoofers = counted(len(layout.subwoofers), "subwoofer")
        if not layout.subwoofers:
            text = (
                "This layout has no subwoofer, so the speakers keep their bass. "
                "Add one above, or change a speaker's role."
            )
        elif layout.bass_hz:
            text = f"The main speakers' bass goes to {subwoofers}, at 24 dB per octave."
        else:
            text = f"Only LFE sends and direct outs reach the {subwoofers.removeprefix('1 ')}."
        self.bass_state.setText(text)
        self.bass.setEnabled(bool(layout.subwoofers or layout.bass_hz))
        self.crossover.setEnabled(bool(layout.subwoofers))
        is_in_vain = layout.bass_hz and not layout.subwoofers
        theme.set_role(self.bass_state, "warning" if is_in_vain else "dim")


def _side(groups: Mapping[str, Sequence[QWidget]]) -> QWidget:
    """Titled groups in a column, which scrolls if the panel is made small."""
    body = QWidget()
    column = QVBoxLayout(body)
    column.setContentsMargins(0, 4, 0, 0)
    for title, parts in groups.items():
        heading = label(title, size=12, bold=True)
        for part in (heading, *parts):
            column.addWidget(part)
        column.addSpacing(14)
    column.addStretch()
    return scrolling(body)
