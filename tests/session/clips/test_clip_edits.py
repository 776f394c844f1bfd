from functools import partial
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from cupola import Clip, Session, Track
from cupola.files.sessions.session_file import checked
from cupola.session.clips import clip_edits
from cupola.session.clips.crossfades import CUT_FADE_S as CUT
from cupola.session.clips.crossfades import clip_length
from support import signals

FILE, OTHER, FILE_S = Path("voice.wav").absolute(), Path("bass.wav").absolute(), 10.0
CLIP = Clip(file=FILE, start=5)
FIRST, SECOND = (0, 0), (0, 1)


def file_s(_clip):
    return FILE_S


def session_of(*own):
    return Session(tracks=(Track(clips=own), Track()))


def fades(session):
    return [(clip.fade_in, clip.fade_out) for track in session.tracks for clip in track.clips]


def changed(session, key, change, *values, file_s=file_s):
    return clip_edits.change_clips(session, [key], lambda c: change(c, *values, file_s(c)), file_s)


def moved(session, key, seconds, tracks=0):
    return clip_edits.move_clips(session, [key], seconds, tracks, file_s)[0]


def halves():
    return clip_edits.split_clips(session_of(CLIP), [FIRST], 9, file_s)[0]


def test_clips_move_together_and_stop_at_the_edges():
    session, keys = clip_edits.move_clips(halves(), [SECOND, FIRST], -60, 5, file_s)
    assert [clip_edits.clip_at(session, key).start for key in keys] == [4, 0]
    assert {track for track, _ in keys} == {1}
    assert fades(session) == [(0, 0), (0, 0)]


@given(st.lists(st.tuples(st.booleans(), st.floats(-5, 25)), max_size=6))
def test_trimming_leaves_the_audio_in_place_and_within_its_file(trims):
    clip = CLIP
    for left, seconds in trims:
        clip = (clip_edits.trimmed_start if left else clip_edits.trimmed_end)(clip, seconds, FILE_S)
        length = clip_length(clip, FILE_S)
        assert clip.start - clip.offset == pytest.approx(5)
        assert clip_edits.SHORTEST_CLIP_S - 1e-9 <= length <= FILE_S - clip.offset + 1e-9


def test_a_cut_edge_has_a_fade_until_it_is_restored():
    cut = changed(
        changed(session_of(CLIP), FIRST, clip_edits.trimmed_start, 6),
        FIRST,
        clip_edits.trimmed_end,
        9,
    )
    assert fades(cut) == [(CUT, CUT)]
    whole = changed(
        changed(cut, FIRST, clip_edits.trimmed_start, 0), FIRST, clip_edits.trimmed_end, 99
    )
    assert whole == session_of(CLIP)


def test_slipping_keeps_the_edges_and_stays_within_the_file():
    part = replace(CLIP, offset=6)
    assert clip_edits.slipped(part, 2, FILE_S) == replace(CLIP, offset=2, length=4)
    assert clip_edits.slipped(part, 9, FILE_S) == part
    assert clip_edits.slipped(CLIP, 2, FILE_S) == replace(CLIP, offset=2)


def test_halves_get_fades_when_they_part_and_lose_them_when_they_meet():
    apart = moved(halves(), SECOND, 1.1)
    assert fades(apart) == [(0, CUT), (CUT, 0)]
    assert moved(apart, SECOND, -1.1) == halves()
    assert fades(clip_edits.remove_clips(halves(), [FIRST], file_s)) == [(CUT, 0)]
    quieter = clip_edits.change_clips(
        halves(), [FIRST], partial(clip_edits.amplified, gain_db=-6), file_s
    )
    assert fades(quieter) == [(0, CUT), (CUT, 0)]
    assert fades(changed(halves(), SECOND, clip_edits.faded, "fade_in", 1)) == [(0, CUT), (1, 0)]


def shapes(session):
    return [(clip.fade_in_shape, clip.fade_out_shape) for clip in session.tracks[0].clips]


def test_a_crossfade_comes_and_goes_with_the_overlap():
    apart = session_of(CLIP, Clip(file=OTHER, start=20, fade_out=3))
    crossed = moved(apart, SECOND, -7)
    assert fades(crossed) == [(0, 2), (2, 3)]
    assert shapes(crossed) == [("power", "power")] * 2
    assert fades(moved(crossed, SECOND, 1)) == [(0, 1), (1, 3)]
    assert moved(crossed, SECOND, 7) == apart
    assert fades(moved(crossed, SECOND, 0, 1)) == [(0, 0), (0, 3)]


