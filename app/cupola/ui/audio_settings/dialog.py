"""The device and its buffer, and all that headphones need: their outputs, ears and EQ."""

from functools import lru_cache, partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QLabel, QWidget

from cupola.arrays import Floats, Samples
from cupola.bundle import DEFAULT_HRTF
from cupola.dsp.inverse import correction_db
from cupola.errors import FileError
from cupola.files.disk.stamp import Stamp, stamp_of
from cupola.files.headphones.headphone_eq import read_headphone_eq
from cupola.files.headphones.sofa import read_sofa
from cupola.files.settings import Monitor
from cupola.live.messages import Status
from cupola.phrases import with_minus
from cupola.spatial.coordinates import to_angles
from cupola.spatial.layouts.layout import MAX_OUTPUTS
from cupola.ui import theme
from cupola.ui.dialogs.live_dialog import LiveDialog, say
from cupola.ui.dialogs.prompts import AUDIO_FILES, choose_file, file_filter, showing_errors
from cupola.ui.editors.choices import DeviceChoice
from cupola.ui.feature import Command, Offer
from cupola.ui.state.preferences import Preferences
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import Choice, label, row, tick_box
from cupola.ui.widgets.frequency_plot import HIGHEST_HZ, LOWEST_HZ, FrequencyPlot

_BUFFERS = [(ms, f"{ms:g} ms") for ms in (10.0, 20.0, 40.0, 80.0, 160.0)]
_EQ_KINDS = ((False, "A correction: apply it"), (True, "A measurement: invert it"))
_BROWSE = object()
_UNCHANGED = "The headphones stay as they were."
_CURVE_RATE = 48_000
_HERTZ = np.geomspace(LOWEST_HZ, HIGHEST_HZ, 300)
_LABELS = {12.0: "+12", 6.0: "+6", 0.0: "0 dB", -6.0: "−6", -12.0: "−12"}


def use_hrtf(parent: QWidget, preferences: Preferences, path: Path) -> None:
    with showing_errors(parent, _UNCHANGED):
        _contents(path, stamp_of(path))
        preferences.set_monitor(hrtf=str(path.absolute()))


