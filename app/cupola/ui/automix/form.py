"""The settings of an automix, other than those of single tracks."""

from dataclasses import replace as changed
from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cupola.automix.settings import AutomixSettings
from cupola.session.values import MAX_LISTENING_POINTS
from cupola.ui.state.preferences import TARGET_PHRASES, Preferences, target_of
from cupola.ui.widgets.boxes import grid_in
from cupola.ui.widgets.controls import Choice, button, label, row, tick_box
from cupola.ui.widgets.number_field import NumberEntry, NumberField, entry
from cupola.ui.widgets.quantity import AZIMUTH, DISTANCE, ELEVATION, Quantity
from cupola.ui.widgets.section import Section

_METHODS = {
    "instant": (
        "Quick panning",
        "Pans alike tracks against each other, band by band. It follows your settings at once.",
    ),
    "spectral": (
        "Best panning",
        "Searches for the panning by frequency that hides least. Tracks keep their places.",
    ),
    "directivity": (
        "Place and turn",
        "Searches for each track's place round the listener, which way it faces, and its beam.",
    ),
}
_NAMES = 76
_PERCENT = Quantity("%", (0, 100), 100, decimals=0, step=5)
_TREBLE = Quantity("dB", (0, 24), AutomixSettings().treble_loss_db, step=0.5)
_SEED = Quantity("", (0, 999_999_999), decimals=0)
_BOUNDS = {
    "azimuth": (changed(AZIMUTH, limits=(-360, 360), decimals=0, step=5), "right", "left"),
    "elevation": (changed(ELEVATION, decimals=0, step=5), "low", "high"),
    "distance": (DISTANCE, "near", "far"),
}


