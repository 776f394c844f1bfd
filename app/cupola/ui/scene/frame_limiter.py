"""Keeps a crowded scene from holding up the user, or taking the processor that the sound needs."""

import math
import time
from collections.abc import Callable

from PySide6.QtGui import QPainter, QPixmap, QRegion
from PySide6.QtWidgets import QWidget

from cupola.ui import theme
from cupola.ui.state.studio import Studio
from cupola.ui.tasks.idle_queue import MANY_TRACKS

_ALLOWANCE_S = 0.003  # of each frame
_MOST_FRAMES = 3
_SLOW_S = 0.008


class FrameLimiter:
    """Skips some of the transport's frames for a view that is slow to `draw`.

    A crowd is drawn only in its turn, and kept for whenever else Qt wants the view painted. If it
    is slow to `prepare`, that is a turn by itself.
    """

    def __init__(
        self,
        view: QWidget,
        studio: Studio,
        draw: Callable[[QPainter], None],
        prepare: Callable[[], None],
    ) -> None:
        self._view, self._studio, self._draw, self._prepare = view, studio, draw, prepare
        self._is_put_off = False
        self._cost_s = 0.0
        self._frames = 0
        self._stale = QRegion()
        self._kept: QPixmap | None = None

    def paint(self, region: QRegion) -> None:
        view = self._view
        if not self._is_crowded():
            self._stale, self._kept = self._stale.subtracted(region), None
            self._draw_on(view)
            return
        if self._kept is None or self._kept.size() != view.size() * view.devicePixelRatioF():
            self._kept = theme.canvas(view)
            self._draw_on(self._kept)
        with QPainter(view) as painter:
            painter.drawPixmap(0, 0, self._kept)

    def update(self) -> None:
        self._ask_for(QRegion(self._view.rect()))

    def next_frame(self, may_pass: bool) -> None:
        """Repaint if a frame is due, but not under the controls that lie over the view."""
        self._frames += 1
        due = min(math.ceil(self._cost_s / _ALLOWANCE_S), _MOST_FRAMES)
        if self._frames >= due or not may_pass:
            self._frames = 0
            self._ask_for(QRegion(self._view.rect()) - self._view.childrenRegion())

    def _is_crowded(self) -> bool:
        return len(self._studio.document.session.tracks) > MANY_TRACKS

    def _draw_on(self, device: QWidget | QPixmap) -> None:
        self._frames, start = 0, time.thread_time()
        with QPainter(device) as painter:
            self._draw(painter)
        self._cost_s += 0.2 * (time.thread_time() - start - self._cost_s)

    def _ask_for(self, region: QRegion) -> None:
        """Ask for a repaint. A slow view comes after the others, so input is taken in between."""
        if self._is_crowded() or self._cost_s > _SLOW_S:
            self._stale = self._stale.united(region)
            self._studio.idle_queue.ask(self._repaint)
        else:
            self._view.update(region)

    def _repaint(self) -> None:
        start = time.thread_time()
        if self._view.isVisible() and not self._is_put_off:
            self._prepare()
        self._is_put_off = time.thread_time() - start > _SLOW_S
        if self._is_put_off:
            self._studio.idle_queue.ask(self._repaint)
            return
        stale, self._stale = self._stale, QRegion()
        if self._view.isVisible():
            self._kept = None
            self._view.repaint(stale)