class AudioSettingsDialog(LiveDialog):
    """The Audio Settings dialog. It reads the files that it describes only while it is open."""

    def __init__(self, studio: Studio, parent: QWidget) -> None:
        super().__init__("Audio Settings", parent)
        self._preferences, self._transport = studio.preferences, studio.transport
        set_monitor = self._preferences.set_monitor
        self.device, self.buffer = DeviceChoice(studio), Choice(_BUFFERS)
        self.device.setMinimumWidth(400)
        self.ears = Choice(), Choice()
        self.virtual = tick_box(
            "Hear the layout through virtual speakers",
            lambda is_on: set_monitor(virtual_speakers=is_on),
            "The mix is decoded to the session's speakers, and those are played on the headphones",
        )
        self.hrtf, self.eq, self.eq_kind = Choice(), Choice(), Choice(_EQ_KINDS)
        self.eq_kind.setFixedWidth(200)
        self.curve = HeadphoneCurve()
        self.state, self.hrtf_line, self.eq_line = _two_lines(), _two_lines(), _two_lines()
        self.hrtf_warning = label(role="warning", wrap=True)
        self.hrtf_line.setMaximumHeight(self.hrtf_line.minimumHeight())
        self._lay_out()

        self.buffer.chosen.connect(lambda ms: set_monitor(buffer_ms=ms))
        for ear, choice in enumerate(self.ears):
            choice.chosen.connect(partial(self._choose_channel, ear))
        self.hrtf.chosen.connect(self._choose_hrtf)
        self.eq.chosen.connect(self._choose_eq)
        self.eq_kind.chosen.connect(lambda inverse: set_monitor(headphone_eq_inverse=inverse))
        self._preferences.monitor_changed.connect(self._show)
        self._transport.status_changed.connect(self._show)

    def offer(self) -> Offer:
        command = Command("audio", "Audio Settings…", self.present, "Ctrl+P", "cog-outline")
        return Offer("Audio Settings", {"File": [command]})

    def showEvent(self, event: QEvent) -> None:
        self._show()

    def _lay_out(self) -> None:
        left, right = self.ears
        for choice, tip in (
            (self.buffer, "A longer one has fewer dropouts, and answers later"),
            (left, "The device's channel for the left ear"),
            (right, "The device's channel for the right ear"),
            (self.hrtf, "The measured head that you listen through"),
            (self.eq, "An impulse response that evens out your headphones"),
            (self.eq_kind, "Whether the file is the correction, or the headphones' own response"),
        ):
            choice.setToolTip(tip)
        self.add_heading("Output")
        self.form.addRow("Device", row(self.device, self.device.rescan_button()))
        self.form.addRow("Buffer", self.buffer)
        self.form.addRow("", self.state)
        self.add_heading("Headphones")
        self.form.addRow(
            "Outputs", row(label("Left", "dim"), left, label("  Right", "dim"), right, None)
        )
        self.form.addRow("Speakers", self.virtual)
        self.form.addRow("HRTF", self.hrtf)
        self.form.addRow("", self.hrtf_line)
        self.form.addRow("", self.hrtf_warning)
        self.form.addRow("EQ", row(self.eq, self.eq_kind))
        self.form.addRow("", self.eq_line)
        self.form.addRow("", self.curve)
        self.add_close_button()

    def _choose_channel(self, ear: int, channel: int) -> None:
        """Set an ear's channel. Taking the other ear's swaps the two."""
        channels = list(self._preferences.monitor.headphone_channels)
        if channels[1 - ear] == channel:
            channels[1 - ear] = channels[ear]
        channels[ear] = channel
        self._preferences.set_monitor(headphone_channels=tuple(channels))

    def _choose_hrtf(self, choice: object) -> None:
        folder = _folder(self._preferences.monitor.hrtf)
        if choice is not _BROWSE:
            self._preferences.set_monitor(hrtf=choice)
        elif path := choose_file(self, "Choose an HRTF", folder, file_filter("SOFA", [".sofa"])):
            use_hrtf(self, self._preferences, path)
        self._show()

    def _choose_eq(self, choice: object) -> None:
        monitor = self._preferences.monitor
        folder = _folder(monitor.headphone_eq)
        if choice is not _BROWSE:
            self._preferences.set_monitor(headphone_eq=choice)
        elif path := choose_file(self, "Choose an Impulse Response", folder, AUDIO_FILES):
            with showing_errors(self, _UNCHANGED):
                _equaliser(path, stamp_of(path), monitor.headphone_eq_inverse)
                self._preferences.set_monitor(headphone_eq=str(path.absolute()))
        self._show()

    def _show(self) -> None:
        if self.isVisible():
            monitor, status = self._preferences.monitor, self._transport.status
            self._show_device(monitor, status)
            self.virtual.setChecked(monitor.virtual_speakers)
            self._show_hrtf(monitor)
            self._show_eq(monitor)

    def _show_device(self, monitor: Monitor, status: Status | None) -> None:
        self.buffer.show_value(monitor.buffer_ms, f"{monitor.buffer_ms:g} ms")
        device = self.device.device
        count = min(max(device.channels if device else 2, 2), MAX_OUTPUTS)
        for choice, channel in zip(self.ears, monitor.headphone_channels, strict=True):
            choice.set_options((number, str(number)) for number in range(1, count + 1))
            choice.show_value(channel, str(channel or "None"))
        if status is None:
            say(self.state, "Looking for devices…")
        elif status.problem:
            say(self.state, status.problem.message, is_fault=True)
        else:
            left, right = monitor.headphone_channels
            on_speakers = monitor.target == "speakers"
            outputs = f"1 to {status.channels}" if on_speakers else f"{left} and {right}"
            say(
                self.state,
                f"Playing on outputs {outputs} at {status.rate / 1000:g} kHz, "
                f"{1000 * status.latency_s:.0f} ms behind the controls. "
                "If there are dropouts, choose a longer buffer.",
            )

    def _show_hrtf(self, monitor: Monitor) -> None:
        _show_file(self.hrtf, monitor.hrtf, "MIT KEMAR (built in)", "SOFA file…")
        path = Path(monitor.hrtf or DEFAULT_HRTF)
        try:
            contents, notes = _contents(path, stamp_of(path))
            say(self.hrtf_line, contents)
        except FileError as error:
            notes = ""
            say(self.hrtf_line, f"{path.name}: {error.cause}.", is_fault=True)
        self.hrtf_warning.setText(notes)
        self.form.setRowVisible(self.hrtf_warning, bool(notes))

    def _show_eq(self, monitor: Monitor) -> None:
        _show_file(self.eq, monitor.headphone_eq, "None", "Impulse response…")
        self.eq_kind.show_value(monitor.headphone_eq_inverse)
        self.eq_kind.setEnabled(bool(monitor.headphone_eq))
        taps, fault = None, ""
        if monitor.headphone_eq:
            path = Path(monitor.headphone_eq)
            try:
                taps = _equaliser(path, stamp_of(path), monitor.headphone_eq_inverse)
            except FileError as error:
                fault = f"{path.name}: {error.cause}."
        say(self.eq_line, fault, is_fault=True)
        self.form.setRowVisible(self.eq_line, bool(fault))
        self.curve.show_taps(taps)


