"""The video's settings, on a card over the picture."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QFormLayout, QFrame

from cupola.session.parts.picture import MAX_FIELD_OF_VIEW, MIN_FIELD_OF_VIEW, framing_of
from cupola.spatial.video.framing import HEMISPHERE, MIN_SPAN, PACKINGS, SPHERE, Coverage
from cupola.ui.state.picture import PictureModel
from cupola.ui.widgets.controls import Choice, label, row
from cupola.ui.widgets.number_field import NumberEntry, NumberField
from cupola.ui.widgets.quantity import AZIMUTH, ELEVATION

_PROJECTIONS: dict[Coverage | None, str] = {None: "Flat", SPHERE: "360°", HEMISPHERE: "180°"}
_PART = "Part of the sphere"
_FIRST_PART: Coverage = 90.0, -90.0, 45.0, -45.0
_EDGES = "Left edge", "Right edge", "Top edge", "Bottom edge"
_FIELD_OF_VIEW = replace(ELEVATION, limits=(MIN_FIELD_OF_VIEW, MAX_FIELD_OF_VIEW), default=60.0)
_FIELDS = {
    "field_of_view": ("Field of view", _FIELD_OF_VIEW, "From the picture's left edge to its right"),
    "azimuth": ("Azimuth", AZIMUTH, "Which way the centre of the picture faces"),
    "elevation": ("Elevation", ELEVATION, "How far above the horizon the centre of the picture is"),
}


class VideoForm(QFrame):
    """How the picture lies on the sphere. No source moves when that changes."""

    def __init__(self, model: PictureModel) -> None:
        super().__init__()
        self._model = model
        self.setProperty("role", "overlay")
        self.setFixedWidth(300)
        self.facts = label(role="dim")
        self.projection = Choice(_PROJECTIONS.items())
        self.projection.setToolTip("Any picture that is not flat is equirectangular")
        self.projection.chosen.connect(
            lambda kind: model.reframe("Change projection", coverage=kind)
        )
        self.packing = Choice((packing, name.capitalize()) for packing, name in PACKINGS.items())
        self.packing.setToolTip("How the frame holds two eyes. The left eye is shown")
        self.packing.chosen.connect(lambda kind: model.reframe("Change packing", packing=kind))
        self._rows = QFormLayout(self)
        self._rows.setContentsMargins(10, 8, 10, 8)
        self._rows.setVerticalSpacing(4)
        self._rows.addRow(self.facts)
        self._rows.addRow(label("Projection", "dim"), self.projection)
        self._rows.addRow(label("Packing", "dim"), self.packing)
        self.edges = [self._edge_field(index) for index in range(len(_EDGES))]
        self._edge_rows = row(*self.edges[:2]), row(*self.edges[2:])
        for name, pair in zip(("Left, right", "Top, bottom"), self._edge_rows, strict=True):
            self._rows.addRow(label(name, "dim"), pair)
        self.fields = {key: self._add_field(key) for key in _FIELDS}
        model.changed.connect(self._show)
        self._show()

    def _add_field(self, key: str) -> NumberField:
        name, quantity, tip = _FIELDS[key]
        field, step = NumberField(quantity, name), f"Change the picture's {name.lower()}"
        field.setToolTip(tip)
        field.edited.connect(lambda value, gesture: self._model.edit(step, gesture, **{key: value}))
        self._rows.addRow(label(name, "dim"), field)
        return field

    def _edge_field(self, index: int) -> NumberEntry:
        limit, name = abs(SPHERE[index]), _EDGES[index]
        field = NumberEntry(replace(ELEVATION, limits=(-limit, limit), default=SPHERE[index]))
        field.setAccessibleName(name)
        field.setToolTip(f"The angle of the picture's {name.lower()}, from the way that it faces")
        field.edited.connect(partial(self._move_edge, index))
        return field

    def _move_edge(self, index: int, angle: float, gesture: object) -> None:
        """Move an edge, which stops short of the opposite one."""
        if not ((video := self._model.video) and (coverage := framing_of(video).coverage)):
            return
        edges, opposite = list(coverage), coverage[index ^ 1]
        gap = MIN_SPAN + 1e-6  # so that rounding never makes it less
        edges[index] = min(angle, opposite - gap) if index % 2 else max(angle, opposite + gap)
        self._model.reframe("Change coverage", gesture, coverage=tuple(edges))
        self._show()

    def _show(self) -> None:
        if not ((video := self._model.video) and (info := self._model.info)):
            return
        sound = "" if info.has_sound else ", silent"
        size = f"{info.width} × {info.height}"
        self.facts.setText(f"{size}, {round(info.rate, 2):g} frames/s, {info.codec}{sound}")
        framing = framing_of(video)
        coverage = framing.coverage
        part = _FIRST_PART if coverage in _PROJECTIONS else coverage
        self.projection.show_options([*_PROJECTIONS.items(), (part, _PART)], coverage)
        self.packing.show_value(framing.packing)
        for edge, angle in zip(self.edges, coverage or SPHERE, strict=True):
            edge.show_value(angle)
        for pair in self._edge_rows:
            self._rows.setRowVisible(pair, coverage not in (None, SPHERE))
        for key, field in self.fields.items():
            field.show_value(getattr(video, key))
        self._rows.setRowVisible(self.fields["field_of_view"], video.projection == "flat")
