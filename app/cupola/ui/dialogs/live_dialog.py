"""A dialog that stays open beside the mix, as its choices are made by ear."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLabel, QWidget

from cupola.ui import theme
from cupola.ui.widgets.controls import label


class LiveDialog(QDialog):
    """Each choice takes effect at once. `form` holds the rows."""

    def __init__(self, title: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.form = QFormLayout(self)
        self.form.setContentsMargins(14, 12, 14, 12)
        self.form.setVerticalSpacing(7)
        self.form.setHorizontalSpacing(10)

    def present(self) -> None:
        self.show()
        self.raise_()
        self.activateWindow()

    def add_heading(self, text: str) -> None:
        heading = label(text, size=12, bold=True)
        heading.setContentsMargins(0, 8 if self.form.rowCount() else 0, 0, 0)
        self.form.addRow(heading)

    def add_close_button(self) -> None:
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        self.form.addRow(buttons)
        buttons.setFocus()  # an entry would take the transport's keys


def say(line: QLabel, text: str, is_fault: bool = False) -> None:
    line.setText(text)
    theme.set_role(line, "warning" if is_fault else "dim")


def put_over_the_inspector(dialog: QDialog, window: QWidget) -> None:
    """The scene, the panels and the top bar stay in sight."""
    if layout := dialog.layout():
        layout.activate()  # growing after the move would shift it up by its title bar
    corner = window.geometry().topRight()
    dialog.move(corner.x() - dialog.width() - 2, corner.y() + 62)