def _two_lines() -> QLabel:
    """A label that keeps room for two lines, so that the rows below it stand still."""
    made = label(role="dim", wrap=True)
    made.setAlignment(Qt.AlignmentFlag.AlignTop)
    made.setMinimumSize(100, 2 * made.fontMetrics().lineSpacing() + 2)
    return made


def _folder(file: str | None) -> Path | str:
    return Path(file).parent if file else ""


def _show_file(choice: Choice, file: str | None, without: str, browse: str) -> None:
    own = [(file, Path(file).name)] if file else []
    choice.show_options([(None, without), *own, (_BROWSE, browse)], file)


@lru_cache(maxsize=8)
def _contents(path: Path, _stamp: Stamp) -> tuple[str, str]:
    """A description of a SOFA file, and the warnings about it."""
    hrirs = read_sofa(path)
    count, _, taps = hrirs.responses.shape
    elevations = to_angles(hrirs.directions)[1]
    lowest, highest = (with_minus(f"{round(e)}°") for e in (elevations.min(), elevations.max()))
    delays = ", with their delays apart" if hrirs.delays_s.any() else ""
    text = (
        f"{count} directions, at elevations from {lowest} to {highest}. "
        f"{taps} taps at {hrirs.rate / 1000:g} kHz{delays}."
    )
    if elevations.min() > -60 or elevations.max() < 60:
        text += " Other directions borrow from the nearest."
    return text, " ".join(hrirs.notes)


@lru_cache(maxsize=4)
def _equaliser(path: Path, _stamp: Stamp, is_measured: bool) -> Samples:
    return read_headphone_eq(path, _CURVE_RATE, is_measured)


class HeadphoneCurve(FrequencyPlot):
    """The headphone EQ's response. `gains_db` has a row per ear, one if they match, or none."""

    def __init__(self) -> None:
        super().__init__(-16, 16, _LABELS)
        self.gains_db: Floats = np.zeros((0, len(_HERTZ)))
        self.setMinimumHeight(130)

    def show_taps(self, taps: Samples | None) -> None:
        if taps is None:
            self.gains_db = self.gains_db[:0]
        else:
            distinct = taps[:1] if np.array_equal(*taps) else taps
            self.gains_db = correction_db(distinct, _CURVE_RATE, _HERTZ)
        self.update()

    def paint_contents(self, painter: QPainter) -> None:
        if not len(self.gains_db):
            painter.setFont(theme.font(12))
            words = "Choose an impulse response for your headphones.\n"
            painter.drawText(self.area, Qt.AlignmentFlag.AlignCenter, words)
        for ear, gains_db in enumerate(self.gains_db):
            self.paint_curve(painter, _HERTZ, gains_db, (theme.ACCENT, theme.ERROR)[ear], 1.5)
            if len(self.gains_db) == 2:
                corner = self.area.adjusted(6 + 30 * ear, 0, 0, 0)
                painter.drawText(corner, Qt.AlignmentFlag.AlignLeft, ("Left", "Right")[ear])
