"""The visualisers' tabs, beside the scene. Each is made when it is first shown."""

from functools import partial

from PySide6.QtCore import QByteArray, QEvent, QObject, QRect, QTimer
from PySide6.QtWidgets import QWidget

from cupola.ui.feature import Command, Offer
from cupola.ui.panels import Panels
from cupola.ui.state.studio import Studio
from cupola.ui.state.visualiser_options import KEYS
from cupola.ui.visualisers.meters import MetersView
from cupola.ui.visualisers.vectors import VectorsView
from cupola.ui.visualisers.view import LiveView
from cupola.ui.widgets.deferred import Deferred

_GESTURES = {
    "Point at the map": "The level from there, and what is there",
    "Click a source on the map, or its row": "Select it",
    "Click the meters": "Clear the peak holds and the clip lamps",
}
_TABS = {
    "Energy": "Alt+4",
    "Vectors": "Alt+5",
    "Meters": "Alt+6",
    "Goniometer": "Alt+7",
    "IACC": "Alt+8",
}
_TITLE_BAR = 24
_LOWEST = 220


def _make(title: str, studio: Studio) -> LiveView:
    match title:  # imported here, as most of them need pyqtgraph
        case "Energy":
            from cupola.ui.visualisers.energy import EnergyView

            return EnergyView(studio)
        case "Goniometer":
            from cupola.ui.visualisers.goniometer import GoniometerView

            return GoniometerView(studio)
        case "IACC":
            from cupola.ui.visualisers.iacc import IaccView

            return IaccView(studio)
    return VectorsView(studio) if title == "Vectors" else MetersView(studio)


class Visualisers(Panels):
    """The dock. It shows and hides as the options say, and saves its tabs and windows there."""

    def __init__(self, studio: Studio) -> None:
        self.pages = {title: Deferred(partial(_make, title, studio)) for title in _TABS}
        super().__init__({title: (page, _TABS[title]) for title, page in self.pages.items()})
        self._options = studio.analyser.options
        self.setStyleSheet("QTabBar::tab { padding-left: 9px; padding-right: 9px; }")
        self.setMinimumWidth(360)
        self.hide()
        QTimer.singleShot(0, self, self._restore)  # once the window is up, and has its commands

    def offer(self) -> Offer:
        options = self._options

        def switch(name: str, text: str) -> Command:
            run = partial(options.toggle, name)
            return Command(
                name, text, run, KEYS[name], checked=lambda: getattr(options.saved, name)
            )

        one = partial(Command, submenu="One Visualiser")
        tabs = (
            one(f"show {title.lower()}", title, partial(self._toggle, page), _TABS[title])
            for title, page in self.pages.items()
        )
        commands = [
            switch("dock", "Visualisers"),
            *tabs,
            Command("all visualisers", "All Visualisers at Once", self.spread_out, "Alt+9"),
            None,
            switch("glow", "Energy on the Dome"),
            switch("arrows", "rE and rV Vectors"),
        ]
        return Offer("Visualisers", {"View": commands}, _GESTURES)

    def present(self, panel: QWidget) -> None:
        super().present(panel)
        if panel not in self._detached:
            self._options.set(dock=True)

    def detach(self) -> None:
        page = self.currentWidget()
        super().detach()
        window = self._detached[page]
        window.installEventFilter(self)
        window.finished.connect(self._remember)
        self._remember()

    def spread_out(self) -> None:
        """Keep one in the dock, and stand the rest in a row along the foot of the window.

        If they are all out already, they are gathered in again.
        """
        if self.count() == 1:
            for window in list(self._detached.values()):
                window.close()
            return
        self._options.set(dock=True)
        while self.count() > 1:
            self.setCurrentIndex(1)
            self.detach()
        self.presented.emit(self.currentWidget())
        room = self.window().geometry()
        below = self.mapToGlobal(self.rect().bottomLeft()).y()
        width, height = room.width() // len(self._detached), max(room.bottom() - below, _LOWEST)
        windows = (self._detached[page] for page in self.pages.values() if page in self._detached)
        for place, window in enumerate(windows):
            left, top = room.left() + place * width, room.bottom() - height
            window.setGeometry(QRect(left + 2, top + _TITLE_BAR, width - 4, height - _TITLE_BAR))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Move, QEvent.Type.Resize):
            self._remember()
        return False

    def _toggle(self, panel: QWidget) -> None:
        """Show a tab, or hide the dock if that tab is showing."""
        if panel is self.currentWidget() and self.isVisible():
            self._options.set(dock=False)
        else:
            self.present(panel)

    def _restore(self) -> None:
        chosen = self._options.saved
        for title, page in self.pages.items():
            if title in chosen.detached and self.count() > 1:
                self.setCurrentWidget(page)
                self.detach()
                self._detached[page].restoreGeometry(QByteArray(chosen.detached[title]))
        titles = [self.tabText(index) for index in range(self.count())]
        self.setCurrentIndex(titles.index(chosen.tab) if chosen.tab in titles else 0)
        self.currentChanged.connect(self._remember)
        self._options.changed.connect(self._follow_options)
        self._remember()
        self._follow_options()

    def _remember(self) -> None:
        windows = {
            window.windowTitle(): bytes(window.saveGeometry().data())
            for window in self._detached.values()
        }
        self._options.set(tab=self.tabText(self.currentIndex()), detached=windows)

    def _follow_options(self) -> None:
        if self.isHidden() == (is_wanted := self._options.saved.dock):
            self.setVisible(is_wanted)
