import numpy as np
import pytest
from msgspec.structs import replace

from cupola import Directivity, Position, SpectralPan
from cupola.files.sessions.session_file import checked
from cupola.session.edits import set_tracks
from cupola.spatial.coordinates import to_vectors
from cupola.ui.directivity.response import HERTZ
from support.gestures import SHIFT, click, double_click, drag, hover, press, settle, type_into


@pytest.fixture
def staged(mix, document):
    """The first track goes through the usual ring."""
    click(mix.inspector.position.rows.through_points, (6, 8))
    mix.scene.set_view("Top")
    mix.scene.fit()
    settle()
    yield mix
    checked(document.session)


def azimuths(document):
    return [point.azimuth for point in document.session.listening_points]


def test_the_switch_makes_a_ring_and_hides_what_does_nothing(mix, document, one_step):
    document.edit("", set_tracks(document.session, [0], spectral_pan=SpectralPan(), spread=90))
    press("Alt+P")
    panel = mix.panning
    with one_step():
        click(panel.source.rows.through_points, (6, 8))
    assert (document.track.through_points, azimuths(document)) == (True, [45, 135, -135, -45])
    idle = panel.spectral_pan, panel.source.air, panel.source.fields["spread"]
    assert not any(part.isVisible() for part in idle)
    assert not panel.view.overlay.spectral_offsets()
    assert not mix.scene.frame().chosen.spread
    assert not {"spread", "phase"} & set(mix.timeline.lanes.offered(0))
    document.edit("", replace(document.session, listening_points=()))
    settle()
    assert all(part.isVisible() for part in idle)
    assert "no listening points" in panel.source.rows.note.text()


def test_a_point_is_dragged_and_reset_in_the_scene(staged, document, one_step):
    scene = staged.scene
    with one_step():
        to = tuple(scene.camera.project(to_vectors(110, 0) * 1.5)[0].tolist())
        drag(scene, scene.frame().points[1], to)
    assert azimuths(document) == pytest.approx([45, 110, -135, -45], abs=1.5)
    drag(scene, scene.frame().points[1], by=(0, -40), keys=SHIFT)
    assert document.session.listening_points[1].elevation > 18
    double_click(scene, scene.frame().points[1])
    assert document.session.listening_points[1] == Position(azimuth=135, distance=1.5)
    assert document.selected_tracks == (0,)


def test_del_removes_the_held_point_and_never_the_track(staged, document):
    scene = staged.scene
    click(scene, scene.frame().points[3])
    press("Del")
    assert azimuths(document) == [45, 135, -135]
    press("Del", "Del", "Del", "Del")
    hover(scene)
    assert (azimuths(document), len(document.session.tracks)) == ([], 3)
    press("Esc")
    assert not scene.point_editor.isVisible()


def test_the_card_adds_types_and_makes_a_ring(mix, document, one_step):
    card = mix.scene.point_editor
    click(mix.scene.buttons.points)
    assert not card.remove.isEnabled()
    click(card.add)
    click(card.add)
    type_into(card.entries["distance"], "250 cm")
    first, second = document.session.listening_points
    assert (first.azimuth, abs(second.azimuth), second.distance) == (0, 180, 2.5)
    with one_step():
        type_into(card.ring, "99")
    assert len(azimuths(document)) == 16
    assert not card.add.isEnabled()
    click(card.remove)
    assert azimuths(document)[:2] == pytest.approx([11.2, 56.2], abs=0.11)


def test_the_directivity_editor_shows_what_each_point_hears(staged, document):
    points = Position(azimuth=180, distance=1), Position(azimuth=45, distance=2**0.5)
    session = replace(document.session, listening_points=points)
    document.edit("", set_tracks(session, [0], directivity=Directivity(sharpness=2)))
    press("Alt+D")
    editor = staged.directivity
    assert np.abs(editor.polar.pose.point_angles) == pytest.approx([0, 90], abs=0.01)
    aside = np.cos(np.pi**2 / 4 * HERTZ / 22_050) ** 2  # sin 2x / (2 sin x), as a power
    ahead_db, aside_db = editor.response.at_points_db
    assert ahead_db == pytest.approx(0, abs=0.01)
    assert 10 ** (aside_db / 10) == pytest.approx(aside, abs=0.01)
    assert 10 ** (editor.response.levels_db / 10) == pytest.approx((0.25 + aside) / 1.25, abs=0.01)
    assert "listening points" in editor.shape.note.text()
    assert not editor.grab().isNull()
