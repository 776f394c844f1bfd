"""Sets up an orbit, a spiral, a fly-by or a wander, while it is heard and seen."""

from collections.abc import Sequence
from dataclasses import fields, replace
from functools import partial
from typing import Any

from PySide6.QtCore import QPoint, QSignalBlocker, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QFormLayout, QLayout, QWidget

from cupola.session.automation.curves import PLACE, value_at
from cupola.session.automation.generators import FlyBy, Generator, Orbit, Spiral, Wander, generated
from cupola.session.automation.trajectories import Span, span_from
from cupola.session.automation.waypoints import free_parameters
from cupola.session.model import Session
from cupola.spatial.coordinates import wrapped
from cupola.ui import theme
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import button, label, row
from cupola.ui.widgets.number_field import NumberEntry, NumberField
from cupola.ui.widgets.quantity import DISTANCE, ELEVATION, MOMENT, PARAMETERS, TIME, Quantity

KINDS: dict[str, type[Generator]] = {
    "Orbit": Orbit, "Spiral": Spiral, "Fly-by": FlyBy, "Wander": Wander,
}  # fmt: skip

_DEFAULT_S = 8.0
_ARC = replace(ELEVATION, limits=(0, 180))
_NUMBERS = {
    **{str(parameter): PARAMETERS[parameter] for parameter in PLACE},
    "end_elevation": ("End elevation", replace(ELEVATION, default=Spiral.end_elevation)),
    "end_distance": ("End distance", DISTANCE),
    "turns": ("Turns", Quantity("", (0.05, 200), 1, (0.25, 1, 2, 4, 8, 16), 2, 0.25)),
    "tilt": ("Tilt", ELEVATION),
    "length": ("Length", replace(DISTANCE, limits=(0.1, 1000), default=FlyBy.length,
                                 stops=(1, 4, 8, 20, 60, 200), decimals=1, step=1)),
    "sideways": ("Sideways", replace(_ARC, default=Wander.sideways)),
    "upwards": ("Up and down", replace(_ARC, limits=(0, 90), default=Wander.upwards)),
    "outwards": ("In and out", replace(DISTANCE, default=Wander.outwards)),
    "pace": ("Turns every", replace(TIME, limits=(0.2, 600), default=Wander.pace,
                                    stops=(0.2, 1, 2, 4, 16), decimals=2)),
    "seed": ("Seed", Quantity("", (0, 999_999), Wander.seed, (1, 100), 0)),
}  # fmt: skip
_SWITCHES = {"clockwise": "Clockwise, seen from above", "doppler": "Doppler"}
_TIPS = {
    "Orbit": "Circle the listener",
    "Spiral": "Circle while the height and the distance change",
    "Fly-by": "Pass in a straight line",
    "Wander": "Drift about at random",
    "azimuth": "0° is in front, and 90° is to the left",
    "elevation": "0° is the horizon, and 90° is overhead",
    "distance": "From the listener",
    "end_elevation": "The elevation at which it arrives",
    "end_distance": "The distance at which it arrives",
    "turns": "How many times it goes round",
    "tilt": "Lifts the front of the circle. At 90° it passes overhead",
    "length": "From one end of the line to the other",
    "sideways": "How far it strays in azimuth",
    "upwards": "How far it strays in elevation",
    "outwards": "How far it strays in distance",
    "pace": "The time between changes of direction",
    "seed": "Another number gives another path",
    "clockwise": "Go the other way",
    "doppler": "Its pitch follows its speed",
}
_PLACES = {
    "Orbit": "It starts from the position above.",
    "Spiral": "It starts from the position above.",
    "Fly-by": "It is nearest at the position above.",
    "Wander": "It stays about the position above.",
}


