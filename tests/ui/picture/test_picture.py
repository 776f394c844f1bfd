import numpy as np
import pytest
from msgspec.structs import replace
from PySide6.QtGui import QImage

from cupola import Video, new_session
from cupola.files.video.probe import probe
from cupola.session.automation.curves import value_at
from cupola.spatial.coordinates import to_vectors
from cupola.spatial.video.lens import Lens
from cupola.ui import theme
from cupola.ui.listening_tests.panorama import Panorama
from cupola.ui.projections.picture import HeadViewport, WholePicture
from cupola.ui.state.picture_tools import Overlay, Tool
from support import signals
from support.counted_video import number_of, picture, write
from support.gestures import (
    ALT,
    choose,
    click,
    double_click,
    drag,
    drop,
    press,
    settle,
    type_into,
    wheel,
)
from support.tagged_video import LEFT_EYE, RIGHT_EYE, bounds, mp4, st3d, sv3d

LONG_MS = 30_000


@pytest.fixture(scope="module")
def film(tmp_path_factory):
    """Four seconds of 360°, with sound."""
    path = tmp_path_factory.mktemp("film") / "dome.mp4"
    return write(path, 100, paint=lambda n: picture(n, (160, 80)), sound=signals.noise(4, 2))


@pytest.fixture
def screen(mix, document, film):
    video = Video(file=film, projection="equirectangular")
    document.load(replace(document.session, video=video))
    settle()
    return mix.picture.dock.page.view.picture


def pixel(screen, azimuth, elevation):
    """By the formula, and not by the view's own mapping."""
    frame = screen.projection.frame
    x, y = 0.5 - azimuth / 360, 0.5 - elevation / 180
    return frame.left() + x * frame.width(), frame.top() + y * frame.height()


def number_on(screen):
    image = screen.grab(screen.projection.frame.toRect()).toImage()
    image = image.convertToFormat(QImage.Format.Format_RGB32)
    return number_of(np.array(image.constBits()).reshape(image.height(), -1, 4))


def test_a_dropped_video_shows_the_frame_that_is_heard(window, document, engine, film, qtbot):
    drop(window, film)
    assert document.session.video == Video(file=film, projection="equirectangular")
    assert [track.name for track in document.session.tracks] == ["dome"]
    screen = window.picture.dock.page.view.picture
    window.studio.picture.set_options(sources=False)
    press("Space")
    engine.advance(1.22)
    qtbot.waitUntil(lambda: number_on(screen) == 30, timeout=LONG_MS)
    press("Ctrl+Space", "Shift+Right")
    qtbot.waitUntil(lambda: number_on(screen) == 31, timeout=LONG_MS)
    press("Shift+Left", "Shift+Left")
    qtbot.waitUntil(lambda: number_on(screen) == 29, timeout=LONG_MS)
    press("Ctrl+Z")
    assert not screen.isVisible()
    assert not window.timeline.video.isVisible()


def test_a_silent_video_alone_plays_and_scrubs(window, dialogs, engine, tmp_path, qtbot):
    dialogs.will_answer(write(tmp_path / "a.mov", 50))
    press("Ctrl+Alt+I", "Space")
    assert engine.state.transport.playing
    assert window.studio.transport.end_s == pytest.approx(2)
    press("Space")
    lane, screen = window.timeline.video, window.picture.dock.page.view.picture
    drag(lane, (1, 20), (lane.view.x(1.5), 20))
    qtbot.waitUntil(lambda: number_on(screen) == 37, timeout=LONG_MS)


def test_the_picture_follows_a_loop_round(mix, screen, document, engine, qtbot):
    mix.studio.picture.set_options(sources=False)
    document.edit("Loop", replace(document.session, loop=(1.0, 3.0)))
    press("R", "Space")
    for seconds, number in ((2.9, 72), (-1.88, 25), (0.04, 26), (1.8, 71), (-1.84, 25)):
        engine.advance(seconds)
        qtbot.waitUntil(lambda: number_on(screen) == number, timeout=LONG_MS)  # noqa: B023


def test_the_lane_moves_the_video_with_its_sound(window, document, film, one_step):
    drop(window, film)
    lane = window.timeline.video
    second = lane.view.x(1) - lane.view.x(0)
    with one_step():
        drag(lane, (2 * second, 20), by=(second, 0))
    assert document.session.video.start == document.session.tracks[0].clips[0].start == 1
    drag(lane, (2 * second, 20), by=(second, 0), keys=ALT)
    assert (document.session.video.start, document.session.tracks[0].clips[0].start) == (2, 1)
    type_into(window.timeline.video_header.start, "-500 ms")
    assert (document.session.video.start, document.session.tracks[0].clips[0].offset) == (-0.5, 1.5)


