"""The builder's three tables: stimuli, systems, and the versions that systems play."""

from collections.abc import Callable, Sequence
from dataclasses import replace as changed
from functools import partial
from pathlib import Path
from typing import Any

from msgspec.structs import replace
from PySide6.QtWidgets import QSizePolicy, QWidget

from cupola.files.layouts.layout_file import OPENED_SUFFIXES, load_layout
from cupola.listening_tests import edits
from cupola.listening_tests.descriptions import SESSIONS_OWN, why_unused
from cupola.listening_tests.design import MAX_STIMULI, MAX_SYSTEMS, Design, Direction
from cupola.session.values import MAX_ORDER
from cupola.spatial.decoders.decoding import METHODS, Decoding
from cupola.spatial.decoders.methods import DESCRIPTIONS, WEIGHT_NAMES
from cupola.ui.dialogs import prompts
from cupola.ui.editors.choices import OWN, LayoutChoice
from cupola.ui.listening_tests.model import ListeningTestModel
from cupola.ui.listening_tests.sessions import SessionChooser, SessionSource, show_session
from cupola.ui.widgets.boxes import grid_in
from cupola.ui.widgets.controls import Choice, button, label, row
from cupola.ui.widgets.keys import insert_in_tab_order
from cupola.ui.widgets.number_field import entry
from cupola.ui.widgets.quantity import AZIMUTH, ELEVATION, MOMENT
from cupola.ui.widgets.text_entry import TextEntry

Row = tuple[Sequence[QWidget], Callable[[Design], None]]
"""Its cells, and what shows a design in them."""

_BEARING = changed(AZIMUTH, limits=(-360, 360))
_ROOMS, _FILE = "the room's", "a file"


class DesignTable(QWidget):
    """A table of editors. It is rebuilt only when its shape changes, so edits keep the focus."""

    def __init__(self, model: ListeningTestModel, sessions: SessionChooser) -> None:
        super().__init__()
        self.model, self.sessions = model, sessions
        self.cells: list[dict[str, Any]] = []
        self._shape: object = None
        self._shows: list[Callable[[Design], None]] = []
        self._grid = grid_in(self, (0, 0, 0, 0), across=4, down=4)

    @property
    def design(self) -> Design:
        assert self.model.design
        return self.model.design

    def test(self) -> Path:
        assert self.model.path
        return self.model.path

    def edit(self, change: Callable[..., Design], *arguments: Any, **values: Any) -> None:
        self.model.edit(change(self.design, *arguments, **values))

    def headings(self, design: Design) -> list[tuple[str, int]]:
        """The columns' headings, each with its share of the width."""
        raise NotImplementedError

    def count(self, design: Design) -> int:
        return len(design.stimuli)

    def row(self, index: int, design: Design) -> Row:
        raise NotImplementedError

    def show_design(self, design: Design) -> None:
        if (shape := (self.headings(design), self.count(design), design.kind)) != self._shape:
            self._shape = shape
            self._rebuild(design)
        for show in self._shows:
            show(design)

    def _rebuild(self, design: Design) -> None:
        while (item := self._grid.takeAt(0)) and (old := item.widget()):
            old.blockSignals(True)  # losing the focus must not edit a row that has gone
            old.hide()
            old.deleteLater()
        headings = self.headings(design)
        for column in range(self._grid.columnCount()):
            self._grid.setColumnStretch(column, 0)
        for column, (heading, share) in enumerate(headings):
            self._grid.addWidget(made := label(heading, "dim"), 0, column)
            self._grid.setColumnStretch(column, share)
            if share:
                made.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        rows = [self.row(index, design) for index in range(self.count(design))]
        self._shows = [show for _, show in rows]
        self.cells = [dict(zip(dict(headings), cells, strict=False)) for cells, _ in rows]
        for line, (cells, _) in enumerate(rows, 1):
            for column, cell in enumerate(cells):
                self._grid.addWidget(cell, line, column)
                cell.setAccessibleName(cell.accessibleName() or headings[column][0])
                cell.show()
        insert_in_tab_order(self, (cell for cells, _ in rows for cell in cells))

    def name_entry(self, rename: Callable[..., Design], index: int) -> TextEntry:
        name = TextEntry()
        name.setToolTip("Its name in the results")
        name.entered.connect(partial(self.edit, rename, index))
        return name

    def remover(self, remove: Callable[..., Design], index: int) -> QWidget:
        return button("", partial(self.edit, remove, index), "Remove", "close", "flat")


