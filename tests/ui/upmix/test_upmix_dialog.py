import threading

import numpy as np
import pytest
from msgspec.structs import replace

import cupola
from cupola import extras
from cupola.files.disk.folders import cache_folder
from cupola.session.edits import move_tracks, remove_tracks, set_tracks
from cupola.session.model import Clip, Position, Session, Track
from cupola.spatial.ambisonics.energy_map import loudest
from cupola.spatial.coordinates import to_angles
from cupola.ui.upmix import final_render, scratch
from support import signals
from support.gestures import choose, click, press, settle, type_into

RATE = 16_000  # which is quick to upmix
PATIENCE_MS = 90_000


def panned(seconds=4.0, rate=RATE):
    """A source at 30° left, by the tangent law with hard left at 60°, in a little ambience."""
    source = signals.noise(seconds, rate=rate) * np.array([[2.0], [1.0]]) / 5**0.5
    return source + signals.noise(seconds, 2, rate, seed=1, amplitude=0.01)


@pytest.fixture
def upmix(window, document, tmp_path, qtbot, monkeypatch):
    """Opens the dialog on a clip of these samples, in a saved session."""
    monkeypatch.setattr(scratch.Scratch, "grace_ms", 10)

    def opened(samples=None, rate=RATE, track=None, **clip):
        file = signals.write(tmp_path / "Pad.wav", panned() if samples is None else samples, rate)
        pad = replace(track or Track(), clips=(Clip(file=file, **clip),))
        session = Session(sample_rate=RATE, order=2, tracks=(pad, Track(name="Other")))
        document.load(session, tmp_path / "mix.cupola")
        document.select(clips=[(0, 0)])
        press("U")
        dialog = window.upmix.dialog
        qtbot.waitUntil(dialog.isActiveWindow, timeout=PATIENCE_MS)
        qtbot.waitUntil(lambda: not dialog.selection.work.is_busy, timeout=PATIENCE_MS)
        return dialog

    return opened


@pytest.fixture
def rested(qtbot):
    def wait(dialog):
        def is_done():
            dialog.preview._advance()  # as its timer would, which a busy machine may hold up
            return not dialog.preview.work.is_busy and "As loud" in dialog.status.text()

        qtbot.waitUntil(is_done, timeout=PATIENCE_MS)

    return wait


@pytest.fixture
def held_keep(monkeypatch):
    """Keep renders only once this is set. It has read the stereo once `reached` is."""
    gate, upmix_stereo = threading.Event(), final_render.upmix_stereo
    gate.reached = threading.Event()

    def held(*arguments, **options):
        gate.reached.set()
        gate.wait(PATIENCE_MS / 1000)
        return upmix_stereo(*arguments, **options)

    monkeypatch.setattr(final_render, "upmix_stereo", held)
    yield gate
    gate.set()


def finish(qtbot, dialog):
    qtbot.waitUntil(lambda: not dialog.final_render.is_busy, timeout=PATIENCE_MS)


def rendered(session, folder, to="ambix"):
    return signals.read(cupola.export(session, folder / "out.wav", to=to).files[0])


def scratch_files():
    return list(cache_folder().glob(".cupola-*/*"))