def test_a_source_is_dragged_on_the_picture_and_over_the_seam(screen, document, one_step):
    with one_step():
        drag(screen, pixel(screen, -70, 30), pixel(screen, -150, -20), pixel(screen, -183, -20))
    assert document.selected_tracks == (2,)
    position = document.track.position
    assert (position.azimuth, position.elevation) == pytest.approx((177, -20), abs=1)
    wheel(screen, 2, pixel(screen, 177, -20))
    assert document.track.position.distance > 1.1
    click(screen, pixel(screen, 120, 60))
    assert document.selected_tracks == ()


def test_a_drag_is_recorded_in_touch(screen, document, engine):
    press("Alt+T", "Space")
    start, end = pixel(screen, 0, 0), pixel(screen, 60, 0)
    drag(screen, start, end, each_step=lambda: engine.advance(0.25))
    assert value_at(document.track, "azimuth", 0.5) == pytest.approx(45, abs=2)
    assert document.track.automation.azimuth


def test_the_window_turns_with_the_head_and_a_drag_turns_the_head(mix, screen, document):
    press("Shift+W")
    middle = screen.width() / 2, screen.height() / 2
    drag(screen, (middle[0], 30), (1.5 * middle[0], 30))
    assert mix.studio.head.yaw == pytest.approx(26.57, abs=0.5)  # half-way to the edge of 90°
    mix.studio.head.set(-70, 30)
    click(screen, middle)
    assert document.selected_tracks == (2,)
    wheel(screen, 3, (20, 20))
    assert screen.projection.field_of_view < 70
    double_click(screen, (60, 60))
    assert (mix.studio.head.is_turned, screen.projection.field_of_view) == (False, 90)


def shows(screen, x, y, colour):
    """Whether that share of the view is of a colour."""
    seen = screen.grab().toImage().pixelColor(int(x * screen.width()), int(y * screen.height()))
    return np.abs(np.subtract(seen.getRgb()[:3], colour)).max() < 60


@pytest.fixture
def vr180(mix, document, tmp_path):
    path = mp4(tmp_path / "a.mp4", st3d(2) + sv3d(body=bounds(left=0.25, right=0.25)))
    document.load(replace(document.session, video=new_session([path]).video))
    settle()
    return mix.picture.dock.page.view


def test_vr180_shows_its_left_eye_over_half_the_sphere(mix, vr180, document, qtbot):
    screen = vr180.picture
    frame = screen.projection.frame
    assert frame.width() == frame.height()
    start = screen.projection.point(to_vectors(-70, 30))
    mark = frame.left() + frame.width() / 4, frame.top() + frame.height() / 4
    drag(screen, (start.x(), start.y()), mark)
    place = [value_at(document.track, each, 0) for each in ("azimuth", "elevation")]
    assert place == pytest.approx([45, 45], abs=1)
    mix.studio.picture.set_options(sources=False, through_window=True)
    mix.studio.head.set(45, 45)
    qtbot.waitUntil(lambda: shows(screen, 0.5, 0.5, (255, 255, 255)), timeout=LONG_MS)
    mix.studio.head.set(-90, 0)
    qtbot.waitUntil(lambda: shows(screen, 0.4, 0.5, LEFT_EYE), timeout=LONG_MS)
    assert shows(screen, 0.6, 0.5, theme.GROUND.getRgb()[:3])


def test_the_matching_game_shows_vr180_in_front_alone(vr180, document, qtbot):
    video = document.session.video
    qtbot.addWidget(panorama := Panorama(video, probe(video.file)))
    panorama.head = (90, 0, 0)
    panorama.due.connect(lambda: panorama.show_time(0, False))
    try:
        qtbot.waitUntil(lambda: shows(panorama, 0.6, 0.4, LEFT_EYE), timeout=LONG_MS)
        assert shows(panorama, 0.4, 0.4, theme.GROUND.getRgb()[:3])
    finally:
        panorama.finish()