class StimulusTable(DesignTable):
    """The stimuli: what is played."""

    def __init__(self, model: ListeningTestModel, sessions: SessionChooser) -> None:
        super().__init__(model, sessions)
        self.add = sessions.button("Add a Stimulus", self.test, self._add)
        tip = "Three bursts of pink noise, from a direction"
        self.add_noise = button("Add Noise Bursts", lambda: self._add(SessionSource()), tip)
        self.foot = row(self.add, self.add_noise, None)

    def headings(self, design: Design) -> list[tuple[str, int]]:
        target = [("Azimuth", 0), ("Elevation", 0)] if design.kind == "localisation" else []
        return [("Name", 1), ("Session", 1), ("From", 0), ("To", 0), *target, ("", 0)]

    def show_design(self, design: Design) -> None:
        super().show_design(design)
        self.foot.setEnabled(len(design.stimuli) < MAX_STIMULI)
        self.add_noise.setVisible(design.kind == "localisation")

    def row(self, index: int, design: Design) -> Row:
        put = partial(self.edit, edits.set_stimulus, index)
        none = "Noise Bursts" if design.kind == "localisation" else ""

        def aim(**values: float) -> None:
            put(target=replace(self.design.stimuli[index].target or Direction(), **values))

        def on_choice(source: SessionSource) -> None:
            self.edit(edits.set_session, index, source.file)

        def end_at(text: str) -> None:
            if not text.strip() or MOMENT.parse(text) is not None:
                put(end=MOMENT.parse(text))

        name = self.name_entry(edits.rename_stimulus, index)
        session = self.sessions.button("", self.test, on_choice, none)
        start = entry(MOMENT, "Where it begins in the session", lambda at: put(start=at), 84)
        end = TextEntry(takes_spaces=False)
        end.setFixedWidth(84)
        end.setAlignment(start.alignment())
        end.setPlaceholderText("Up to 30 s")
        end.setToolTip("Where it ends. Left empty, it lasts for up to 30 s")
        end.entered.connect(end_at)
        azimuth = entry(_BEARING, "The target's azimuth", lambda to: aim(azimuth=to))
        elevation = entry(ELEVATION, "The target's elevation", lambda to: aim(elevation=to))

        def show(design: Design) -> None:
            own = design.stimuli[index]
            name.show_text(own.name)
            show_session(session, own.session, none or "Choose…")
            start.show_value(own.start)
            end.show_text("" if own.end is None else MOMENT.text(own.end))
            azimuth.show_value((own.target or Direction()).azimuth)
            elevation.show_value((own.target or Direction()).elevation)

        target = (azimuth, elevation) if none else ()
        remove = self.remover(edits.remove_stimulus, index)
        return (name, session, start, end, *target, remove), show

    def _add(self, source: SessionSource) -> None:
        self.edit(edits.add_stimulus, *source)


