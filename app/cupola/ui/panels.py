"""Tabs, any of which can be taken out into a window of its own."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QTabWidget, QWidget

from cupola.ui.feature import Command, Offer
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.controls import button
from cupola.ui.widgets.keys import is_tab_stop


class Panels(QTabWidget):
    """Detachable tabs. `panels` are by title, each with the key that shows it."""

    presented = Signal(object)

    def __init__(self, panels: Mapping[str, tuple[QWidget, str]]) -> None:
        super().__init__()
        self._panels = panels
        self._detached: dict[QWidget, QDialog] = {}
        self.setDocumentMode(True)
        self.tabBar().setDrawBase(False)
        self.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for title, (panel, key) in panels.items():
            self.setTabToolTip(self.addTab(panel, title), key)
        tip = "Move this panel into a window of its own"
        self.detach_button = button("", self.detach, tip, "open-in-new", "flat")
        self.setCornerWidget(self.detach_button)
        self.currentChanged.connect(self._take_focus)

    def offer(self) -> Offer:
        shows = [
            Command(f"show {title.lower()}", title, partial(self._toggle, panel), key)
            for title, (panel, key) in self._panels.items()
        ]
        return Offer("Panels", {"View": shows})

    def present(self, panel: QWidget) -> None:
        if panel in self._detached:
            self._detached[panel].raise_()
        else:
            self.setCurrentWidget(panel)
            self.presented.emit(panel)

    def detach(self) -> None:
        panel, title = self.currentWidget(), self.tabText(self.currentIndex())
        window = self._detached[panel] = QDialog(self, Qt.WindowType.Tool)
        window.setWindowTitle(title)
        window.resize(panel.width(), max(panel.height(), 400))
        window.setLayout(vbox(panel, margins=(0, 0, 0, 0)))
        panel.show()
        window.addActions(self.window().actions())
        window.finished.connect(partial(self._attach, panel, title))
        window.show()
        self.detach_button.setEnabled(self.count() > 1)

    def focusNextPrevChild(self, next: bool) -> bool:
        """Tab from a panel to its first control, which is far down the chain if made late."""
        panel = self.currentWidget()
        if next and panel.hasFocus() and (first := _first_control(panel)):
            first.setFocus(Qt.FocusReason.TabFocusReason)
            return True
        return super().focusNextPrevChild(next)

    def _attach(self, panel: QWidget, title: str, _result: int) -> None:
        window = self._detached.pop(panel)
        in_tabs = [each for each, _ in self._panels.values() if each not in self._detached]
        self.setTabToolTip(
            self.insertTab(in_tabs.index(panel), panel, title), self._panels[title][1]
        )
        self.detach_button.setEnabled(True)
        window.deleteLater()

    def _take_focus(self) -> None:
        """Focus the new panel. Qt would focus its first control, for the next key to change."""
        panel, focus = self.currentWidget(), self.window().focusWidget()
        if focus and is_tab_stop(focus) and panel.isAncestorOf(focus):
            panel.setFocus()

    def _toggle(self, panel: QWidget) -> None:
        """Show a panel, or if it is showing, go back to the first."""
        if panel is self.currentWidget() and self.isVisible():
            self.setCurrentIndex(0)
        else:
            self.present(panel)
            panel.activateWindow()  # it may be in one of its own
            panel.setFocus()


def _first_control(panel: QWidget) -> QWidget | None:
    part = panel.nextInFocusChain()
    while part and part is not panel:
        is_usable = part.isVisible() and part.isEnabled() and panel.isAncestorOf(part)
        if is_usable and is_tab_stop(part):
            return part
        part = part.nextInFocusChain()
    return None