def test_the_form_changes_the_packing_and_the_coverage(mix, vr180, document, one_step, qtbot):
    form, before = vr180.form, document.session.video
    mix.studio.picture.set_options(sources=False)
    click(vr180.buttons["form"])
    assert (form.projection.currentText(), form.packing.currentText()) == ("180°", "Side by side")
    with one_step():
        choose(form.packing, "Side by side, right eye first")
    with one_step():
        type_into(form.edges[2], "45")
    assert document.session.video == replace(
        before, packing="right_left", coverage=(90, -90, 45, -90)
    )
    assert form.projection.currentText() == "Part of the sphere"
    type_into(form.edges[0], "-120")
    assert document.session.video.coverage[:2] == pytest.approx((-89, -90))
    choose(form.projection, "360°")
    assert not form.edges[0].isVisible()
    click(vr180.buttons["form"])
    qtbot.waitUntil(lambda: shows(vr180.picture, 0.5, 0.5, RIGHT_EYE), timeout=LONG_MS)
    press(*["Ctrl+Z"] * 4)
    assert document.session.video == before


def test_the_form_turns_the_picture_and_no_source(mix, screen, document, one_step):
    view, tracks = mix.picture.dock.page.view, document.session.tracks
    click(view.buttons["form"])
    type_into(view.form.fields["azimuth"].entry, "90")
    with one_step():
        choose(view.form.projection, "Flat")
    type_into(view.form.fields["field_of_view"].entry, "100")
    assert screen.projection.lens == Lens("flat", 100, 2, 90)
    click(view.buttons["form"])
    click(screen)
    assert (document.track.name, document.session.tracks) == ("Pad", tracks)


def test_it_takes_the_scenes_place_and_leaves_the_window(mix, screen, film):
    dock = mix.picture.dock
    assert mix.scene.isVisible()
    press("Alt+V")
    assert mix.minimumSizeHint().width() <= 1366
    press("Alt+V")
    press("Shift+I")
    assert not mix.scene.isVisible()
    click(dock.page.view.buttons["detached"])
    assert (mix.scene.isVisible(), screen.isVisible(), screen.window() is mix) == (
        True,
        True,
        False,
    )
    dock.detached.close()
    settle()
    assert (screen.isVisible(), screen.window()) == (True, mix)


def test_a_lost_video_is_reported_and_found(mix, document, film, tmp_path):
    lost = tmp_path / "dome.mp4"
    document.load(replace(document.session, video=Video(file=lost)))
    assert "dome.mp4" in mix.notices.text("video")
    lost.write_bytes(film.read_bytes())
    mix.studio.media.refresh()
    assert mix.notices.text("video") is None
    assert mix.studio.picture.lens


def test_a_tool_gets_places_and_an_overlay_gets_drops(mix, screen, document, stems):
    class Noting(Tool):
        text = "Note"

        def release(self, pointer):
            spots.append(pointer)

    class Left(Overlay):
        def accepts(self, data, pointer):
            return pointer.place[0] < 0.5

        def drop(self, data, pointer):
            spots.append(pointer)

    spots, tool, picture = [], Noting(), mix.studio.picture
    picture.add(tool)
    picture.add(Left())
    settle()
    click(mix.picture.dock.page.view.tool_buttons[tool])
    drag(screen, pixel(screen, 0, 0), pixel(screen, 90, 45))
    assert spots[0].place == pytest.approx((0.25, 0.25), abs=0.005)
    assert spots[0].direction == pytest.approx(to_vectors(90, 45), abs=0.02)
    press("Esc")
    assert (picture.tool, document.is_modified) == (None, False)
    drop(screen, stems / "Bass.wav", at=pixel(screen, 90, 0))
    drop(screen, stems / "Bass.wav", at=pixel(screen, -90, 0))
    assert (len(spots), len(document.session.tracks)) == (2, 4)


def test_a_line_never_crosses_the_picture_to_get_round_the_seam(qapp):
    behind = to_vectors(np.linspace(150, 210, 7) + 3, 10)
    left, right = WholePicture(Lens(), 720, 360).lines(behind)
    assert (left.first().x(), right.last().x()) == pytest.approx((54, 654))
    assert (left.last().x() < 0, right.first().x() > 720) == (True, True)
    assert not HeadViewport(Lens(), 720, 360).lines(behind)
    (box,) = HeadViewport(Lens(), 720, 360, (180, 0, 0)).outline(0.95, 0.4, 1.05, 0.6)
    assert box.boundingRect().width() == pytest.approx(720 * np.tan(np.radians(18)))


def test_escape_closes_the_video_settings(window, screen):
    form = window.picture.dock.page.view.form
    window.menus.actions["video settings"].trigger()
    assert form.projection.hasFocus()
    press("Escape")
    assert form.isHidden()
    assert screen.hasFocus()


def test_the_keys_zoom(screen):
    whole = screen.projection.frame
    press("Alt+=")
    assert screen.projection.frame.width() > 1.4 * whole.width()
    press("Alt+-")
    assert screen.projection.frame == whole