class SystemTable(DesignTable):
    """The systems: how it is played."""

    def __init__(self, model: ListeningTestModel, sessions: SessionChooser) -> None:
        super().__init__(model, sessions)
        tip = "Another layout, decoder, order or downmix"
        self.add = button("Add a System", partial(self.edit, edits.add_system), tip)
        self.foot = row(self.add, None)

    def headings(self, design: Design) -> list[tuple[str, int]]:
        anchor = [("Anchor", 2)] if design.kind == "rating" else []
        setup = [("Layout", 4), ("Decoder", 3), ("Weights", 2), ("Order", 2)]
        return [("Name", 4), *setup, *anchor, ("", 0)]

    def count(self, design: Design) -> int:
        return len(design.systems)

    def show_design(self, design: Design) -> None:
        super().show_design(design)
        self.add.setEnabled(len(design.systems) < MAX_SYSTEMS)

    def row(self, index: int, design: Design) -> Row:
        put = partial(self.edit, edits.set_system, index)

        def decode(key: str, value: object) -> None:
            old = self.design.systems[index].decoding or Decoding()
            put(decoding=None if (key, value) == ("method", None) else replace(old, **{key: value}))

        name = self.name_entry(edits.rename_system, index)
        layout = LayoutChoice([(_ROOMS, SESSIONS_OWN), (_FILE, "A file…")])
        layout.setToolTip("On speakers, “The session's” is the whole room of the open session")
        layout.chosen.connect(partial(self._set_layout, index))
        method = Choice([(None, SESSIONS_OWN), *((m, DESCRIPTIONS[m][0]) for m in METHODS)])
        method.setToolTip("Downmix needs a mono, stereo or 5.0 layout")
        weights = Choice(WEIGHT_NAMES.items())
        order = Choice([(None, "Full"), *((n, str(n)) for n in range(1, MAX_ORDER + 1))])
        for key, choice in (("method", method), ("weights", weights), ("order", order)):
            choice.chosen.connect(partial(decode, key))
        anchor = Choice([(None, "No"), ("low", "Low"), ("high", "High")])
        anchor.setToolTip("An anchor is rated blind, and is the example of its end in training")
        anchor.chosen.connect(lambda end: put(anchor=end))

        def show(design: Design) -> None:
            own = design.systems[index]
            name.show_text(own.name)
            layout.show_layout(own.layout or "mono")
            if not own.layout:
                layout.show_value(_ROOMS)
            method.show_value(own.decoding and own.decoding.method)
            weights.show_value((own.decoding or Decoding()).weights)
            order.show_value(own.decoding and own.decoding.order)
            anchor.show_value(own.anchor)
            _offer(weights, "How the orders are weighted", why_unused(own, "weights"))
            _offer(order, "The Ambisonic order that is decoded", why_unused(own, "order"))

        ends = (anchor,) if design.kind == "rating" else ()
        remove = self.remover(edits.remove_system, index)
        return (name, layout, method, weights, order, *ends, remove), show

    def _set_layout(self, index: int, chosen: object) -> None:
        layout = self.design.systems[index].layout
        if chosen == _FILE:
            filters = prompts.file_filter("Speaker layout", OPENED_SUFFIXES)
            file = prompts.choose_file(self, "Choose a Layout", self.test().parent, filters)
            with prompts.showing_errors(self, "The layout could not be opened."):
                if file and load_layout(file):
                    layout = str(file.absolute())
        elif chosen is not OWN:
            layout = None if chosen == _ROOMS else str(chosen)
        self.edit(edits.set_system, index, layout=layout)


def _offer(choice: Choice, tip: str, why_not: str | None) -> None:
    """Enable a choice, or say why not. One that has no say shows no value."""
    choice.setEnabled(not why_not)
    choice.setToolTip(why_not or tip)
    if why_not:
        choice.setCurrentIndex(-1)


class VersionTable(DesignTable):
    """The session that each system plays for each stimulus."""

    def headings(self, design: Design) -> list[tuple[str, int]]:
        return [("", 1), *((system.name, 1) for system in design.systems)]

    def row(self, index: int, design: Design) -> Row:
        def on_choice(system: int, source: SessionSource) -> None:
            self.edit(edits.set_version, system, self.design.stimuli[index].name, source.file)

        name = label()
        name.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        choosers = [
            self.sessions.button("", self.test, partial(on_choice, system), "No Change")
            for system in range(len(design.systems))
        ]

        def show(design: Design) -> None:
            name.setText(stimulus := design.stimuli[index].name)
            for system, chooser in zip(design.systems, choosers, strict=True):
                show_session(chooser, system.versions.get(stimulus), "No Change")

        return (name, *choosers), show