def lag(one, other):
    size = 2 * max(len(one), len(other))
    match = np.fft.irfft(np.fft.rfft(one, size) * np.fft.rfft(other, size).conj())
    return (int(match.argmax()) + size // 2) % size - size // 2


@pytest.mark.parametrize("rate", [RATE, 22_050])
def test_the_kept_bed_is_in_step_and_as_loud(upmix, document, qtbot, tmp_path, one_step, rate):
    left, right = panned(5, rate)
    dialog = upmix(
        np.array([right, 0 * left, left]), rate, Track(gain_db=-2, position=Position(distance=2)),
        channels=(3, 1), start=0.50003, offset=2.30011, length=2.0, gain_db=-4, fade_in=0.4,
        fade_out=0.2,
    )  # fmt: skip
    before = document.session
    type_into(dialog.form.fields["ambience_db"].entry, "9")
    with one_step():
        click(dialog.keep_button)
        finish(qtbot, dialog)
        dialog.parent().activateWindow()
        qtbot.waitUntil(dialog.parent().isActiveWindow, timeout=PATIENCE_MS)
    stereo, bed, _ = document.session.tracks
    assert stereo == replace(before.tracks[0], mute=True)
    assert bed.clips[0].file == tmp_path / "Made audio" / "Pad upmix.wav"
    was, now = (rendered(session, tmp_path) for session in (before, document.session))
    assert was.shape == now.shape
    assert lag(now[0], was[0]) == 0
    assert np.degrees(np.arctan2(now[1] @ now[0], now[3] @ now[0])) == pytest.approx(30, abs=4)
    was, now = (rendered(session, tmp_path, "binaural") for session in (before, document.session))
    assert signals.power_db(now) == pytest.approx(signals.power_db(was), abs=1)


def test_what_is_heard_is_what_is_kept(upmix, rested, document, engine, qtbot, tmp_path):
    dialog = upmix(start=0.25, offset=0.1, fade_in=2.0, gain_db=-3)
    before = document.session
    type_into(dialog.form.fields["width"].entry, "150")
    rested(dialog)
    assert document.session is before
    heard = rendered(engine.state.session, tmp_path)[:, : 3 * RATE]  # over two seams
    click(dialog.compare.before)
    assert engine.state.session == before
    click(dialog.keep_button)
    finish(qtbot, dialog)
    assert engine.state.session == document.session
    kept = rendered(document.session, tmp_path)[:, : 3 * RATE]
    assert signals.error_db(heard[0], kept[0]) < -25
    assert signals.error_db(heard, kept) < -15


def test_only_what_is_ahead_is_rendered_and_nothing_stays(upmix, rested, window, engine, qtbot):
    dialog = upmix(np.tile(panned(), 30))
    for seconds in (0, 100):
        window.studio.transport.seek(seconds)
        rested(dialog)
        pieces = engine.state.session.tracks[0].clips
        assert any(piece.start <= seconds < piece.start + piece.length for piece in pieces)
        qtbot.waitUntil(lambda: len(scratch_files()) < 25, timeout=PATIENCE_MS)
    press("Esc")
    assert engine.state.session == window.studio.document.session
    qtbot.waitUntil(lambda: not list(cache_folder().glob(".cupola-*")), timeout=PATIENCE_MS)


def test_a_change_leaves_no_gap_and_a_loop_is_ready(upmix, rested, window, document, engine, qtbot):
    dialog, transport = upmix(np.tile(panned(), 5)), window.studio.transport
    document.edit("Loop", replace(document.session, loop=(2.0, 18.0)))
    transport.set_looping(True)
    transport.seek(16.5)
    rested(dialog)
    transport.toggle()
    covered = []

    def look():
        pieces = engine.state.session.tracks[0].clips
        covered.extend(any(p.start <= s < p.start + p.length for p in pieces) for s in (17.8, 2.1))

    engine.advance(1.3)
    old = set(engine.state.session.tracks[0].clips)
    window.studio.audition.changed.connect(look)
    type_into(dialog.form.fields["height"].entry, "100")
    qtbot.waitUntil(lambda: set(engine.state.session.tracks[0].clips) != old, timeout=PATIENCE_MS)
    rested(dialog)
    window.studio.audition.changed.disconnect(look)
    assert covered
    assert all(covered)


def test_the_map_follows_the_controls_and_the_playhead(upmix, window, qtbot):
    dialog = upmix(np.hstack([panned(2), panned(2)[::-1]]))

    def shows(azimuth):
        levels = dialog.energy.map.values
        return levels is not None and abs(to_angles(loudest(levels))[0] - azimuth) <= 5

    qtbot.waitUntil(lambda: shows(30), timeout=PATIENCE_MS)
    assert dialog.form.pair.currentText() == "Guess: Panned mix"
    type_into(dialog.form.fields["width"].entry, "200")
    qtbot.waitUntil(lambda: shows(60), timeout=PATIENCE_MS)
    window.studio.transport.seek(3)
    qtbot.waitUntil(lambda: shows(-60), timeout=PATIENCE_MS)


def test_edits_during_a_keep_are_in_the_result(upmix, held_keep, document, qtbot):
    dialog = upmix()
    click(dialog.keep_button)
    moved = replace(document.session.tracks[0].clips[0], start=7.0, offset=1.0)
    edited = set_tracks(document.session, [0], name="Strings", gain_db=-5, clips=(moved,))
    document.edit("Edit", edited)
    document.edit("Move", move_tracks(edited, [0], 2)[0])
    held_keep.set()
    finish(qtbot, dialog)
    other, stereo, bed = document.session.tracks
    assert (other.name, stereo.clips, bed.name) == ("Other", (moved,), "Strings upmix")
    assert (bed.gain_db, bed.clips[0].start, bed.clips[0].offset) == (-5, 7, 1)


@pytest.mark.parametrize("how", ["cancel", "close", "delete", "rewrite", "open"])
def test_a_keep_that_does_not_land_leaves_nothing(upmix, held_keep, document, qtbot, tmp_path, how):
    dialog = upmix(panned(1))
    click(dialog.keep_button)
    qtbot.waitUntil(held_keep.reached.is_set, timeout=PATIENCE_MS)
    {
        "cancel": lambda: click(dialog.keep_button),
        "close": lambda: click(dialog.close_button),
        "delete": lambda: document.edit("Delete", remove_tracks(document.session, [0])),
        "rewrite": lambda: signals.write(tmp_path / "Pad.wav", panned(2), RATE),
        "open": lambda: document.load(Session()),
    }[how]()
    session = document.session
    held_keep.set()
    finish(qtbot, dialog)
    assert document.session is session
    assert not (tmp_path / "Made audio").exists()
    if how in ("delete", "rewrite"):
        assert "changed" in dialog.warnings.text()


def test_several_clips_land_together_and_a_mono_one_is_left(upmix, document, qtbot, tmp_path):
    dialog = upmix(panned(2), length=1.0)
    first = document.session.tracks[0].clips[0]
    second, mono = replace(first, start=1.0, offset=1.0), replace(first, channels=(1,))
    split = set_tracks(document.session, [0], clips=(first, second))
    document.edit("Add", set_tracks(split, [1], clips=(mono,)))
    document.select([0, 1])
    click(dialog.use_selection)
    assert dialog.scope.text() == "2 stereo clips"
    assert "mono" in dialog.warnings.text()
    qtbot.waitUntil(dialog.keep_button.isEnabled, timeout=PATIENCE_MS)
    click(dialog.keep_button)
    finish(qtbot, dialog)
    _, bed, other = document.session.tracks
    assert [clip.offset for clip in bed.clips] == [0, 1]
    assert (other.clips, other.mute) == ((mono,), False)
    assert len(list((tmp_path / "Made audio").iterdir())) == 1


@pytest.mark.parametrize(
    ("gains", "words", "can_keep"),
    [
        ([1], "mono", False),
        ([0, 0], "silent", False),
        ([1, 1, 1, 1], "4 channels", False),
        ([1, 1], "the same", True),
        ([1, 0], "One channel", True),
        ([1, -1], "out of phase", True),
    ],
)
def test_odd_audio_gets_plain_words(upmix, gains, words, can_keep):
    dialog = upmix(np.array(gains)[:, None] * signals.noise(0.5, rate=RATE))
    assert words in dialog.warnings.text()
    assert dialog.keep_button.isEnabled() == can_keep


def test_a_file_that_goes_is_named(upmix, rested, document, engine, qtbot, tmp_path):
    dialog = upmix(panned(1))
    rested(dialog)
    (tmp_path / "Pad.wav").unlink()
    type_into(dialog.form.fields["wrap"].entry, "50")
    qtbot.waitUntil(lambda: "Pad.wav: no such file" in dialog.warnings.text(), timeout=PATIENCE_MS)
    assert not dialog.keep_button.isEnabled()
    assert engine.state.session == document.session


def test_a_missing_extra_gives_the_line_that_installs_it(upmix, monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda _: None)
    dialog = upmix(panned(1))
    choose(dialog.form.method, "Learned")
    assert "pip install onnxruntime" in dialog.warnings.text()
    assert not dialog.keep_button.isEnabled()
    choose(dialog.form.method, "Analytic")
    assert dialog.keep_button.isEnabled()


def test_the_learned_method_is_heard(upmix, rested, engine, tmp_path):
    pytest.importorskip("onnxruntime")
    dialog = upmix(panned(1))
    rested(dialog)
    analytic = rendered(engine.state.session, tmp_path)
    choose(dialog.form.method, "Learned")
    rested(dialog)
    learned = rendered(engine.state.session, tmp_path)
    assert lag(learned[0], analytic[0]) == 0
    assert not np.allclose(learned[1:], analytic[1:])


def test_it_says_where_the_bed_will_face_and_enter_keeps(upmix, document, qtbot):
    dialog = upmix(panned(1), track=Track(position=Position(azimuth=180, elevation=30)))
    assert "180.0°, elevation 30.0°" in dialog.limits.text()
    document.edit("Move", set_tracks(document.session, [0], position=Position()))
    assert "put in front" in dialog.limits.text()
    press("Return")
    finish(qtbot, dialog)
    assert len(document.session.tracks) == 3


def test_remarks_do_not_run_into_the_map(upmix, rested):
    track = Track(name="A long name " * 8, mute=True, position=Position(azimuth=90))
    rested(dialog := upmix(panned(1), track=track))
    settle()
    assert dialog.energy.map.geometry().bottom() < dialog.energy.caption.y()
