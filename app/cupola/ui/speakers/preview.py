"""A dialog that shows speakers before they are taken into the session."""

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from cupola.errors import CupolaError
from cupola.spatial.layouts.layout import Layout
from cupola.spatial.layouts.layout_edits import added
from cupola.ui import theme
from cupola.ui.editors.speaker_wording import summary
from cupola.ui.speakers.view import LayoutView
from cupola.ui.state.speakers import LayoutModel
from cupola.ui.widgets.boxes import hbox, scrolling, vbox
from cupola.ui.widgets.controls import label


class LayoutPreviewDialog(QDialog):
    """A layout's picture, beside a `form` for what decides it. Subclasses give `_build`."""

    def __init__(self, model: LayoutModel, parent: QWidget, title: str, step: str) -> None:
        super().__init__(parent)
        self._model, self._step = model, step
        self._layout: Layout | None = None
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.view = LayoutView()
        self.view.setMinimumSize(440, 360)
        self.name = QLineEdit()
        self.name.setToolTip("The layout's name")
        self.adding = QCheckBox("Add to the present speakers")
        self.adding.setToolTip("Otherwise these take their place")
        self.adding.setVisible(bool(model.layout.members))
        self.summary = label(wrap=True)
        buttons = QDialogButtonBox()
        buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole)
        self.use_button = buttons.addButton("Use Layout", QDialogButtonBox.ButtonRole.AcceptRole)
        fields = QWidget()
        self.form = QFormLayout(fields)
        self.form.setContentsMargins(0, 0, 4, 0)
        self.form.setVerticalSpacing(8)
        self.form.addRow("Name", self.name)
        scroll = scrolling(fields)
        scroll.setFixedWidth(350)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        side = vbox((scroll, 1), self.summary, self.adding, buttons, spacing=8)
        self.setLayout(hbox((self.view, 1), side, spacing=14))
        self.use_button.setDefault(True)  # once it is in the dialog, or that would not know of it
        self.resize(980, 500)
        self.adding.toggled.connect(self.rebuild)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

    def rebuild(self) -> None:
        try:
            self._layout = self._build()
            if self.adding.isChecked():
                self._layout = added(self._model.layout, self._layout.members)
        except CupolaError as error:
            self._layout = None
            self.summary.setText(str(error))
        else:
            self.summary.setText(f"{summary(self._layout)}.")
            if not self.name.isModified():
                self.name.setText(self._layout.name)
                self.name.setCursorPosition(0)
        theme.set_role(self.summary, "" if self._layout else "error")
        self.name.setEnabled(not self.adding.isChecked())
        self.use_button.setEnabled(self._layout is not None)
        self.view.show_layout(self._layout or Layout())

    def accept(self) -> None:
        if (layout := self._layout) is None:
            return
        if self.adding.isChecked():
            self._model.edit("Add speakers", lambda _: layout)
        else:
            self._model.adopt(replace(layout, name=self.name.text().strip()), self._step)
        super().accept()

    def _build(self) -> Layout:
        raise NotImplementedError
