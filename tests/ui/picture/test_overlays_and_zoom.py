import numpy as np
import pytest
from msgspec.structs import replace
from PySide6.QtCore import QEvent, QPoint
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QApplication, QToolTip

from cupola.session.parts.picture import SeenObject, Video
from support.counted_video import write
from support.gestures import CTRL, click, colour_at, double_click, drag, press, settle, wheel
from support.signals import RATE, ambix_gains, noise


@pytest.fixture(scope="module")
def film(tmp_path_factory):
    path = tmp_path_factory.mktemp("film") / "black.mp4"
    return write(path, 8, 2, paint=lambda _: np.zeros((32, 64, 3), np.uint8))


@pytest.fixture
def view(mix, document, film):
    seen = SeenObject(boxes=((0, 0.8, 0.7, 0.2, 0.2), (4, 0.8, 0.7, 0.2, 0.2)))
    video = Video(file=film, projection="equirectangular", objects=(seen,))
    document.load(replace(document.session, video=video))
    press("Shift+I")  # so that all its buttons fit
    return mix.picture.dock.page.view


def pixel(screen, azimuth, elevation):
    frame = screen.projection.frame
    x, y = 0.5 - azimuth / 360, 0.5 - elevation / 180
    return frame.left() + x * frame.width(), frame.top() + y * frame.height()


def test_the_overlays_come_and_go(mix, view, engine):
    screen = view.picture

    def is_lit(azimuth, elevation):
        return colour_at(screen, pixel(screen, azimuth, elevation)).value() > 60

    assert is_lit(-70, 30)
    click(view.buttons["sources"])
    assert not is_lit(-70, 30)
    assert not view.buttons["sources"].isChecked()
    assert is_lit(-108, -54)  # the foot of the object's box
    mix.menus.actions["picture objects"].trigger()
    assert not is_lit(-108, -54)

    click(view.buttons["energy"])
    press("Space")
    field = np.append(ambix_gains(5, 120, 40), (0, 0))[:, None] * noise(4096 / RATE)
    for block in np.split(field, 16, axis=1):
        engine.meters.extend_bus(block, 2)
    for _ in range(3):
        engine.advance(0.01)
    assert [is_lit(*at) for at in ((120, 40), (-120, 40), (120, -40))] == [True, False, False]


def test_the_zoom_and_a_drag_keep_what_is_under_the_pointer(view, document, one_step):
    screen = view.picture
    with one_step():
        double_click(screen, pixel(screen, -70, 30))
    assert (document.track.name, document.track.position.azimuth) == ("Voice", 0)
    assert document.track.position.elevation == 0

    steps = iter(range(4))
    ends = pixel(screen, 90, 0), pixel(screen, 130, 0)
    drag(screen, *ends, each_step=lambda: next(steps) == 1 and press("Esc"))
    assert document.track.position.azimuth == pytest.approx(110, abs=1)  # Esc has let go

    x, y = map(round, pixel(screen, 40, 25))
    wheel(screen, 8, (x, y))
    assert screen.projection.zoom == pytest.approx(1.15**8)
    assert pixel(screen, 40, 25) == pytest.approx((x, y), abs=3)
    drag(screen, (x, y), by=(-60, 28))
    assert pixel(screen, 40, 25) == pytest.approx((x - 60, y + 28), abs=3)


def test_the_lane_names_the_video_zooms_and_brings_the_picture_back(mix, view, film):
    lane, at = mix.timeline.video, QPoint(200, 20)
    press("Alt+I")
    assert (view.isVisible(), mix.scene.hasFocus()) == (False, True)
    QApplication.sendEvent(lane, QHelpEvent(QEvent.Type.ToolTip, at, lane.mapToGlobal(at)))
    assert film.name in QToolTip.text()
    QToolTip.hideText()
    scale, seconds = lane.view.scale, lane.view.seconds(200)
    wheel(lane, 2, at, CTRL)
    assert (lane.view.scale, lane.view.seconds(200)) == pytest.approx((scale * 1.25**2, seconds))
    double_click(lane, at)
    assert view.isVisible()


def test_full_screen_ends_in_the_seat_that_it_began_in(mix, view, qtbot):
    dock = mix.picture.dock

    def keys(chord):
        press(chord)
        with qtbot.waitActive(view.window()):
            view.window().activateWindow()
        settle()

    keys("F11")
    assert (dock.is_full_screen, view.bar.isVisible()) == (True, False)
    keys("Esc")
    assert (view.window(), view.bar.isVisible(), mix.scene.isVisible()) == (mix, True, False)

    click(view.buttons["detached"])
    for chord in ("Esc", "F11", "F11", "Esc"):
        keys(chord)
    assert (dock.is_full_screen, view.window()) == (False, dock.detached)
    assert view.bar.isVisible()
