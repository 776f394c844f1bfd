"""Where the picture is: beside the scene, in its place, or in a window of its own."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QSplitter, QWidget

from cupola.ui.state.picture import Seat
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.deferred import Deferred
from cupola.ui.widgets.keys import ESCAPE, KeyClaim

if TYPE_CHECKING:
    from cupola.ui.picture.view import PictureView

_SHARES = [360, 660]


class _DetachedWindow(QDialog):
    """The picture in a window of its own."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        event.ignore()  # Esc would close it, in the middle of a screening


class PictureDock(QSplitter):
    """Holds the scene and the picture. The picture comes and goes with the session's video."""

    presented = Signal(object)

    def __init__(self, studio: Studio, scene: QWidget, window: QWidget) -> None:
        super().__init__()
        self.is_open = False
        self.page: Deferred[PictureView] = Deferred(self._make)
        self.detached: QDialog | None = None
        self._studio, self._model, self._scene, self._window = studio, studio.picture, scene, window
        self._has_video = False
        self._left_seat: Seat | None = None  # the one that it left to fill the screen
        self.setChildrenCollapsible(False)
        self.addWidget(scene)
        self.addWidget(self.page)
        self.setSizes(_SHARES)
        self.page.hide()
        self._model.changed.connect(self._follow_video)
        self._model.show_requested.connect(self.present)

    def present(self) -> None:
        self._arrange(True)
        if self.detached:
            self.detached.raise_()
            self.detached.activateWindow()
        else:
            self.presented.emit(self)
        self.page.view.picture.setFocus()

    def toggle(self) -> None:
        if self.is_open and self.page.isVisible():
            self._arrange(False)
            self._scene.setFocus()  # or the keys would fall to a button of the transport
        else:
            self.present()

    def take_seat(self, seat: Seat) -> None:
        """Move the picture to a seat, or back beside the scene if it is there already."""
        is_there = self.is_open and self._model.options.seat == seat
        self._model.set_options(seat="beside" if is_there else seat)
        self.present()

    @property
    def is_full_screen(self) -> bool:
        return self.detached is not None and self.detached.isFullScreen()

    def toggle_full_screen(self) -> None:
        """Fill the screen that its own window is on, or go back to the seat that it left."""
        wanted = not self.is_full_screen
        if self.detached is None:
            seat = self._model.options.seat
            self.take_seat("detached")
            self._left_seat = None if seat == "detached" else seat
        elif self._left_seat and not wanted:
            self.take_seat(self._left_seat)
            self._window.activateWindow()
        if self.detached:
            self.page.view.bar.setVisible(not wanted)
            (self.detached.showFullScreen if wanted else self.detached.showNormal)()
            self.detached.activateWindow()
            self.page.view.picture.setFocus()

    def shut(self) -> None:
        self._remember()
        if self.page.made:
            self.page.made.picture.hide()
            self.page.made.picture.frames.close()

    def _make(self) -> "PictureView":
        from cupola.ui.picture.view import PictureView  # a session with no video never needs it

        def fills_screen() -> bool:
            return self.is_full_screen and not self._model.tool and view.form.isHidden()

        view = PictureView(self._studio, self._window, self.take_seat)
        KeyClaim(view.picture, ESCAPE, self.toggle_full_screen, fills_screen)
        return view

    def _follow_video(self) -> None:
        if (has_video := self._model.video is not None) != self._has_video:
            self._has_video = has_video
            self._arrange(has_video)

    def _arrange(self, is_open: bool) -> None:
        self.is_open, seat = is_open, self._model.options.seat
        if is_open and seat == "detached":
            self.detached = self.detached or self._detach()
        elif self.detached:
            self._attach(self.detached)
        self.page.setVisible(is_open)
        self._scene.setVisible(not (is_open and seat == "instead"))

    def _detach(self) -> QDialog:
        detached = _DetachedWindow(self._window, Qt.WindowType.Window)
        detached.setWindowTitle("Picture")
        detached.setLayout(vbox(self.page, margins=(0, 0, 0, 0)))
        detached.addActions(self._window.actions())
        if not detached.restoreGeometry(QByteArray(self._model.options.geometry)):
            detached.resize(960, 570)
            for screen in self.screen().virtualSiblings():
                if screen is not self.screen():
                    detached.move(screen.availableGeometry().center() - detached.rect().center())
        detached.finished.connect(self._come_back)
        detached.show()
        return detached

    def _come_back(self) -> None:
        self._model.set_options(seat="beside")
        self._arrange(self.is_open)

    def _attach(self, detached: QDialog) -> None:
        self._remember()
        self.detached = self._left_seat = None
        self.addWidget(self.page)
        self.setSizes(_SHARES)
        self.page.view.bar.show()
        detached.hide()
        detached.deleteLater()

    def _remember(self) -> None:
        if self.detached and not self.is_full_screen:
            self._model.set_options(geometry=bytes(self.detached.saveGeometry().data()))
