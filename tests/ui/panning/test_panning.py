import numpy as np
import pytest
from msgspec.structs import replace
from PySide6.QtCore import QPointF

from cupola.files.sessions.session_file import checked
from cupola.session.automation.curves import value_at
from cupola.session.edits import set_tracks
from cupola.session.model import Automation, Clip, Group, Session
from cupola.session.parts.cartesian import CartesianBlock
from cupola.session.parts.imaging import Bed, SpectralPan, envelope_edges, pans
from cupola.spatial.coordinates import to_vectors
from cupola.spatial.panners.spectral import drawn_curve
from cupola.ui.widgets.projections import FlatMap, Hemispheres
from support import signals
from support.gestures import (
    CTRL,
    RIGHT,
    audio_file,
    choose,
    click,
    colour_at,
    double_click,
    drag,
    press,
    settle,
    type_into,
    wheel,
)


@pytest.fixture
def panel(mix, document):
    press("Alt+P")
    yield mix.panning
    checked(document.session)


@pytest.fixture
def load_bed(panel, document, tmp_path):
    def load(channels, **values):
        file = audio_file(tmp_path / f"bed{channels}.wav", 0.1, channels)
        document.load(Session(tracks=(signals.track(file, **values),)))
        click(panel.projections[FlatMap])

    return load


def at(panel, azimuth, elevation):
    return panel.view.point(to_vectors(azimuth, elevation))


def place(thing):
    return pytest.approx((thing.azimuth, thing.elevation), abs=2.5)


def change(document, **values):
    document.edit("", set_tracks(document.session, document.selected_tracks, **values))
    settle()


def shown(section):
    return {name for name, field in section.fields.items() if field.isVisible()}


@pytest.mark.parametrize("kind", [Hemispheres, FlatMap])
def test_the_source_is_dragged_and_reset(panel, document, one_step, kind):
    click(panel.projections[kind])
    with one_step():
        drag(panel.view, at(panel, 0, 0), at(panel, 70, 40))
    assert place(document.track.position) == (70, 40)
    drag(panel.view, at(panel, 70, 40), at(panel, -60, 10), keys=CTRL)
    assert place(document.track.position) == (-60, 40)
    double_click(panel.view, at(panel, -60, 40))
    assert place(document.track.position) == (0, 0)
    double_click(panel.view, at(panel, 100, -40))
    assert place(document.track.position) == (100, -40)


def test_vbap_on_a_speaker_plays_from_it_alone(panel, document):
    choose(panel.source.panner, "VBAP")
    click(panel.view, at(panel, 60, 0) + QPointF(2, 2))
    assert document.track.position.azimuth == 60
    assert panel.view.image.gains.max() == pytest.approx(1)
    assert "|rE| 1.00" in panel.readout.text()
    assert "error 0.0°" in panel.readout.text()


def test_a_linked_group_follows_and_touch_records(panel, mix, document, engine):
    grouped = set_tracks(document.session, (0, 1), group="Band")
    document.edit("", replace(grouped, groups=(Group(name="Band"),)))
    click(panel.view, at(panel, 30, 0))
    assert document.session.tracks[1].position.azimuth == 120
    mix.studio.parameters.set_mode("touch")
    press("Space")
    drag(panel.view, at(panel, 30, 0), at(panel, 80, 0), each_step=lambda: engine.advance(0.05))
    assert max(value for _, value in document.track.automation.azimuth) == pytest.approx(80, abs=2)


def test_width_and_spread_are_dragged(panel, document, one_step):
    press("Alt+Down")
    click(panel.projections[FlatMap])
    with one_step():
        drag(panel.view, at(panel, 120, 0), at(panel, 140, 0))
    assert document.track.width == pytest.approx(100, abs=3)
    type_into(panel.source.fields["spread"].entry, "60")
    with one_step():
        drag(panel.view, at(panel, 40, 30), at(panel, 40, 60))
    assert document.track.spread == pytest.approx(120, abs=3)


def test_what_a_panner_ignores_is_hidden(panel, mix, document):
    click(panel.source.doppler)
    assert document.track.doppler
    choose(mix.inspector.position.panner, "Head-locked")
    assert (shown(panel.source), shown(mix.inspector.position)) == ({"lfe_db"}, set())
    assert not panel.spectral_pan.isVisible()
    assert not panel.source.air.isVisible()
    drag(panel.view, at(panel, 0, 0), at(panel, 70, 40))
    assert place(document.track.position) == (0, 0)


