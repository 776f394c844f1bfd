"""A layout to look at from any side."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from cupola.spatial.layouts.layout import Layout
from cupola.ui import theme
from cupola.ui.editors.speaker_wording import place, title
from cupola.ui.projections.camera import VIEWS, Camera
from cupola.ui.speakers.picture import LayoutGeometry, LayoutPicture
from cupola.ui.widgets.boxes import hbox, vbox
from cupola.ui.widgets.controls import button, show_hint
from cupola.ui.widgets.quantity import DISTANCE
from cupola.ui.widgets.shapes import as_array

_HOME = Camera(zoom=0.9, headroom=28)


class LayoutView(QWidget):
    """A layout in 3D, which a drag orbits and the wheel zooms. It names the speaker pointed at."""

    def __init__(self) -> None:
        super().__init__()
        self.camera = _HOME
        self._layout = Layout()
        self._geometry: LayoutGeometry | None = None
        self._picture: LayoutPicture | None = None
        self._still: QPixmap | None = None
        self._held: LayoutGeometry | None = None  # whose scale and floor stay, during a drag
        self._hover: int | None = None
        self._orbiting: QPointF | None = None
        self.view_buttons = {
            name: button(name, partial(self.set_view, name), f"{name} View", checkable=True)
            for name in VIEWS
        }
        tip = (
            "Show the faces that sound is panned in. Dotted lines cross a hole, as a decoder does."
        )
        self.mesh_button = button("", self._redraw, tip, "vector-triangle", checkable=True)
        tip = "Draw the distances to scale, and not the directions alone"
        self.scale_button = button("", self._reset_geometry, tip, "ruler", checkable=True)
        toggles = self.mesh_button, self.scale_button
        for each in toggles:
            each.setChecked(True)
        # A layout, as a widget would keep the pointer from the speakers under it.
        top = hbox(*self.view_buttons.values(), None, *toggles, spacing=3)
        self.setLayout(vbox(top, None, margins=(6, 6, 6, 6)))
        self.set_view("3D")
        self.setMouseTracking(True)
        self.setMinimumSize(300, 180)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def show_layout(self, layout: Layout) -> None:
        if len(layout.members) != len(self._layout.members):
            self._hover = None
        self._layout = layout
        self._reset_geometry()

    def set_view(self, name: str) -> None:
        azimuth, elevation = VIEWS[name]
        self._look(replace(self.camera, azimuth=azimuth, elevation=elevation))

    def picture(self) -> LayoutPicture | None:
        """The picture, if there are speakers. It is made lazily, so a hidden view costs nothing."""
        if self._picture is None and self._layout.speakers:
            farthest = max(speaker.distance for speaker in self._layout.speakers)
            radius_m = farthest if self.scale_button.isChecked() else None
            self._geometry = self._geometry or LayoutGeometry(
                self._layout, self._held.radius_m if self._held else radius_m
            )
            floor = (self._held or self._geometry).floor
            self._picture = LayoutPicture(self._geometry, replace(self.camera, floor=floor))
        return self._picture

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._still_part())
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if picture := self.picture():
                self._paint_live(painter, picture)
                if self._hover is not None:
                    picture.paint_name(painter, self._hover)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._look(replace(self.camera, width=self.width(), height=self.height()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._orbiting = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if self._orbiting is None:
            self._set_hover(self._under(at))
        else:
            moved, self._orbiting = at - self._orbiting, at
            self._look(self.camera.orbited(moved.x(), moved.y()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._orbiting = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._under(event.position()) is None:
            self._look(replace(_HOME, width=self.width(), height=self.height()))

    def leaveEvent(self, event: QEvent) -> None:
        self._set_hover(None)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if not self._held:
            self._look(self.camera.zoomed(1.12 ** (event.angleDelta().y() / 120)))

    def _selected(self) -> Collection[int]:
        return ()

    def _paint_live(self, painter: QPainter, picture: LayoutPicture) -> None:
        """Paint whatever changes from frame to frame."""

    def _still_part(self) -> QPixmap:
        if self._still is None or self._still.devicePixelRatio() != self.devicePixelRatioF():
            self._still = theme.canvas(self)
            if picture := self.picture():
                with QPainter(self._still) as painter:
                    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                    picture.paint_still(painter, self.mesh_button.isChecked(), self._selected())
                    self._paint_caption(painter, picture.geometry)
        return self._still

    def _paint_caption(self, painter: QPainter, geometry: LayoutGeometry) -> None:
        radius = f"Radius {DISTANCE.text(geometry.radius_m)}" if geometry.radius_m else ""
        caveat = geometry.caveat if self.mesh_button.isChecked() else ""
        painter.setFont(theme.font(11))
        painter.setPen(theme.DIM)
        text = painter.fontMetrics().elidedText(
            "  ·  ".join(filter(None, [radius, caveat])),
            Qt.TextElideMode.ElideRight,
            self.width() - 16,
        )
        painter.drawText(8, self.height() - 6, text)

    def _under(self, at: QPointF) -> int | None:
        picture = self.picture()
        return picture.under(as_array(at)) if picture else None

    def _set_hover(self, index: int | None) -> None:
        if index != self._hover:
            self._hover = index
            self.update()
        speaker = None if index is None else self._layout.members[index]
        show_hint(self, f"{title(speaker)}  ·  {place(speaker)}" if speaker else "")

    def _look(self, camera: Camera) -> None:
        self.camera, self._picture = camera, None
        for name, each in self.view_buttons.items():
            each.setChecked(name == camera.view)
        self._redraw()

    def _reset_geometry(self) -> None:
        self._geometry = self._picture = None
        self._redraw()

    def _redraw(self) -> None:
        self._still = None
        self.update()