def test_halves_in_step_cross_linearly():
    crossed = changed(halves(), SECOND, clip_edits.trimmed_start, 8)
    assert shapes(crossed) == [("power", "linear"), ("linear", "power")]
    assert changed(crossed, SECOND, clip_edits.trimmed_start, 9) == halves()


def test_fades_set_by_hand_survive_edits_elsewhere():
    crossed = moved(session_of(CLIP, Clip(file=OTHER, start=20)), SECOND, -7)
    own = changed(crossed, SECOND, clip_edits.faded, "fade_in", 0.5)
    assert fades(changed(own, SECOND, clip_edits.trimmed_end, 20)) == [(0, 2), (0.5, CUT)]
    assert fades(clip_edits.move_clips(own, [FIRST, SECOND], 1.7, 1, file_s)[0]) == fades(own)


def test_a_copy_leaves_its_crossfade_behind_and_brings_the_tracks_it_needs():
    crossed = moved(session_of(CLIP, Clip(file=OTHER, start=20)), SECOND, -7)
    crossed, _ = clip_edits.add_clips(crossed, [(1, CLIP)])
    copies = clip_edits.copy_clips(crossed, [SECOND, (1, 0)], file_s)
    pasted, keys = clip_edits.paste_clips(crossed, copies, 100, 1, file_s)
    assert keys == [(1, 1), (2, 0)]
    assert clip_edits.clip_at(pasted, keys[0]) == Clip(file=OTHER, start=108)


@pytest.mark.parametrize("rate", [48_000, 44_100])
def test_halves_null_against_the_whole_even_when_they_overlap(tmp_path, rate):
    file = signals.write(tmp_path / "noise.wav", signals.noise(1, rate=rate), rate)
    clip = Clip(file=file, start=0.10001, gain_db=-3, fade_in=0.1, fade_out=0.1)
    whole = session_of(clip)
    split, _ = clip_edits.split_clips(whole, [FIRST], 0.543219, lambda _: 1.0)
    crossed = changed(split, FIRST, clip_edits.trimmed_end, 0.75, file_s=lambda _: 1.0)
    sounds = [signals.exported(tmp_path, s.tracks[0], order=1) for s in (whole, split, crossed)]
    assert np.array_equal(sounds[1], sounds[0])
    assert signals.error_db(sounds[2], sounds[0]) < -80


EDITS = [
    lambda s, keys, x: clip_edits.split_clips(s, keys, x, file_s)[0],
    lambda s, keys, x: clip_edits.move_clips(s, keys, x - 10, round(x) % 3 - 1, file_s)[0],
    lambda s, keys, x: clip_edits.duplicate_clips(s, keys, None, 0, file_s)[0],
    lambda s, keys, x: clip_edits.paste_clips(
        s, clip_edits.copy_clips(s, keys, file_s), x, 1, file_s
    )[0],
    lambda s, keys, x: changed(s, keys[0], clip_edits.trimmed_start, x),
    lambda s, keys, x: changed(s, keys[0], clip_edits.trimmed_end, x),
    lambda s, keys, x: changed(s, keys[0], clip_edits.slipped, x - 5),
    lambda s, keys, x: changed(s, keys[0], clip_edits.faded, "fade_out", x - 5),
]


@given(st.lists(st.tuples(st.sampled_from(EDITS), st.floats(0, 25)), max_size=12), st.data())
def test_any_edits_leave_a_valid_session_with_fades_inside_their_clips(steps, data):
    session = session_of(CLIP, Clip(file=OTHER, start=16))
    for edit, seconds in steps:
        everything = clip_edits.clip_keys(session, range(len(session.tracks)))
        keys = data.draw(st.lists(st.sampled_from(everything), min_size=1, max_size=3, unique=True))
        session = edit(session, keys, seconds)
        assert checked(session) == session
        for clip in (clip for track in session.tracks for clip in track.clips):
            assert max(clip.fade_in, clip.fade_out) <= clip_length(clip, FILE_S) + 1e-6