def test_the_room_panner(panel, mix, document):
    rows = panel.source.rows
    choose(rows.panner, "Room")
    assert document.track.panner == "allocentric"
    assert "plays as VBAP" in rows.note.text()
    assert not rows.forget.isVisible()
    locked = set_tracks(document.session, [0], cartesian_blocks=(CartesianBlock(channel_lock=1),))
    document.edit("", replace(locked, layout="7.1.4"))
    assert rows.note.text() == "From its ADM file: channel lock."
    click(rows.forget)
    assert not document.track.cartesian_blocks
    assert not rows.note.isVisible()
    click(panel.view, at(panel, -135, 0))
    assert place(document.track.position) == (-110, 0)


def test_direct_out(panel, mix, document):
    document.edit("", replace(document.session, layout="5.1"))
    choose(panel.source.panner, "Direct")
    click(panel.view, at(panel, -110, 0))
    assert document.track.output == 6
    choose(panel.source.rows.output, "4  (subwoofer)")
    assert panel.readout.text() == "To the subwoofer"
    document.edit("", replace(document.session, layout="stereo"))
    assert "no output 4" in mix.inspector.position.rows.note.text()
    assert "azimuth" in shown(mix.inspector.position)


def test_a_broken_layout_is_explained(panel, document, tmp_path):
    document.edit("", replace(document.session, layout=str(tmp_path / "gone.json")))
    assert "gone.json" in panel.fault.text()
    click(panel.view, at(panel, 45, 45))
    assert place(document.track.position) == (45, 45)
    choose(panel.source.panner, "Direct")


def test_the_sinusoid_is_dragged_typed_and_turned_into_a_curve(panel, document, one_step):
    form, plot = panel.spectral_pan, panel.spectral_pan.plot
    choose(form.model, "Sinusoid")
    with one_step():
        drag(plot, plot.point(1200, 0.9), plot.point(1600, 0.4))
    assert document.track.spectral_pan.depth == pytest.approx(0.5, abs=0.05)
    assert document.track.spectral_pan.phase == pytest.approx(-59, abs=6)
    wheel(plot, 2)
    assert document.track.spectral_pan.lobes == 6.5
    drag(plot, plot.point(1000, 0), plot.point(4000, 0), keys=CTRL)
    assert document.track.spectral_pan.lobes < 4
    double_click(plot, plot.point(3000, 0))
    assert document.track.spectral_pan == SpectralPan()
    with one_step():
        drag(plot, plot.point(200, 0), plot.point(400, 0))
    assert document.track.spectral_pan.bass_hz == pytest.approx(400, rel=0.03)
    type_into(form.fields["width"].entry, "120")
    assert plot.labels[1] == "L 60°"
    with one_step():
        click(form.convert)
    assert (form.model.value, len(document.track.spectral_pan.curve) > 12) == ("curve", True)
    click(form.bypass, (6, form.bypass.height() / 2))
    assert document.track.spectral_pan.bypass


def test_the_envelope_is_shown_drawn_typed_and_cleared(panel, document, one_step):
    form, plot = panel.spectral_pan, panel.spectral_pan.plot
    change(document, spectral_pan=SpectralPan(lobes=0.5, envelope=((1000, -0.5, 0.9),)))
    inside, outside = (colour_at(plot, plot.point(14_000, pan)) for pan in (-0.3, -0.7))
    assert inside.red() > outside.red() + 15
    click(form.envelope)
    with one_step():
        drag(plot, plot.point(1000, -0.5), plot.point(2000, 0.2))
    assert document.track.spectral_pan.envelope[0] == pytest.approx((2000, 0.2, 0.9), rel=0.1)
    type_into(form.point_hz, "3k")
    type_into(form.point_pan, "30")
    assert document.track.spectral_pan.envelope == ((3000, 1, 1),)
    double_click(plot, plot.point(3000, 1))
    assert document.track.spectral_pan.envelope == ((3000, -1, 1),)
    with one_step():
        drag(plot, plot.point(500, 0.6), plot.point(1500, 0.4))
    edges = envelope_edges(document.track.spectral_pan, np.array([500, 1500, 3000]))
    assert edges == pytest.approx(np.array([[-1, -1, -1], [0.6, 0.4, 1]]), abs=0.05)
    count = len(document.track.spectral_pan.envelope)
    click(plot, plot.point(9000, -0.5))
    assert len(document.track.spectral_pan.envelope) == count + 1
    press("Del")
    assert len(document.track.spectral_pan.envelope) == count
    with one_step():
        click(form.clear)
    assert document.track.spectral_pan == SpectralPan(lobes=0.5)


