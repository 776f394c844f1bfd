import pytest
from PySide6.QtWidgets import QLabel

from cupola.ui.widgets.quantity import AZIMUTH, DISTANCE, GAIN, TIME
from support.gestures import (
    CTRL,
    choose,
    click,
    double_click,
    drag,
    press,
    settle,
    type_into,
    type_text,
)


@pytest.mark.parametrize(
    ("quantity", "text", "value"),
    [
        (DISTANCE, "250 cm", 2.5), (DISTANCE, "1,5m", 1.5), (DISTANCE, "-3", 0),
        (DISTANCE, "3 kg", None), (AZIMUTH, "−30°", -30), (AZIMUTH, "nan", None),
        (GAIN, "-inf", GAIN.limits[0]), (GAIN, "inf", None), (GAIN, "", None),
        (TIME, "1:30.5", 90.5), (TIME, "20 ms", 0.02), (TIME, "1:", None),
    ],
)  # fmt: skip
def test_reading_what_is_typed(quantity, text, value):
    assert quantity.parse(text) == value


def test_a_value_is_typed_dragged_and_reset(mix, document, one_step):
    field = mix.inspector.position.fields["distance"]
    with one_step():
        type_into(field.entry, "250 cm")
    assert (document.track.position.distance, field.entry.text()) == (2.5, "2.50 m")
    with one_step():
        drag(field.slider, by=(20, 0))
    assert document.track.position.distance > 3
    with one_step():
        double_click(field.slider)
    assert document.track.position.distance == 1


def test_nonsense_and_escape_change_nothing(mix, document):
    entry = mix.inspector.position.fields["azimuth"].entry
    type_into(entry, "left")
    click(entry)
    type_text("45")
    press("Esc")
    assert entry.text() == "0.0°"
    assert not document.is_modified
    assert document.track


def test_shortcuts_leave_a_text_field_its_keys(mix, document, engine):
    click(mix.inspector.channel.name)
    press("Ctrl+A", "Backspace")
    type_text("flw r 1234+=-xy")
    press("Left", "Backspace", "Del", "Home", "Right", "Del", "End")
    type_text("!")
    press("Return")
    assert [track.name for track in document.session.tracks] == ["fw r 1234+=-!", "Pad", "Voice"]
    assert mix.scene.camera.view == "3D"
    transport = engine.state.transport
    assert (transport.playing, transport.looping, transport.position_s) == (False, False, 0)
    press("Space")
    assert engine.state.transport.playing


def test_space_plays_from_a_number_field_until_something_is_typed(mix, engine):
    click(mix.inspector.channel.fields["gain_db"].entry)
    press("Space")
    type_text("-3 dB")
    press("Return")
    assert engine.state.transport.playing
    assert engine.state.session.tracks[0].gain_db == -3


def test_what_was_typed_goes_to_the_track_it_was_typed_for(mix, document):
    click(mix.inspector.channel.name)
    type_text("Tuba")
    click(mix.scene, mix.scene.places()[2])
    assert [track.name for track in document.session.tracks] == ["Tuba", "Pad", "Voice"]


def test_only_a_stereo_track_has_a_width(mix, document):
    width = mix.inspector.position.fields["width"]
    assert not width.isVisible()
    press("Alt+Down")
    type_into(width.entry, "120")
    assert document.track.width == 120


def test_panner_order_and_rate(mix, document, one_step):
    inspector = mix.inspector
    for choice, wording in (
        (inspector.position.panner, "VBAP"),
        (inspector.session.order, "7"),
        (inspector.session.rate, "96"),
    ):
        with one_step():
            choose(choice, wording)
    session = document.session
    assert (document.track.panner, session.order, session.sample_rate) == ("vbap", 7, 96_000)


def test_clip_times_and_the_loop_are_typed(mix, document, one_step):
    click(mix.timeline.clips, mix.timeline.clips.box((0, 0)))
    for name, text in (("start", "1:00"), ("length", "2"), ("fade_in", "50 ms")):
        with one_step():
            type_into(mix.inspector.clip.entries[name], text)
    assert (document.clip.start, document.clip.length, document.clip.fade_in) == (60, 2, 0.05)
    with one_step():
        type_into(mix.inspector.session.loop[1], "3")
    assert document.session.loop == (0, 3)


def test_an_empty_window_says_what_to_do(window):
    shown = [label.text() for label in window.inspector.findChildren(QLabel) if label.isVisible()]
    assert any("Drop audio files" in text for text in shown)


def test_nothing_is_pushed_under_the_scroll_bar(mix, document):
    mix.resize(1366, 500)
    document.select(clips=[(1, 0)])
    settle()
    assert mix.inspector.verticalScrollBar().isVisible()
    assert mix.inspector.widget().width() <= mix.inspector.viewport().width()


def test_a_clip_by_its_keys_and_in_the_inspector(mix, document, one_step):
    document.select(clips=[(0, 0)])
    type_into(mix.inspector.clip.entries["length"], "2")
    for key in ("Alt+,", "Alt+,", "Alt+.", "Ctrl+Down", "Ctrl+Down", "Ctrl+Up"):
        with one_step():
            press(key)
    assert (document.clip.start, document.clip.offset, document.clip.gain_db) == (0, 0.01, -1)
    with one_step():
        choose(mix.inspector.clip.shapes["fade_out_shape"], "Linear")
        mix.activateWindow()
        settle()
    assert (document.clip.fade_in_shape, document.clip.fade_out_shape) == ("power", "linear")
    with one_step():
        click(mix.inspector.channel.solo)
    press("Alt+Down")
    click(mix.inspector.channel.mute)
    click(mix.inspector.channel.solo, keys=CTRL)
    assert [(t.mute, t.solo) for t in document.session.tracks] == [(0, 0), (1, 1), (0, 0)]
