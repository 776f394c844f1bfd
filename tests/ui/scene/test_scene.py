import numpy as np
import pytest
from msgspec.structs import replace
from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QImage, QPainter

from cupola.files.layouts.layout_file import load_layout, presets
from cupola.session.edits import set_tracks
from cupola.session.mixing.groups import grouped
from cupola.session.model import Automation, Position, Session
from cupola.session.parts.imaging import Directivity
from cupola.spatial.coordinates import to_vectors
from cupola.ui.drawing.labels import paint_names
from cupola.ui.drawing.sources import handles
from cupola.ui.drawing.speakers import lights, speaker_pixels, subwoofer_pixels
from cupola.ui.scene.balloon import REACH
from support import signals
from support.gestures import (
    CTRL,
    SHIFT,
    audio_file,
    click,
    colour_at,
    double_click,
    drag,
    drop,
    hover,
    press,
    wheel,
)  # fmt: skip

BACKGROUND = (40, 200)


def pixel(scene, azimuth, elevation=0.0):
    return tuple(scene.camera.project(to_vectors(azimuth, elevation))[0].tolist())


def place(document, index=0):
    position = document.session.tracks[index].position
    return position.azimuth, position.elevation, position.distance


def test_a_source_follows_the_pointer_round_the_listener_while_playing(
    mix, document, engine, one_step
):
    press("Space")
    with one_step():
        drag(mix.scene, *(pixel(mix.scene, azimuth) for azimuth in (0, 60, 120, 180, 240)))
    assert place(document) == pytest.approx((-120, 0, 1), abs=2)
    assert engine.state.session == document.session
    assert engine.state.transport.playing


@pytest.mark.parametrize(
    ("view", "target"), [("Top", (-40, 45)), ("Front", (30, 40)), ("Side", (-20, 50))]
)
def test_in_flat_views_a_source_moves_over_the_sphere(mix, document, one_step, view, target):
    click(mix.scene.buttons.views[view])
    with one_step():
        drag(mix.scene, mix.scene.places()[2], pixel(mix.scene, *target))
    assert place(document, 2) == pytest.approx((*target, 1), abs=2)


@pytest.mark.parametrize("by_handle", [True, False])
def test_elevation_and_distance_are_dragged_alone(mix, document, one_step, by_handle):
    scene = mix.scene

    def pull(parameter, key, by):
        if by_handle:
            drag(scene, handles(scene.places()[0])[parameter], by=by)
        else:
            drag(scene, scene.places()[0], by=by, keys=key)

    with one_step():
        pull("elevation", SHIFT, (10, -40))
    assert place(document) == (0, 20, 1)
    with one_step():
        pull("distance", CTRL, (20, -50))
    assert place(document)[:2] == (0, 20)
    assert place(document)[2] > 1.3


def test_the_wheel_moves_a_selected_source_and_zooms_elsewhere(mix, document, one_step):
    with one_step():
        wheel(mix.scene, 1, mix.scene.places()[0])
        wheel(mix.scene, 1, mix.scene.places()[0])
    assert place(document)[2] == pytest.approx(1.12)
    assert mix.scene.camera.zoom == 1
    wheel(mix.scene, 2, BACKGROUND)
    assert mix.scene.camera.zoom > 1


def test_orbiting_changes_no_track_and_a_double_click_resets_it(mix, document):
    camera = mix.scene.camera
    drag(mix.scene, BACKGROUND, by=(80, 30))
    assert mix.scene.camera.azimuth != camera.azimuth
    assert mix.scene.camera.elevation > camera.elevation
    assert not document.is_modified
    double_click(mix.scene, BACKGROUND)
    assert mix.scene.camera == camera


def test_a_double_click_resets_a_source(mix, document, one_step):
    with one_step():
        double_click(mix.scene, mix.scene.places()[2])
    assert document.session.tracks[2].position == Position()


def test_selected_sources_move_together(mix, document, one_step):
    click(mix.scene, mix.scene.places()[1], CTRL)
    assert mix.inspector.channel.heading.text() == "2 tracks"
    with one_step():
        drag(mix.scene, pixel(mix.scene, 90), pixel(mix.scene, 130))
    assert [place(document, i)[0] for i in range(3)] == pytest.approx([40, 130, -70], abs=2)


def test_an_automated_source_travels_and_a_drag_shifts_its_curve(mix, document, engine):
    turning = Automation(azimuth=((0, 0), (4, -180)))
    document.edit("", set_tracks(document.session, [0], automation=turning))
    press("Space")
    engine.advance(3)
    assert mix.scene.places()[0].toTuple() == pytest.approx(pixel(mix.scene, -135))
    assert mix.inspector.position.fields["azimuth"].entry.text() == "−135.0°"
    drag(mix.scene, pixel(mix.scene, -135), pixel(mix.scene, -165))
    curve = np.array(document.track.automation.azimuth)
    assert curve == pytest.approx(np.array([(0, -30), (4, -210)]), abs=2)


def test_speakers_light_and_sources_pulse_at_ordinary_levels(mix, engine):
    scene = mix.scene
    pixels = speaker_pixels(scene.camera, load_layout("dome-24"))[0]
    loud, quiet = (QPointF(*pixels[index]) + QPointF(-6, 0) for index in (5, 7))
    halo = scene.places()[2] + QPointF(-12, 0)
    before = [colour_at(scene, at).lightness() for at in (loud, quiet, halo)]
    engine.meters.speakers[[5, 7]] = 10 ** (-30 / 20), 10 ** (-55 / 20)
    engine.meters.tracks[2] = 10 ** (-24 / 20)
    rise = np.subtract([colour_at(scene, at).lightness() for at in (loud, quiet, halo)], before)
    assert rise[0] > 120
    assert rise[1] == 0
    assert rise[2] > 20