def test_balance_is_for_stereo_and_has_no_width(panel, document):
    form = panel.spectral_pan
    assert not form.stereo.isVisible()
    press("Alt+Down")
    change(document, spectral_pan=SpectralPan(width=180))
    choose(form.stereo, "Balance")
    assert document.track.spectral_pan.stereo == "balance"
    assert not form.fields["width"].isVisible()
    (swing,) = panel.view.overlay.spectral_offsets()
    assert (swing.min(), swing.max()) == pytest.approx((-30, 30), abs=1)


def test_the_phase_follows_its_lane_and_shifts_it(panel, mix, document, one_step):
    form, plot = panel.spectral_pan, panel.spectral_pan.plot
    assert "phase" not in mix.timeline.lanes.offered(0)
    change(document, spectral_pan=SpectralPan(), automation=Automation(phase=((0, 0), (2, 900))))
    assert "phase" in mix.timeline.lanes.offered(0)
    mix.studio.transport.seek(1)
    settle()
    assert form.fields["phase"].entry.text() == "90.0°"
    type_into(form.fields["phase"].entry, "100")
    assert document.track.automation.phase == ((0, 10), (2, 910))
    with one_step():
        drag(plot, plot.point(1200, 0.9), plot.point(1600, 0.4))
    assert np.ravel(document.track.automation.phase) == pytest.approx([0, -49, 2, 851], abs=6)
    assert document.track.spectral_pan.depth == pytest.approx(0.5, abs=0.05)
    hertz = np.geomspace(500, 16_000, 30)
    heard = pans(document.track.spectral_pan, hertz, value_at(document.track, "phase", 1))
    click(form.convert)
    assert pans(document.track.spectral_pan, hertz) == pytest.approx(heard, abs=0.034)


def test_touch_records_the_phase_from_the_plot(panel, mix, document, engine, one_step):
    plot = panel.spectral_pan.plot
    choose(panel.spectral_pan.model, "Sinusoid")
    mix.studio.parameters.set_mode("touch")
    press("Space")
    with one_step():
        start, end = plot.point(1200, 0.9), plot.point(1600, 0.4)
        drag(plot, start, end, each_step=lambda: engine.advance(0.05))
        engine.advance(0.05)
    assert min(value for _, value in document.track.automation.phase) == pytest.approx(-59, abs=6)
    assert document.track.spectral_pan.depth == pytest.approx(0.5, abs=0.05)


def test_a_curve_is_drawn_and_its_points_are_edited(panel, document, one_step):
    form, plot = panel.spectral_pan, panel.spectral_pan.plot
    click(plot)
    assert document.track.spectral_pan is None
    with one_step():
        drag(plot, plot.point(500, 0), plot.point(1000, 0.8), plot.point(2000, -0.8))
    drawn = document.track.spectral_pan.curve
    assert drawn_curve(np.array([500, 1000, 2000]), drawn) == pytest.approx([0, 0.8, -0.8], abs=0.1)
    with one_step():
        double_click(plot, plot.point(8000, 0.5))
    click(plot, plot.point(8000, 0.5))
    type_into(form.point_hz, "10k")
    type_into(form.point_pan, "-15")
    assert document.track.spectral_pan.curve[-1] == (10_000, -0.5)
    with one_step():
        drag(plot, plot.point(10_000, -0.5), plot.point(300, 1))
    assert document.track.spectral_pan.curve[0] == pytest.approx((300, 1), rel=0.05)
    press("Del", "Del")
    click(plot, plot.point(500, 0), button=RIGHT)
    assert len(document.session.tracks) == 3
    assert document.track.spectral_pan.curve == drawn[1:]


def test_a_field_has_a_format_and_turns(panel, mix, document, load_bed, one_step):
    load_bed(4)
    assert panel.bed.format.currentText() == "Auto: AmbiX, order 1"
    assert not panel.bed.panner.isVisible()
    assert shown(mix.inspector.position) == {"azimuth", "elevation"}
    with one_step():
        drag(panel.view, at(panel, 0, 0), at(panel, -90, 0))
    assert place(document.track.position) == (-90, 0)
    click(panel.bed.mirrors["left_right"])
    assert panel.view.overlay.marks["R"] == pytest.approx([1, 0, 0], abs=0.05)
    type_into(panel.bed.roll.entry, "90")
    assert panel.view.overlay.marks["R"] == pytest.approx([0, 0, 1], abs=0.05)
    choose(panel.bed.format, "Quad")
    choose(panel.bed.panner, "VBAP")
    assert document.track.bed == Bed(format="quad", mirror=("left_right",), roll=90)
    assert (document.track.panner, set(panel.view.overlay.marks)) == ("vbap", set("1234"))