class PathDialog(QDialog):
    """The dialog that generates a path. Its preview is the edit, which Cancel takes back.

    The window stays in use, to play and to look round. Any other edit there keeps the preview,
    and closes the dialog.
    """

    def __init__(self, studio: Studio, parent: QWidget) -> None:
        super().__init__(parent)
        self.tracks: Sequence[int] = ()
        self._studio, self._document = studio, studio.document
        self._generators = {name: kind() for name, kind in KINDS.items()}
        self._kind = next(iter(KINDS))
        self._span: Span = 0.0, _DEFAULT_S
        self._before = self._shown = Session()
        self._gesture = object()

    def present(self, kind: str, tracks: Sequence[int]) -> None:
        """Open it at the place of the last of the `tracks`, with other settings as they were."""
        if self.layout() is None:
            self._build()
        if list(tracks) != list(self.tracks):
            self._keep()
            self._begin(tracks)
        self._choose(kind)
        if not self.isVisible() and (scene := self.parentWidget()):
            self.adjustSize()  # over the inspector, where it hides none of the path
            window = scene.window()
            right = window.mapToGlobal(QPoint(window.width() - self.width() - 8, 0)).x()
            self.move(right, scene.mapToGlobal(QPoint()).y())
        self.show()
        self.activateWindow()
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setFocus()

    def done(self, result: int) -> None:
        if self.tracks:
            for entry in self.findChildren(NumberEntry):
                entry.commit()
            self.tracks = ()
            if result == QDialog.DialogCode.Rejected:
                self._document.edit("", self._before, self._gesture)
        super().done(result)

    def _build(self) -> None:
        self.kind_buttons = {n: button(n, partial(self._choose, n), checkable=True) for n in KINDS}
        self.numbers = {key: NumberField(q, name) for key, (name, q) in _NUMBERS.items()}
        self.switches = {key: QCheckBox(name) for key, name in _SWITCHES.items()}
        self.start, self.end = NumberEntry(MOMENT), NumberEntry(MOMENT)
        self.all_button = button("All", self._take_all, "From the session's start to its end")
        self.play_button = button("Play", self._play, "Hear it (Space)", "play")
        self.summary = label(role="dim", wrap=True)
        choices = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(choices.Ok | choices.Cancel)
        self._lay_out()
        self.start.edited.connect(lambda s: self._set_span(s, s + self._span[1] - self._span[0]))
        self.end.edited.connect(lambda seconds: self._set_span(self._span[0], seconds))
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        QShortcut(QKeySequence("Space"), self, self._play)
        QShortcut(QKeySequence.StandardKey.Undo, self, self.reject)
        self._studio.transport.state_changed.connect(self._show_playing)
        self._document.changed.connect(self._give_way)
        self._document.interrupting.connect(self._keep)

    def _lay_out(self) -> None:
        self.setWindowTitle("Generate a Path")
        self._form = form = QFormLayout(self)
        form.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        form.setVerticalSpacing(5)
        for controls in (self.kind_buttons, self.numbers, self.switches):
            for key, control in controls.items():
                control.setToolTip(_TIPS[key])
        form.addRow(row(*self.kind_buttons.values(), spacing=3))
        for key, field in self.numbers.items():
            field.setMinimumWidth(180)
            field.edited.connect(partial(self._set, key))
            form.addRow(label(_NUMBERS[key][0], "dim"), field)
        for key, box in self.switches.items():
            box.toggled.connect(partial(self._set, key))
            form.addRow(box)
        for entry, name in ((self.start, "From"), (self.end, "To")):
            entry.setAccessibleName(name)
            entry.setToolTip("The stretch of time that the path takes")
            entry.setFixedWidth(78)
        times = label("From", "dim"), self.start, label("to", "dim"), self.end
        form.addRow(row(*times, None, self.all_button))
        self.summary.setFixedSize(276, 64)
        self.summary.setAlignment(Qt.AlignmentFlag.AlignTop)
        form.addRow(self.summary)
        form.addRow(row(self.play_button, None, self.buttons))

    def _begin(self, tracks: Sequence[int]) -> None:
        self._studio.parameters.finish()
        session, now = self._document.session, self._studio.transport.position_s
        self.tracks, self._before, self._gesture = tuple(tracks), session, object()
        start, end = session.loop or (now, now + _DEFAULT_S)
        self._span = span_from(start, end - start)
        place: dict[str, float] = {p: value_at(session.tracks[tracks[-1]], p, start) for p in PLACE}
        self._change(**place | {"azimuth": wrapped(place["azimuth"])})
        if isinstance(spiral := self._generators["Spiral"], Spiral):
            self._generators["Spiral"] = replace(spiral, end_distance=spiral.distance)
        self._show_playing()

    def _choose(self, kind: str) -> None:
        self._kind = kind
        self._preview()

    def _change(self, **values: Any) -> None:
        """Change settings. The place is shared by all kinds, and the rest is each one's own."""
        for name, generator in self._generators.items():
            if name == self._kind or values.keys() <= set(PLACE):
                self._generators[name] = replace(generator, **values)

    def _set(self, key: str, value: float, _gesture: object = None) -> None:
        self._change(**{key: round(value) if key == "seed" else value})
        self._preview()

    def _set_span(self, start: float, end: float) -> None:
        self._span = span_from(start, end - start)
        self._preview()

    def _take_all(self) -> None:
        self._set_span(0.0, self._studio.media.duration(self._before) or _DEFAULT_S)

    def _preview(self) -> None:
        if not self.tracks:
            return
        generator = self._generators[self._kind]
        # The track that gave the place keeps it, and the others follow it in the session's order.
        ordered = sorted(self.tracks, key=lambda index: (index < self.tracks[-1], index))
        self._shown = generated(self._before, ordered, generator, self._span)
        self._document.edit(self._kind, self._shown, self._gesture)
        self._show(generator)

    def _show(self, generator: Generator) -> None:
        own = {field.name: getattr(generator, field.name) for field in fields(generator)}
        colour = theme.track_colour(self._shown.tracks[self.tracks[-1]])
        for name, each in self.kind_buttons.items():
            each.setChecked(name == self._kind)
        for key, field in self.numbers.items():
            self._form.setRowVisible(field, key in own)
            field.show_value(own.get(key, 0), colour)
        for key, box in self.switches.items():
            self._form.setRowVisible(box, key in own)
            with QSignalBlocker(box):
                box.setChecked(own.get(key, False))
        self.start.show_value(self._span[0])
        self.end.show_value(self._span[1])
        self.summary.setText(self._summary(generator))

    def _summary(self, generator: Generator) -> str:
        tracks = [self._shown.tracks[i] for i in self.tracks]
        seconds = self._span[1] - self._span[0]
        lines = [_PLACES[self._kind]]
        if isinstance(generator, FlyBy):
            speed = generator.length / seconds
            lines.append(f"{speed:.1f} m/s, or {3.6 * speed:.0f} km/h.")
        elif isinstance(generator, Orbit | Spiral):
            lines.append(f"A turn takes {seconds / generator.turns:.2f} s.")
        if len(tracks) > 1:
            lines.append(f"{len(tracks)} tracks, {360 / len(tracks):.0f}° apart.")
        if any(len(free_parameters(track)) < len(PLACE) for track in tracks):
            lines.append("Bypassed lanes are left alone.")
        return "\n".join(lines)

    def _play(self) -> None:
        transport = self._studio.transport
        if not transport.playing and not self._span[0] <= transport.position_s < self._span[1]:
            transport.seek(self._span[0])
        transport.toggle()

    def _show_playing(self) -> None:
        name = "Pause" if self._studio.transport.playing else "Play"
        self.play_button.setText(name)
        self.play_button.setIcon(theme.icon(name.lower()))

    def _give_way(self) -> None:
        if self.tracks and self._document.session != self._shown:
            self._keep()

    def _keep(self) -> None:
        if self.tracks:
            self.tracks = ()
            self.accept()
