from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace

import cupola
from cupola.files.sessions.validation import fault_of_edit
from cupola.session.beds.upmix_edits import bed_track, with_beds_heard, with_beds_kept
from cupola.session.clips import clip_edits
from cupola.session.clips.clip_matching import followed
from cupola.session.edits import duplicate_tracks, move_tracks, remove_tracks
from cupola.session.model import Automation, Clip, Group, Position, RoomBus, Session, Track
from cupola.session.parts.processing import Compressor, Equaliser
from support import signals

FIRST, SECOND = (Clip(file=Path("a.wav"), start=s, offset=s, length=4.0) for s in (0.0, 10.0))
BED = Clip(file=Path("bed.wav"))
PAD = Track(name="Pad", colour="#112233", clips=(FIRST, SECOND))
MIX = Session(tracks=(PAD, Track(name="Voice", clips=(Clip(file=Path("b.wav")),))))


def seconds(clip):
    return 60.0


def test_a_whole_track_is_muted_and_its_bed_has_its_strip():
    lanes = Automation(gain_db=((0, 0), (1, -6)), azimuth=((0, 0), (1, 90)), width=((0, 10),))
    own = {
        "group": "Keys",
        "gain_db": -3,
        "eq": Equaliser(high_pass_hz=80),
        "compressor": Compressor(),
    }
    pad = replace(PAD, solo=True, spread=40, automation=lanes, **own)
    session = replace(MIX, groups=(Group(name="Keys"),), tracks=(pad, MIX.tracks[1]))
    kept, keys = with_beds_kept(session, {(0, 0): [BED], (0, 1): [BED]})
    stereo, bed, voice = kept.tracks
    assert (stereo, voice) == (replace(pad, mute=True, solo=False), MIX.tracks[1])
    assert keys == [(1, 0), (1, 1)]
    assert bed == Track(
        name="Pad upmix", colour=pad.colour, solo=True, clips=(BED, BED),
        automation=replace(lanes, width=()), **own,
    )  # fmt: skip
    assert fault_of_edit(session, kept) is None


def test_other_clips_of_the_track_play_on():
    kept, _ = with_beds_kept(MIX, {(0, 1): [BED]})
    assert [(t.name, t.mute, t.clips) for t in kept.tracks[:3]] == [
        ("Pad", False, (FIRST,)), ("Pad stereo", True, (SECOND,)), ("Pad upmix", False, (BED,)),
    ]  # fmt: skip
    again, _ = with_beds_kept(kept, {(0, 0): [BED]})
    assert len({track.name for track in again.tracks}) == len(again.tracks)


def test_an_audition_leaves_tracks_where_they_are():
    heard = with_beds_heard(MIX, {(0, 1): [BED]})
    assert [t.clips for t in heard.tracks] == [(FIRST,), MIX.tracks[1].clips, (BED,)]
    whole = with_beds_heard(MIX, {(0, 0): [BED], (0, 1): []})
    assert [(t.name, t.clips) for t in whole.tracks] == [
        ("Pad", (BED,)),
        ("Voice", MIX.tracks[1].clips),
    ]


@pytest.mark.parametrize(
    "lanes",
    [
        Automation(),
        Automation(gain_db=((0, 0), (1, -9))),
        Automation(distance=((0.1, 0.2), (0.9, 8)), gain_db=((0, -6, 0.5), (1, 0))),
    ],
)
def test_the_fader_takes_over_from_distance(tmp_path, lanes):
    steady = signals.constant(1)
    mono = signals.track(signals.write(tmp_path / "w.wav", steady), 0, 0, 3, air=False)
    field = signals.write(tmp_path / "f.wav", np.vstack([steady] * 4))
    source = replace(mono, automation=lanes)
    bed = bed_track(Session(), source, [Clip(file=field)])
    before, after = (signals.exported(tmp_path, t, to="ambix", order=1)[0] for t in (source, bed))
    assert signals.error_db(after, before) < -40


def test_the_send_to_the_room_stays_as_it_was():
    far = replace(PAD, position=Position(distance=10), room_db=-30)
    bed = bed_track(Session(rooms=(RoomBus(name="Hall"),)), far, [])
    assert (bed.room, bed.gain_db, bed.gain_db + bed.room_db) == ("Hall", -20, -30)


def test_a_head_locked_track_has_no_place_to_hand_on():
    pinned = replace(PAD, panner="head_locked", position=Position(azimuth=90, distance=4))
    bed = bed_track(Session(rooms=(RoomBus(),)), pinned, [])
    assert (bed.position, bed.gain_db, bed.room) == (cupola.Position(), 0, None)


@pytest.mark.parametrize(
    ("session", "expected"),
    [
        (move_tracks(MIX, [0], 2)[0], [(1, 1)]),
        (duplicate_tracks(MIX, [0])[0], [(0, 1)]),
        (remove_tracks(MIX, [0]), []),
        (clip_edits.remove_clips(MIX, [(0, 0)], seconds), [(0, 0)]),
        (clip_edits.remove_clips(MIX, [(0, 1)], seconds), []),
        (clip_edits.move_clips(MIX, [(0, 0), (0, 1)], 10, 0, seconds)[0], [(0, 1)]),
        (clip_edits.move_clips(MIX, [(0, 1)], 70, 1, seconds)[0], [(1, 1)]),
    ],
)
def test_a_clip_is_followed_through_edits(session, expected):
    assert followed(MIX, {(0, 1)}, session) == expected


def test_both_halves_of_a_split_are_followed():
    halves = replace(SECOND, length=1.0), replace(SECOND, start=11.0, offset=11.0, length=3.0)
    split = replace(MIX, tracks=(replace(PAD, clips=(FIRST, *halves)),))
    assert followed(MIX, {(0, 1)}, split) == [(0, 1), (0, 2)]
    assert followed(MIX, {(0, 0)}, split) == [(0, 0)]