def test_zones(panel, document, load_bed, one_step):
    load_bed(6)
    assert set(panel.view.overlay.marks) == {"L", "R", "C", "Ls", "Rs"}
    with one_step():
        double_click(panel.view, at(panel, 90, 20))
    with one_step():
        drag(panel.view, at(panel, 90, 20), at(panel, -100, 0))
    with one_step():
        drag(panel.view, at(panel, -100, 45), at(panel, -100, 30))
    type_into(panel.zones.fields["gain_db"].entry, "-99")
    (zone,) = document.track.bed.zones
    assert place(zone) == (-100, 0)
    assert (zone.width, zone.gain_db) == pytest.approx((60, -60), abs=3)
    click(panel.zones.add_button)
    click(panel.view, at(panel, -100, 0))
    press("Del")
    assert [zone.azimuth for zone in document.track.bed.zones] == [90]
    click(panel.view, at(panel, 90, 0), button=RIGHT)
    assert not document.track.bed.zones


def test_a_format_that_does_not_fit_is_shown(panel, mix, document, load_bed):
    load_bed(6, bed=Bed(format="ambix"))
    document.select(clips=[(0, 0)])
    for said in (panel.fault, mix.inspector.position.formats.note, mix.inspector.clip.file):
        assert "6 channels, so it is not ambix" in said.text()
    press("Alt+1")
    clips = mix.timeline.clips
    silent = colour_at(clips, clips.box((0, 0)).bottomLeft() + QPointF(20, -4))
    assert silent.red() > silent.blue() > 0.9 * silent.green()  # and not the track's orange
    assert "not ambix" in clips.tip(clips.box((0, 0)).center())
    press("Alt+P")
    choose(panel.bed.format, "Auto")
    assert not panel.fault.isVisible()
    assert "Guessed to be 5.1" in mix.inspector.position.formats.note.text()
    assert "5.1 bed, 48 kHz" in mix.inspector.clip.file.text()


def test_a_track_with_a_bed_and_a_mono_clip_offers_both(panel, document, tmp_path):
    bed = Clip(file=audio_file(tmp_path / "room.wav", 0.1, 4))
    change(document, clips=(*document.track.clips, bed))
    assert panel.source.isVisible()
    click(panel.show_beds)
    assert panel.bed.isVisible()


def test_the_inspector_names_and_clears_bypassed_lanes(mix, document):
    section, points = mix.inspector.position, ((0, 10), (1, 20))
    change(document, automation=Automation(spread=points, azimuth=points, bypassed=("azimuth",)))
    assert "blue: spread." in section.automation_note.text()
    assert "Bypassed: azimuth." in section.automation_note.text()
    click(section.clear)
    track = document.track
    assert (track.automation, track.spread, track.position.azimuth) == (Automation(), 10, 0)


def test_the_panel_fits_a_small_window(panel, document, load_bed):
    def assert_fits():
        settle()
        assert panel.minimumSizeHint().width() < 820
        assert panel.minimumSizeHint().height() < 230

    press("Alt+Down")
    change(document, spectral_pan=SpectralPan(), panner="direct", output=99)
    assert_fits()
    load_bed(12)
    click(panel.zones.add_button)
    assert_fits()


def test_an_optimised_decoder_is_not_waited_for(panel, mix, document, monkeypatch):
    plain, before = document.session, panel.view.image
    monkeypatch.setattr(mix.studio.decoders, "session", lambda: plain)
    document.edit("", replace(plain, layout="5.1"))
    assert panel.view.image.layout == before.layout
    plain = document.session
    mix.studio.decoders.ready.emit()
    assert panel.view.image.layout != before.layout


def test_stray_keys_change_nothing(panel, mix, document):
    click(panel.view, at(panel, 0, 0))
    press("Del", "Alt+D", "Down", "Alt+P", "Down")
    assert not document.is_modified


def test_width_and_spread_are_reset(mix, document, one_step):
    press("Alt+Down", "Alt+P")
    document.edit("", set_tracks(document.session, [1], width=100.0, spread=60.0))
    view = mix.panning.view
    click(mix.panning.projections[FlatMap])
    with one_step():
        double_click(view, view.point(to_vectors(40, 30)))
    assert (document.track.width, document.track.spread) == (100, 0)
    double_click(view, view.point(to_vectors(140, 0)))
    assert (document.track.width, document.track.position.azimuth) == (60, 90)