def test_silence_lights_nothing():
    assert lights([0.0, 1e-12]) == [0, 0]


def test_every_preset_fits_every_view(mix, document):
    for name, layout in presets().items():
        document.edit("", replace(document.session, layout=name))
        for key in "1234":
            press(key)
            pixels = speaker_pixels(mix.scene.camera, layout)[0]
            assert (pixels > 6).all(), (name, key)
            assert (pixels < np.subtract(mix.scene.size().toTuple(), 6)).all(), (name, key)


@pytest.mark.parametrize("direction", [(90, 0), (0, 90)])
def test_a_distant_source_waits_at_the_edge_with_its_handles(window, document, stems, direction):
    document.load(Session(tracks=(signals.track(stems / "Bass.wav", *direction, 50),)))
    at = window.scene.places()[0]
    assert all(window.scene.rect().contains(p.toPoint()) for p in (at, *handles(at).values()))


def test_a_bed_is_turned_by_its_arrow(window, document, tmp_path, one_step):
    scene = window.scene
    drop(window, audio_file(tmp_path / "Forest.wav", channels=4))
    hover(scene, scene.places()[0])
    assert "arrow" in window.status_bar.currentMessage()
    click(scene, scene.places()[0])
    with one_step():
        drag(scene, scene.frame().handles["front"], pixel(scene, 70))
    assert place(document) == pytest.approx((70, 0, 1), abs=2)


def test_a_bed_is_selected_by_its_name_and_covers_no_source(mix, document, tmp_path):
    scene = mix.scene
    drop(scene, audio_file(tmp_path / "Forest.wav", channels=4))
    document.select()
    ring = scene.places()[3]
    click(scene, (ring.x() + 45, ring.y()))
    assert document.selected_tracks == (3,)
    click(scene, scene.places()[0])
    assert document.selected_tracks == (0,)


@pytest.mark.parametrize(
    ("panner", "output", "why"),
    [("head_locked", 1, "ears"), ("direct", 2, "output 2"), ("direct", 4, "output 4")],
)
def test_a_pinned_track_sits_where_it_plays_and_says_why(mix, document, panner, output, why):
    scene, layout = mix.scene, load_layout("5.1")
    pinned = set_tracks(document.session, [2], panner=panner, output=output)
    document.edit("", before := replace(pinned, layout="5.1"))
    homes = {
        1: QPointF(*scene.camera.centre),
        2: QPointF(*speaker_pixels(scene.camera, layout)[0][1]),
        4: subwoofer_pixels(scene.camera, layout)[4],
    }
    assert QLineF(scene.places()[2], homes[output]).length() < 15
    drag(scene, scene.places()[2], by=(-80, -30))
    double_click(scene, scene.places()[2])
    assert document.session == before
    hover(scene, scene.places()[2])
    assert why in mix.status_bar.currentMessage()
    assert not scene.buttons.draw.isEnabled()


@pytest.mark.parametrize("view", ["1", "2"])
def test_the_balloon_is_turned_by_its_handle(mix, document, one_step, view):
    scene = mix.scene
    document.edit("", set_tracks(document.session, [0], directivity=Directivity()))
    press(view)
    to_the_left = scene.places()[0] + QPointF(*scene.camera.axes[:2, 1] * REACH)
    with one_step():
        drag(scene, scene.frame().handles["aim"], to_the_left)
    turned = document.track.directivity
    assert (turned.yaw, turned.pitch) == pytest.approx((-90, 0), abs=3)
    drag(scene, scene.frame().handles["aim"], by=(0, -40), keys=SHIFT)
    assert document.track.directivity == replace(turned, pitch=20)
    double_click(scene, scene.frame().handles["aim"])
    assert (document.track.directivity, document.track.position) == (Directivity(), Position())


def test_a_turn_is_recorded_and_the_balloon_follows_it(mix, document, engine):
    scene = mix.scene
    document.edit("", set_tracks(document.session, [0], directivity=Directivity(model="bands")))
    press("2", "Alt+L", "Space")
    left = scene.places()[0] + QPointF(-45, 0)
    drag(scene, scene.frame().handles["aim"], left, each_step=lambda: engine.advance(0.2))
    press("Space")
    assert document.track.automation.yaw
    mix.studio.transport.seek(0.75)
    lit = colour_at(scene, left + QPointF(0, 6))
    mix.studio.transport.seek(0.0)
    assert lit.red() > colour_at(scene, left + QPointF(0, 6)).red() + 50


def test_spread_and_links_are_shown(mix, document):
    scene, at = mix.scene, mix.scene.places()[0] + QPointF(20, 20)
    before = colour_at(scene, at)
    document.edit("", set_tracks(document.session, [0], spread=90))
    assert colour_at(scene, at).red() > before.red() + 15
    unlinked = scene.grab().toImage()
    document.edit("", grouped(document.session, [0, 2], "Band"))
    assert scene.grab().toImage() != unlinked
    hover(scene, scene.places()[0])
    assert "“Band”" in mix.status_bar.currentMessage()


def test_a_selected_name_at_the_edge_stays_in_view(mix):
    [marker, *_] = mix.scene.frame().markers
    image, at = QImage(300, 100, QImage.Format.Format_ARGB32), QPointF(293, 50)
    crowd = [at + QPointF(-20, down) for down in (-20, 0, 20)]
    with QPainter(image) as painter:
        left, _, right, _ = paint_names(painter, [marker], {0: at}, {0}, crowd)[:, -1]
    assert 0 <= left < right <= 293
