"""Choosing, saving and deleting presets in the export dialog."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QInputDialog, QWidget

from cupola.errors import CupolaError
from cupola.exporting.presets import Presets, load_presets, save_preset
from cupola.session.delivery import Delivery
from cupola.ui.dialogs.prompts import confirm
from cupola.ui.widgets.boxes import hbox
from cupola.ui.widgets.controls import Choice, button, label


class PresetBar(QWidget):
    """The row of presets. `chosen` gives a preset's targets, and `current` those to be saved."""

    chosen = Signal(object)
    failed = Signal(str)

    def __init__(self, current: Callable[[], Sequence[Delivery]]) -> None:
        super().__init__()
        self._current = current
        self._presets: Presets = {}
        self._latest = ""
        self.choice = Choice([(None, "None")], tip="A list of targets that was saved")
        self.save = button("Save…", self._save, "Keep these targets, for `cupola export` too")
        self.delete = button("Delete", self._delete, "Forget this preset")
        parts = label("Preset"), (self.choice, 1), self.save, self.delete
        self.setLayout(hbox(*parts, margins=(0, 0, 0, 0)))
        self.choice.chosen.connect(self._choose)

    def reload(self) -> None:
        name = self.choice.value
        try:
            self._presets = load_presets()
        except CupolaError as error:
            self.failed.emit(f"The presets cannot be read. {error}")
        self.choice.set_options([(None, "None"), *((each, each) for each in self._presets)])
        self.show_name(name if name in self._presets else None)

    def show_name(self, name: object) -> None:
        self.choice.show_value(name)
        self.delete.setEnabled(name is not None)

    def _choose(self, name: str | None) -> None:
        self._latest = name or ""
        self.show_name(name)
        self.chosen.emit(self._presets[name] if name else (Delivery(),))

    def _save(self) -> None:
        text, is_given = QInputDialog.getText(self, "Save Preset", "Name", text=self._latest)
        if not is_given or not (name := text.strip()):
            return
        is_another = name in self._presets and name != self._latest
        if (not is_another or self._may("Replace", name)) and self._store(name, self._current()):
            self._choose(name)

    def _delete(self) -> None:
        if self._may("Delete", name := str(self.choice.value)):
            self._store(name, ())

    def _may(self, verb: str, name: str) -> bool:
        question = f"{verb} the preset “{name}”?"
        return confirm(self, question)

    def _store(self, name: str, deliveries: Sequence[Delivery]) -> bool:
        try:
            save_preset(name, deliveries)
        except CupolaError as error:
            self.failed.emit(f"The presets were not changed. {error}")
            return False
        self.reload()
        return True
