"""Finds the sound at the playhead in a bed, and turns the bed to put it somewhere else."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from cupola.arrays import Floats
from cupola.microphones.localisation import AMBIGUOUS_DB, Localisation
from cupola.session.beds.rotation import turned_to
from cupola.session.edits import with_tracks
from cupola.spatial.coordinates import to_angles
from cupola.ui import theme
from cupola.ui.dialogs.live_dialog import say
from cupola.ui.microphones.bed_dialog import NO_BED, BedDialog
from cupola.ui.microphones.plots import AzimuthPlot, ResponseMap
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import button, label, row, tick_box
from cupola.ui.widgets.number_field import NumberEntry, entry
from cupola.ui.widgets.quantity import AZIMUTH, ELEVATION, GAIN
from cupola.ui.widgets.sphere_map import MapMarker


class LocateDialog(BedDialog):
    """Lists a bed's peaks. Directions are as heard in the room, so the plots turn with the bed."""

    beam_wanted = Signal(object)

    def __init__(self, studio: Studio, parent: QWidget) -> None:
        super().__init__("Locate a Sound", studio, parent)
        self._target = {"azimuth": 0.0, "elevation": 0.0}
        self.map, self.cut, self.peaks = ResponseMap(), AzimuthPlot(), QTreeWidget()
        self.peaks.setHeaderLabels(["Peak", "Azimuth", "Elevation", "Level"])
        self.peaks.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.peaks.setRootIsDecorated(False)
        self.peaks.setFixedHeight(100)
        self.peaks.setToolTip("Choose the sound that you mean")
        self.peaks.currentItemChanged.connect(self._show_choice)
        self.map.marker_clicked.connect(self._choose)
        self.azimuth, self.elevation = self._entry("azimuth"), self._entry("elevation")
        tip = "Also tilt the bed. Otherwise its horizon stays level."
        self.tilt = tick_box("and elevation", self.elevation.setEnabled, tip)
        self.elevation.setEnabled(False)
        self.again_button = button(
            "At the Playhead", self.locate_at_playhead, "Locate again (Shift+L)", "crosshairs-gps"
        )
        self.turn_button = button(
            "Turn the Bed", self._turn, "Put the chosen peak at this direction", "rotate-left"
        )
        self.beam_button = button("Extract a Beam…", self._beam, "Make the chosen peak a source")
        close = button("Close", self.reject, "Close (Esc)")
        for part in (
            row(self.heading, None, self.again_button),
            *(self.map, self.cut, self.peaks, self.remarks),
            row(label("Put it at azimuth"), self.azimuth, self.tilt, self.elevation, None),
            row(self.turn_button, self.beam_button, None, close),
        ):
            self.form.addRow(part)

    def present(self) -> None:
        super().present()
        self.peaks.setFocus()
        self.locate_at_playhead()

    def show_localisation(self, localisation: Localisation) -> None:
        self.selection = self.selection and self.selection.at_onset(localisation)
        super().show_localisation(localisation)

    def refresh(self) -> None:
        super().refresh()
        report = self.localisation.report if self.localisation else None
        chosen = self._chosen
        self.peaks.clear()
        for number, peak in enumerate(report.peaks if report else ()):
            azimuth, elevation = self._heard_at(number)
            texts = AZIMUTH.text(azimuth), ELEVATION.text(elevation), GAIN.text(peak.level_db)
            self.peaks.addTopLevelItem(item := QTreeWidgetItem([str(number + 1), *texts]))
            if number and peak.level_db >= -AMBIGUOUS_DB:
                item.setForeground(3, theme.WARNING)
        self._choose(chosen)
        self._show_choice()
        for each in (self.turn_button, self.beam_button):
            each.setEnabled(report is not None)
        if report and report.warnings:
            say(self.remarks, " ".join(report.warnings), True)
        elif report:
            how = "A steady sound" if report.onset_s is None else "The sound's first arrival"
            flat = " The recording has no height here." * report.horizontal
            say(self.remarks, f"{how}, heard at order {report.order}.{flat}")
        else:
            waiting = "Listening…" if self.selection else NO_BED
            say(self.remarks, self.fault or waiting, bool(self.fault))

    @property
    def _chosen(self) -> int:
        return max(self.peaks.currentIndex().row(), 0)

    @property
    def _directions(self) -> Floats:
        assert self.localisation
        return self.localisation.location.directions

    def _heard_at(self, peak: int) -> tuple[float, float]:
        azimuth, elevation = to_angles(self._directions[peak] @ self.axes)
        return float(azimuth), float(elevation)

    def _entry(self, name: str) -> NumberEntry:
        def store(value: float) -> None:
            self._target[name] = value
            made.show_value(value)

        made = entry(AZIMUTH if name == "azimuth" else ELEVATION, f"The {name} to put it at", store)
        made.show_value(0.0)
        return made

    def _choose(self, peak: int) -> None:
        if item := self.peaks.topLevelItem(peak):
            self.peaks.setCurrentItem(item)

    def _show_choice(self) -> None:
        location, axes, chosen = self.location, self.axes, self._chosen
        markers = []
        for peak, direction in enumerate(location.directions if location else ()):
            colour = theme.ACCENT if peak == chosen else theme.DIM
            markers.append(MapMarker(direction @ axes, colour, "ring", str(peak + 1), key=peak))
        self.map.set_markers(markers)
        self.cut.show_cut(location, axes, self._heard_at(chosen)[1] if location else 0.0)

    def _turn(self) -> None:
        for field in (self.azimuth, self.elevation):
            field.commit()
        self.document.interrupting.emit()  # which may finish off a recording
        if self.selection and (index := self.index) is not None:
            session, target = self.document.session, self._target
            turned = turned_to(
                session.tracks[index],
                self._directions[self._chosen],
                self.selection.seconds,
                target["azimuth"],
                target["elevation"] if self.tilt.isChecked() else None,
            )
            self.document.edit("Turn bed", with_tracks(session, {index: turned}))

    def _beam(self) -> None:
        if self.selection and (index := self.index) is not None:
            self.document.select([index])
            self.studio.transport.seek(self.selection.seconds)
            self.accept()
            self.beam_wanted.emit(tuple(round(angle, 1) for angle in self._heard_at(self._chosen)))
