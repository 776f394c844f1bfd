"""Cartesian ADM objects and room-centred beds, against the sine and cosine law and EAR 2.1."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cupola
from cupola.exporting.adm.master import export_adm
from cupola.files.importing.importer import import_files
from cupola.files.layouts.layout_file import load_layout
from cupola.spatial.panners.allocentric import cube_places
from cupola.spatial.panners.cube import from_cube, to_cube
from support.adm_files import audio_object, block, channel, chna, chunks_of, steady, wave
from support.signals import RATE, ambix_gains, error_db, noise, read

H = 0.5**0.5
COS, SIN = np.cos(np.pi / 8), np.sin(np.pi / 8)
JUMP = "<jumpPosition>1</jumpPosition>"
LOCK = "<channelLock>1</channelLock>"
NO_SIDES = (
    '<zoneExclusion><zone minX="-1" maxX="-0.9" minY="-0.1" maxY="0.1" minZ="-1" maxZ="1"/>'
    "</zoneExclusion>"
)
ATMOS_BED = {
    "L": (-1, 1, 0), "R": (1, 1, 0), "C": (0, 1, 0), "LFE": (-1, 1, -1), "Lss": (-1, 0, 0),
    "Rss": (1, 0, 0), "Lrs": (-1, -1, 0), "Rrs": (1, -1, 0), "Lts": (-1, 0, 1), "Rts": (1, 0, 1),
}  # fmt: skip


def at(place, start=None, duration=None, more=""):
    return block(start, duration, more, **dict(zip("XYZ", place, strict=True)))


def imported(folder, *blocks):
    xml = channel("00031001", *blocks) + audio_object("1001", [1])
    file = wave(folder / "in.wav", steady(1, 0.2) / 2, chna(["00031001"]), xml)
    return import_files(cupola.Session(order=1), [file])


def heard(folder, session, layout=None, to="speakers"):
    options = {"layout": layout} if layout else {}
    return read(cupola.export(session, folder / "out.wav", to=to, **options).files[0])


def on_outputs(layout, gains):
    return [gains.get(number + 1, 0) for number in range(load_layout(layout).outputs)]


@given(st.floats(-179, 179), st.floats(-89, 89))
def test_a_direction_comes_back_from_the_cube(azimuth, elevation):
    place = to_cube(np.array([azimuth]), np.array([elevation]))
    assert np.ravel(from_cube(*place.T)) == pytest.approx([azimuth, elevation, 1], abs=1e-6)


@pytest.mark.parametrize("layout", ["dome-24", "ring-12", "mono", "cube"])
def test_not_every_layout_is_a_room(layout):
    assert cube_places(load_layout(layout).speakers) is None


@pytest.mark.parametrize(
    ("place", "more", "layout", "gains"),
    [
        ((-1, -1, 0), "", "5.1.4", {5: 1}),
        ((-1, -1, 0), "", "7.1.4", {7: 1}),
        ((-1, 0, 0), "", "5.1.4", {1: H, 5: H}),
        ((-0.5, 1, 0), "", "9.1.4", {13: 1}),
        ((0, 0, 0), "", "7.1.4", {5: H, 6: H}),
        ((-0.5, 0, -1), "", "7.1.4", {5: COS, 6: SIN}),
        ((0, 0.5, 1), "", "7.1.4", {9: H * COS, 10: H * COS, 11: H * SIN, 12: H * SIN}),
        ((3, 1, 0.5), "", "7.1.4", {2: H, 10: H}),
        ((-0.7, 0.4, 0.2), LOCK, "7.1.4", {5: 1}),
        ((0.02, -1, 0.4), LOCK, "7.1.4", {8: 1}),
        ((-0.5, 0, 0), '<channelLock maxDistance="0.4">1</channelLock>', "7.1.4", {5: COS, 6: SIN}),
        ((1, 0, 0), NO_SIDES, "7.1.4", {2: H, 8: H}),
        (
            (0, 1, 0),
            '<objectDivergence positionRange="1">1</objectDivergence>',
            "5.1",
            {1: H, 2: H},
        ),
    ],
)
def test_an_object_reaches_its_speakers(tmp_path, place, more, layout, gains):
    result = imported(tmp_path, at(place, more=more))
    assert not result.notes
    feeds = 2 * heard(tmp_path, result.session, layout)
    assert feeds[:, 100] == pytest.approx(on_outputs(layout, gains), abs=2e-3)


@pytest.mark.parametrize(
    ("place", "size", "by_ear"),
    [
        ((-1, 1, 0), (0.3, 0.3, 0.3), [0.887, 0.0, 0.373, 0.196, 0.041, 0.176, 0.035, 0.035, 0.0]),
        (
            (0.2, -0.1, 0.5),
            (0.1, 0.1, 0.1),
            [0.0, 0.158, 0.437, 0.318, 0.435, 0.269, 0.369, 0.315, 0.431],
        ),
        (
            (0.5, 0.5, 0),
            (0.8, 0.1, 0),
            [0.47, 0.541, 0.6, 0.241, 0.262, 0.012, 0.014, 0.005, 0.006],
        ),
    ],
)
def test_a_size_is_as_ear_renders_it(tmp_path, place, size, by_ear):
    more = "<width>{}</width><height>{}</height><depth>{}</depth>".format(*size)
    feeds = 2 * heard(tmp_path, imported(tmp_path, at(place, more=more)).session, "5.1.4")
    assert np.delete(feeds[:, 100], 3) == pytest.approx(by_ear, abs=2e-3)


def test_a_long_move_is_a_crossfade(tmp_path):
    blocks = at((-1, 1, 0), 0, 0.05), at((1, -1, 0), 0.05, 0.1, "<gain>0.5</gain>")
    feeds = 2 * heard(tmp_path, imported(tmp_path, *blocks).session, "7.1.4")
    assert feeds[:, RATE // 10] == pytest.approx(on_outputs("7.1.4", {1: 0.5, 8: 0.25}), abs=5e-3)


def test_on_a_dome_it_is_vbap_from_its_direction(tmp_path):
    session = imported(tmp_path, at((-1, 1, 1))).session
    place = cupola.Position(azimuth=30, elevation=30)
    plain = cupola.Track(panner="vbap", position=place, clips=session.tracks[0].clips)
    expected = heard(tmp_path, cupola.Session(order=1, tracks=(plain,)), "dome-24")
    assert error_db(heard(tmp_path, session, "dome-24"), expected) < -80


def test_an_object_goes_back_out_as_cartesian(tmp_path):
    session = imported(
        tmp_path,
        at((-0.3, 0.2, 0.4), 0, 0.04, "<width>0.3</width><height>0.1</height>"),
        at((1, -1, 0), 0.04, 0.04),
        at((0.9, 0.1, 0), 0.08, 0.04, LOCK + JUMP),
        at((-0.8, 0, 0), 0.12, 0.08, NO_SIDES),
    ).session
    report = export_adm(session, tmp_path / "master.wav")
    assert not report.warnings
    assert b'"azimuth"' not in chunks_of(report.file)[b"axml"]
    back = heard(tmp_path, cupola.new_session([report.file]), "7.1.4")
    assert np.abs(back - heard(tmp_path, session, "7.1.4")).max() < 0.01


def test_a_drawn_path_goes_out_in_steps_that_crossfade_as_it_pans(tmp_path):
    clips = imported(tmp_path, at((0, 1, 0))).session.tracks[0].clips
    lanes = cupola.Automation(azimuth=((0, 0), (0.2, 60)), distance=((0, 0.5), (0.2, 0.3)))
    tracks = (cupola.Track(panner="allocentric", clips=clips, gain_db=-6, automation=lanes),)
    session = cupola.Session(order=1, tracks=tracks)
    back = cupola.new_session([export_adm(session, tmp_path / "master.wav").file])
    assert np.abs(heard(tmp_path, back, "9.1.4") - heard(tmp_path, session, "9.1.4")).max() < 0.02


def test_an_atmos_bed(tmp_path):
    keys, sound = [f"000110{n:02x}" for n in range(1, 11)], noise(0.02, 10)
    xml = "".join(
        channel(key, at(place, more=f"<speakerLabel>RC_{label}</speakerLabel>"))
        for key, (label, place) in zip(keys, ATMOS_BED.items(), strict=True)
    )
    file = wave(tmp_path / "in.wav", sound, chna(keys), xml + audio_object("1001", range(1, 11)))
    first = cupola.new_session([file])
    again = cupola.new_session([export_adm(first, tmp_path / "master.wav").file])
    tops = np.tile(H * sound[8:], (2, 1))
    for session in first, again:
        assert [track.bed.format for track in session.tracks] == ["7.1.2"]
        assert error_db(heard(tmp_path, session, "7.1.4"), np.vstack([sound[:8], tops])) < -90
        sides = H * sound[4:6]
        five = np.vstack([sound[:2] + sides, sound[2:4], sound[6:8] + sides, tops])
        assert error_db(heard(tmp_path, session, "5.1.4"), five) < -90
    field = heard(tmp_path, first, to="ambix")[:4]
    gains = np.linalg.lstsq(sound.T, field.T)[0]
    assert gains[4] == pytest.approx(ambix_gains(1, 90, 0), abs=1e-4)
    assert gains[6] == pytest.approx(ambix_gains(1, 135, 0), abs=1e-4)


def test_room_centred_speakers_that_are_no_bed_keep_their_places(tmp_path):
    keys, sound = ["00011001", "00011002"], noise(0.02, 2)
    xml = channel(keys[0], at((-0.5, 0, 0))) + channel(keys[1], at((1, -1, 0)))
    file = wave(tmp_path / "in.wav", sound, chna(keys), xml + audio_object("1001", [1, 2]))
    gains = np.transpose([on_outputs("7.1", {5: COS, 6: SIN}), on_outputs("7.1", {8: 1})])
    assert error_db(heard(tmp_path, cupola.new_session([file]), "7.1"), gains @ sound) < -70
