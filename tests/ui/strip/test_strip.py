import pytest
from PySide6.QtCore import QPointF

from cupola.files.sessions.session_file import checked
from cupola.session.edits import set_tracks
from cupola.session.parts.processing import Compressor, Equaliser
from cupola.ui.strip.equaliser import HIGH_PASS
from support.gestures import (
    choose,
    click,
    colour_at,
    double_click,
    drag,
    pick_from_menu,
    press,
    type_into,
    wheel,
)


@pytest.fixture
def editor(mix, document):
    press("Alt+E")
    yield mix.strip
    checked(document.session)


@pytest.fixture
def plot(editor):
    """With a band of +6 dB at 1 kHz."""
    double_click(editor.plot, editor.plot.point(1000, 6))
    return editor.plot


def tick(box):
    click(box, (8, box.height() / 2))


def test_a_band_is_added_dragged_narrowed_and_reset(plot, document, engine, one_step):
    with one_step():
        drag(plot, plot.handles()[0], plot.point(300, -9))
    (band,) = engine.state.session.tracks[0].eq.bands
    assert (band.hz, band.gain_db) == pytest.approx((300, -9), rel=0.05)
    wheel(plot, 3, plot.handles()[0])
    assert document.track.eq.bands[0].q > 1.2
    double_click(plot, plot.handles()[0])
    assert [(b.hz, b.gain_db, b.q) for b in document.track.eq.bands] == [(band.hz, 0, 0.71)]


def test_a_band_is_typed_reshaped_and_bypassed(editor, plot, document):
    for name, text in (("hz", "2.5k"), ("gain_db", "99"), ("q", "4")):
        type_into(editor.band.entries[name], text)
    assert [(b.hz, b.gain_db, b.q) for b in document.track.eq.bands] == [(2500, 24, 4)]
    assert plot.reading(plot.handles()[0]) == pytest.approx((2500, 24))
    choose(editor.band.shape, "Low-pass")
    assert not editor.band.entries["gain_db"].isEnabled()
    tick(editor.band.on)
    assert [(b.shape, b.bypass) for b in document.track.eq.bands] == [("low_pass", True)]


def test_the_curve_is_the_filters_own(editor, plot, document):
    type_into(editor.high_pass, "200")
    tick(editor.band.on)
    on_the_slope = plot.point(200 * 3**-0.125, -6)  # |H|² = 1 / (1 + (fc/f)^8)
    assert max(colour_at(plot, on_the_slope + QPointF(x, 0)).red() for x in (-1, 0, 1)) > 150


def test_delete_takes_the_band_and_never_the_track(plot, document):
    press("Del", "Del")
    assert len(document.session.tracks) == 3
    assert document.track.eq == Equaliser()


def test_there_are_eight_bands_at_most(editor, plot, document):
    for octave in range(9):
        double_click(plot, plot.point(40 * 2**octave, -10))
    assert len(document.track.eq.bands) == 8
    assert document.track.eq.bands[1].shape == "low_shelf"
    assert not editor.band.add.isEnabled()


def test_the_high_pass_comes_from_the_left_edge_and_goes_back(editor, plot, document):
    drag(plot, plot.handles()[HIGH_PASS], plot.point(120, 0))
    hertz = document.track.eq.high_pass_hz
    assert hertz == pytest.approx(120, rel=0.03)
    for expected in (None, hertz):
        tick(editor.high_pass_on)
        assert document.track.eq.high_pass_hz == expected
    drag(plot, plot.handles()[HIGH_PASS], (5, 50))
    assert document.track.eq.high_pass_hz is None


def test_the_compressor_starts_when_it_is_touched(editor, document, engine, one_step):
    controls = editor.compressor
    with one_step():
        drag(controls.curve, controls.curve.handles()["threshold_db"], by=(-20, 0))
    drag(controls.curve, controls.curve.handles()["ratio"], by=(0, 20))
    type_into(controls.fields["release_ms"].entry, "0.4 s")
    tick(controls.on)
    compressor = document.track.compressor
    assert compressor.threshold_db < -20 < 3 < compressor.ratio
    assert (compressor.release_ms, compressor.bypass) == (400, True)
    engine.meters.compression_db[:2] = 5, 9
    press("Space")
    assert controls.meter.decibels == 5


def test_edits_are_for_the_named_track_and_pasting_is_for_all(editor, plot, document, one_step):
    press("Ctrl+A")
    tick(editor.compressor.on)
    assert [t.compressor for t in document.session.tracks] == [Compressor(), None, None]
    click(editor.copy_button)
    with one_step():
        press("Ctrl+Alt+V")
    assert len({(t.eq, t.compressor) for t in document.session.tracks}) == 1


def test_the_equaliser_and_the_compressor(mix, document, one_step):
    press("Alt+E")
    editor, plot = mix.strip, mix.strip.plot
    double_click(plot, plot.point(1000, 6))
    for text in ("High shelf", "Bypass"):
        with one_step():
            pick_from_menu(plot, plot.handles()[0], text)
    assert [(band.shape, band.bypass) for band in document.track.eq.bands] == [("high_shelf", True)]
    with one_step():
        click(editor.on, (8, editor.on.height() / 2))
    assert document.track.eq.bypass
    pick_from_menu(plot, plot.handles()[0], "Remove")
    assert not document.track.eq.bands
    hard = Compressor(threshold_db=-40, ratio=10)
    document.edit("", set_tracks(document.session, [0], compressor=hard))
    curve = editor.compressor.curve
    with one_step():
        double_click(curve, curve.handles()["ratio"])
    assert document.track.compressor == Compressor(threshold_db=-40)
    double_click(curve, curve.handles()["threshold_db"])
    assert document.track.compressor == Compressor()
    with one_step():
        mix.menus.actions["reset strip"].trigger()
    assert (document.track.eq, document.track.compressor) == (Equaliser(), None)


def test_a_band_is_selected_without_the_mouse(mix, document):
    press("Alt+E")
    row = mix.strip.band
    assert not row.next.isEnabled()
    for control in (row.add, row.add, row.next):
        control.setFocus()
        press("Return")
    press("Tab", "Return")
    assert [band.bypass for band in document.track.eq.bands] == [True, False]