class AutomixForm(QWidget):
    """Shows the settings that apply to the method. The dialog places `advanced`, fills `lead`."""

    edited = Signal()

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._preferences = preferences
        self._settings = AutomixSettings()
        self._is_method_chosen = False
        self._on_both, self._target = False, target_of(preferences.monitor)
        self.method = Choice((key, name) for key, (name, _) in _METHODS.items())
        self.method.chosen.connect(self._choose_method)
        self.about = label(role="dim", wrap=True)
        self.amount = self._share("amount", _PERCENT, "Amount")
        self.blend = self._share("blend", changed(_PERCENT, default=0), "Blend")
        self.over_time = tick_box("", partial(self._set, "over_time"), "It lands as automation")
        self.lead, self.heard_on = Choice(), Choice()
        self.heard_on.chosen.connect(self._set_both)
        self._blend_name, self._heard_name = label(role="dim"), label("Judged", "dim")
        grid = grid_in(self, (10, 0, 10, 0), down=4)
        grid.setColumnMinimumWidth(0, _NAMES)
        grid.setColumnStretch(1, 1)
        for line, (name, control, tip) in enumerate((
            (label("Method", "dim"), self.method, "How the tracks are told apart"),
            (None, self.about, ""),
            (label("Amount", "dim"), self.amount, "How far to go from the mix as it is"),
            (self._blend_name, self.blend, "How much of the other approach is blended in"),
            (label("Lead", "dim"), self.lead, "It is favoured, and stays about where it is"),
            (self._heard_name, self.heard_on, "Where the places have to work"),
            (None, self.over_time, "The changes are written as automation"),
        )):  # fmt: skip
            control.setToolTip(tip)
            grid.addWidget(control, line, 1)
            if name:
                name.setToolTip(tip)
                control.setAccessibleName(name.text() or "Blend")
                grid.addWidget(name, line, 0)
        self._add_advanced()
        preferences.monitor_changed.connect(self._follow_monitor)
        self._refresh()

    @property
    def settings(self) -> AutomixSettings:
        """The settings, in which a choice that is out of sight has no say."""
        own = self._settings
        return replace(
            own,
            to="both" if self._on_both else self._target,
            points=own.points if own.method == "directivity" else 0,
            blend=0.0 if own.method == "directivity" and own.points else own.blend,
        )

    def suggest(self, method: str) -> None:
        """Select a method, unless the user has chosen one."""
        if not self._is_method_chosen:
            self._set("method", method)

    def _choose_method(self, method: str) -> None:
        self._is_method_chosen = True
        self._set("method", method)

    def _add_advanced(self) -> None:
        self.advanced = Section("", is_open=False)
        self.advanced.setParent(self)  # or it would open as a window, until it is laid out
        self.bounds: dict[str, list[NumberEntry]] = {}
        self._bound_rows: dict[str, QWidget] = {}
        for name, (quantity, *ends) in _BOUNDS.items():
            first, last = self.bounds[name] = [
                entry(quantity, f"The stage's {end} end", partial(self._set_bound, name, index))
                for index, end in enumerate(ends)
            ]
            self._bound_rows[name] = row(first, label("to", "dim"), last, None)
            self.advanced.add(self._bound_rows[name], name.title(), f"From {ends[0]} to {ends[1]}")
        self.treble = NumberField(_TREBLE, "Treble loss")
        self.treble.edited.connect(lambda value, _: self._set("treble_loss_db", value))
        tip = "The most that a track may lose by turning away"
        self.advanced.add(self.treble, "Treble loss", tip)
        self.advanced.name_of(self.treble).setMinimumWidth(_NAMES)
        counts = range(2, MAX_LISTENING_POINTS + 1)
        self.points = Choice([(0, "None: one listener"), *((n, f"{n} in a ring") for n in counts)])
        self.points.chosen.connect(partial(self._set, "points"))
        tip = "The tracks are heard through listening points on the stage"
        self.advanced.add(self.points, "Points", tip)
        self.seed = entry(_SEED, "Seed", lambda value: self._set("seed", round(value)))
        self.another = button(
            "Another", lambda: self._set("seed", self._settings.seed + 1), "Take the next seed"
        )
        tip = "The same seed repeats a result"
        self.advanced.add(row(self.seed, self.another, None), "Seed", tip)

    def _share(self, key: str, quantity: Quantity, name: str) -> NumberField:
        return NumberField(quantity, name, lambda value, _: self._set(key, value / 100))

    def _set_bound(self, name: str, end: int, value: float) -> None:
        ends = list(getattr(self._settings, name))
        ends[end] = value
        self._set(name, tuple(ends))

    def _follow_monitor(self) -> None:
        was, self._target = self.settings, target_of(self._preferences.monitor)
        self._refresh()
        if was != self.settings and was.placing_amount:
            self.edited.emit()

    def _set_both(self, on_both: bool) -> None:
        self._on_both = on_both
        self.edited.emit()

    def _set(self, key: str, value: object) -> None:
        if value != getattr(self._settings, key):
            self._settings = replace(self._settings, **{key: value})
            self._refresh()
            self.edited.emit()

    def _refresh(self) -> None:
        own = self.settings
        is_directivity = own.method == "directivity"
        places = is_directivity or own.blend > 0
        self.method.show_value(own.method)
        self.about.setText(_METHODS[own.method][1])
        self.amount.show_value(100 * own.amount)
        self.blend.show_value(100 * own.blend)
        self._blend_name.setText("Add panning" if is_directivity else "Add placing")
        self.over_time.setText("Move and turn over time" if places else "Follow the music")
        now = TARGET_PHRASES[self._target].capitalize()
        self.heard_on.set_options(
            [(False, f"{now}, as monitored"), (True, "On headphones and the speakers")]
        )
        self.heard_on.show_value(self._on_both)
        self.heard_on.setVisible(places)
        self._heard_name.setVisible(places)
        self.blend.setVisible(not own.points)
        self._blend_name.setVisible(not own.points)
        for name, fields in self.bounds.items():
            for field, value in zip(fields, getattr(own, name), strict=True):
                field.show_value(value)
            is_used = places and (name != "distance" or own.points > 0)
            self.advanced.show_row(self._bound_rows[name], is_used)
        self.treble.show_value(own.treble_loss_db)
        self.seed.show_value(own.seed)
        self.advanced.show_row(self.treble, places)
        self.advanced.show_row(self.points, is_directivity)
        self.advanced.heading.setText("Stage and seed" if places else "Seed")
        self.advanced.setVisible(places or own.method != "instant")
