"""Controls that are bound to the selected tracks."""

from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtWidgets import QCheckBox

from cupola.session.automation.curves import TURNING, is_automated, value_at
from cupola.session.edits import setting, with_setting
from cupola.session.model import Parameter, Track
from cupola.spatial.coordinates import wrapped
from cupola.ui import theme
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import Choice, tick_box
from cupola.ui.widgets.number_field import NumberField
from cupola.ui.widgets.quantity import PARAMETERS, Quantity


class TrackControls:
    """Makes controls that show the last selected track, and edit all that are selected.

    A `path` is a setting's dotted name, such as "directivity.length". A control whose setting is
    not there, as on a track with no directivity, is disabled.
    """

    def __init__(self, studio: Studio) -> None:
        self._studio = studio
        self._refreshers: list[Callable[[Track], None]] = []

    def show(self, track: Track) -> None:
        for show in self._refreshers:
            show(track)

    def set(self, name: str, path: str, value: object, gesture: object = None) -> None:
        self._studio.document.edit_selected(
            f"Change {name.lower()}", lambda track: with_setting(track, path, value), gesture
        )

    def parameter(self, parameter: Parameter) -> NumberField:
        """A field for a parameter, which follows automation and records it."""
        name, quantity = PARAMETERS[parameter]
        field = NumberField(quantity, name, partial(self._studio.parameters.set, parameter))

        def show(track: Track) -> None:
            value = value_at(track, parameter, self._studio.transport.position_s)
            shown = wrapped(value) if parameter in TURNING else value
            field.show_value(shown, theme.track_colour(track))
            theme.set_role(field.entry, "automated" if is_automated(track, parameter) else "")

        self._refreshers.append(show)
        return field

    def number(self, name: str, path: str, quantity: Quantity) -> NumberField:
        """A field for a setting, which is a whole number if the quantity has no decimals."""
        field = NumberField(quantity, name)

        def edit(value: float, gesture: object) -> None:
            self.set(name, path, value if quantity.decimals else round(value), gesture)

        def show(track: Track) -> None:
            value = setting(track, path)
            field.setEnabled(value is not None)
            field.show_value(
                quantity.default if value is None else value, theme.track_colour(track)
            )

        field.edited.connect(edit)
        self._refreshers.append(show)
        return field

    def choice(self, name: str, path: str, options: Iterable[tuple[object, str]]) -> Choice:
        choice = Choice(options, partial(self.set, name, path), name=name)

        def show(track: Track) -> None:
            choice.setEnabled((value := setting(track, path)) is not None)
            if value is not None:
                choice.show_value(value)

        self._refreshers.append(show)
        return choice

    def switch(self, name: str, path: str) -> QCheckBox:
        box = tick_box(name, partial(self.set, name, path), "")

        def show(track: Track) -> None:
            box.setEnabled((value := setting(track, path)) is not None)
            box.setChecked(bool(value))

        self._refreshers.append(show)
        return box
