import json
import os
import random
import re

import numpy as np
import pytest

import cupola
from cupola.cli.main import main
from cupola.errors import FileError
from cupola.exporting.adm.master import export_adm
from cupola.files.adm import document, tracks
from cupola.files.adm.blocks import seconds
from cupola.files.importing.importer import import_files
from cupola.files.sessions.session_file import checked
from cupola.session.automation.curves import value_at
from cupola.spatial.panners.cube import from_cube
from support.adm_files import (
    audio_object,
    block,
    channel,
    chna,
    chunks_of,
    kinds,
    programme,
    steady,
    wave,
)
from support.signals import RATE, ambix_gains, error_db, noise, power_db, read, write

OBJECT = "00031001"
AHEAD = channel(OBJECT, block(azimuth=0, elevation=0))
JUMP = '<jumpPosition interpolationLength="{}">1</jumpPosition>'


@pytest.fixture
def imported(tmp_path):
    def run(xml, formats=(OBJECT,), samples=None, into=None, start=0.0):
        samples = steady(len(formats), 1) if samples is None else samples
        file = wave(tmp_path / "in.wav", samples, chna(formats), xml)
        return import_files(into or cupola.Session(order=1), [file], start)

    return run


@pytest.fixture
def heard(tmp_path):
    def run(session, **options):
        return read(cupola.export(session, tmp_path / "out.wav", **options).files[0])

    return run


def one_object(*blocks, **more):
    return channel(OBJECT, *blocks) + audio_object("1001", [1], name="Bird", **more)


def angles(track, *times):
    return np.array([[value_at(track, p, t) for p in ("azimuth", "elevation")] for t in times])


def test_a_block_is_reached_at_its_end_or_after_its_interpolation_length(imported):
    xml = one_object(
        block(0, 0.2, azimuth=170, elevation=0),
        block(0.2, 0.2, azimuth=-170, elevation=0),
        block(0.4, 0.2, JUMP.format(0.1), azimuth=-170, elevation=20),
        block(0.6, 0.4, "<jumpPosition>1</jumpPosition>", azimuth=-90, elevation=20),
    )
    (bird,) = imported(xml).session.tracks
    expected = [(170, 0), (180, 0), (190, 10), (190, 20), (190, 20), (270, 20)]
    assert angles(bird, 0.1, 0.3, 0.45, 0.5, 0.599, 0.601) == pytest.approx(np.array(expected))


def test_a_long_move_takes_the_great_circle(imported):
    xml = one_object(block(0, 0, azimuth=0, elevation=60), block(0, 1, azimuth=180, elevation=60))
    assert angles(imported(xml).session.tracks[0], 0.5)[0, 1] > 88


def test_gain_ramps_in_amplitude_and_is_silent_outside_blocks_and_objects(imported, heard):
    xml = one_object(
        block(0, 0.1, "<gain>0</gain>", azimuth=0, elevation=0),
        block(0.1, 0.2, azimuth=0, elevation=0),
        block(0.5, 0.4, '<gain gainUnit="dB">-20</gain>', azimuth=0, elevation=0),
        attributes='start="00:00:00.10000" duration="00:00:00.38400S48000"',
        more="<gain>0.5</gain>",
    )
    omni = heard(imported(xml).session)[0]
    times = np.arange(len(omni)) / RATE
    expected = np.select([times < 0.4, times >= 0.6], [np.clip(times * 5 - 1, 0, 1), 0.1]) / 2
    assert len(omni) == 0.9 * RATE
    assert omni == pytest.approx(expected, abs=0.004)


@pytest.mark.parametrize(
    ("cube", "polar"),
    [
        ((0, 1, 0), (0, 0, 1)),
        ((-1, 1, 1), (30, 30, 1)),
        ((1, -1, 0), (-110, 0, 1)),
        ((0, -1, -1), (180, -30, 1)),
        ((-0.5, 0, 0), (70, 0, 0.5)),
        ((0, 0, 1), (0, 90, 1)),
        # These are from the EBU ADM Renderer 2.1.
        ((0.3, 0.8, 0.2), (-11.9491, 9.3575, 0.8)),
        ((-0.9, -0.4, 0.5), (86.9831, 19.3697, 0.9)),
        ((0.2, -0.5, 0.9), (-138.2444, 51.2605, 0.9)),
    ],
)
def test_cartesian_places(cube, polar):
    assert np.ravel(from_cube(*np.array(cube, float)[:, None])) == pytest.approx(polar, abs=1e-3)


def test_an_object_that_crosses_the_room_opens_out_and_grows_no_louder(imported, heard):
    xml = one_object(block(0, 0, X=-1, Y=1, Z=0), block(0, 1, X=1, Y=-1, Z=0))
    session = imported(xml).session
    assert angles(session.tracks[0], 0.2, 0.8)[:, 0] % 360 == pytest.approx([30, 250], abs=0.1)
    assert value_at(session.tracks[0], "distance", 0.5) < 0.01
    assert heard(session)[0, 1000:-1000] == pytest.approx(1, abs=1e-3)


def test_common_speakers_in_any_order_and_with_no_axml_are_a_bed(imported, heard):
    order, signal = [3, 1, 2, 5, 6, 4], noise(0.05, 6)
    session = imported(None, [f"0001000{n}" for n in order], signal).session
    assert [track.bed.format for track in session.tracks] == ["5.1"]
    feeds = heard(session, to="speakers", layout="5.1")
    assert error_db(feeds[np.subtract(order, 1)], signal) < -120


def test_other_speakers_are_a_group_of_tracks(imported, heard):
    bounds = '<position coordinate="azimuth" bound="min">25</position>'
    xml = (
        channel("00011001", block(more="<speakerLabel>RC_Lss</speakerLabel>", X=-1, Y=0))
        + channel("00011002", block(more=bounds, azimuth=40, elevation=0))
        + channel(
            "00011003", block(azimuth=0), more='<frequency typeDefinition="lowPass">120</frequency>'
        )
        + audio_object("1001", [1, 0, 2, 3], name="Bed")
    )
    signal = noise(0.05, 3)
    session = imported(xml, ["00011001", "00011002", "00011003"], signal).session
    assert [track.group for track in session.tracks] == ["Bed"] * 3
    feeds = heard(session, to="speakers", layout="7.1")
    assert error_db(feeds[[4, 0, 3]], signal) < -120


@pytest.mark.parametrize(
    ("normalisation", "gains"),
    [
        ("SN3D", [1, 1, 1, 1, 1]),
        ("N3D", [1, 3**0.5, 3**0.5, 5**0.5, 5**0.5]),
        ("FuMa", [0.5**0.5, 1, 1, 2 / 3**0.5, 2 / 3**0.5]),
    ],
)
def test_a_flat_field_in_any_order_and_normalisation(imported, heard, normalisation, gains):
    harmonics, order, signal = (
        [(0, 0), (1, -1), (1, 1), (2, -2), (2, 2)],
        [3, 0, 4, 2, 1],
        noise(0.05, 5),
    )
    words = (
        f"<order>{{}}</order><degree>{{}}</degree><normalization>{normalisation}</normalization>"
    )
    xml = "".join(channel(f"0004100{i}", block(more=words.format(*harmonics[i]))) for i in order)
    stored = (signal * np.float32(gains)[:, None])[order]
    xml += audio_object("1001", range(1, 6))
    field = heard(imported(xml, [f"0004100{i}" for i in order], stored).session)
    assert error_db(field[[0, 1, 3, 4, 8]], signal) < -120
    assert not field[[2, 5, 6, 7]].any()


def test_the_first_programme_plays_and_nested_objects_are_a_group(imported):
    other = "<audioComplementaryObjectIDRef>AO_1003</audioComplementaryObjectIDRef>"
    xml = (
        AHEAD
        + programme("1002", "French", "1001", "1004")
        + programme("1001", "English", "1001")
        + audio_object("1001", children=["1002", "1003"], name="Band", more="<gain>0.1</gain>")
        + audio_object("1002", [1], name="Bass", more=other)
        + audio_object("1003", [2], name="Tuba")
        + audio_object("1004", [3], name="Voix")
    )
    present = cupola.Session(groups=(cupola.Group(name="Band"),), tracks=(cupola.Track(),))
    result = imported(xml, [OBJECT] * 4, into=present, start=2.0)
    assert [(t.name, t.group, t.mute, t.gain_db) for t in result.session.tracks[1:]] == [
        ("Bass", "Band 2", False, -20),
        ("Tuba", "Band 2", True, -20),
        ("Voix", None, True, 0),
    ]
    assert (result.session.tracks[1].clips[0].start, result.session.tracks[1].clips[0].offset) == (
        2,
        0,
    )
    assert re.search(
        "2 programmes, “English” plays.*alternatives.*out: 4", " ".join(result.warnings)
    )


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ("<diffuse>0.5</diffuse>", "diffuseness"),
        ('<objectDivergence azimuthRange="30">0.5</objectDivergence>', "divergence"),
        ('<zoneExclusion><zone minAzimuth="0"/></zoneExclusion>', "excluded zones"),
        ("<screenRef>1</screenRef>", "screen references"),
        ("<channelLock>1</channelLock>", "locking to the nearest speaker"),
        ("<width>90</width>", "the shape of an extent"),
        ("<gain>-1</gain>", "inverted polarity"),
        ("<headLocked>1</headLocked>", "head-locking"),
        ("<diffuse>0</diffuse><zoneExclusion/><screenRef>0</screenRef>", None),
    ],
)
def test_what_is_not_carried_over_is_listed(imported, more, said):
    notes = imported(one_object(block(more=more, azimuth=10, elevation=0))).warnings
    assert [said in note and "“Bird”" in note for note in notes] == ([True] if said else [])


@pytest.mark.parametrize(
    ("xml", "said"),
    [
        ("<audioObject", "XML is damaged"),
        (b'<?xml version="1.0" encoding="odd"?><a/>', "XML is damaged"),
        (b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "DTD or entities"),
        (f'<a b="{"c" * 5_000_000}"/>', "runs on for megabytes"),
        ("<a>" * 40, "nested over 32"),
        (audio_object("1001", [1]), "AC_00031001 is used, but not defined"),
        (AHEAD + audio_object("1001", [2]), "ATU_00000002 is not in the chna"),
        (AHEAD + audio_object("1001", [1], ["1001"]), "contains itself"),
        ("".join(audio_object(str(n), children=[n + 1]) for n in range(40)), "nested over 32"),
        (AHEAD + audio_object("1001", [1] * 3000), "over 2048 channels"),
        (one_object(block(azimuth="nan")), "“nan” is not a usable number"),
        (one_object(block(elevation=0)), "has no position"),
        (one_object(block(azimuth=0), attributes='start="soon"'), "“soon” is not a time"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_broken_metadata_opens_as_audio_with_the_reason(imported, xml, said):
    result = imported(xml)
    assert [clip.channels for track in result.session.tracks for clip in track.clips] == [()]
    assert re.search(f"in.wav: opened as plain audio.*{said}", *result.warnings)


def test_the_limit_on_blocks_counts_each_use(imported, monkeypatch):
    blocks = [block(n / 10, 0.1, azimuth=n) for n in range(6)]
    monkeypatch.setattr(tracks, "MAX_BLOCKS", 10)
    assert "over 10 blocks" in imported(one_object(*blocks) + audio_object("1002", [1])).warnings[0]
    monkeypatch.setattr(document, "MAX_BLOCKS", 5)
    assert "over 5 blocks" in imported(one_object(*blocks)).warnings[0]


def test_other_xml_is_no_adm_and_a_cut_chunk_is_reported(tmp_path):
    file = wave(tmp_path / "a.wav", noise(0.01), None, b"<ebuCoreMain>ISRC</ebuCoreMain>")
    assert import_files(cupola.Session(), [file]).warnings == ()
    file.write_bytes(wave(file, noise(0.01), chna([OBJECT]), AHEAD).read_bytes()[:-20])
    assert "axml chunk is cut short" in import_files(cupola.Session(), [file]).warnings[0]


def test_the_command_line_lists_what_is_lost(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # or `main` would leave it set
    xml = one_object(block(more="<diffuse>1</diffuse>", azimuth=0))
    file = wave(tmp_path / "a.wav", noise(0.01), chna([OBJECT]), xml)
    assert main(["new", str(tmp_path / "a.cupola"), str(file), "--json"]) == 0
    said = capsys.readouterr()
    assert json.loads(said.out)["warnings"] == [
        f"{file}: not carried over: diffuseness, of “Bird”."
    ]
    assert "diffuseness" in said.err
    assert cupola.open_session(tmp_path / "a.cupola").tracks[0].clips[0].channels == (1,)


def test_times():
    times = "01:02:03.5", "00:00:01.24000S48000", "96000S48000", "00:00:02"
    assert [seconds(time) for time in times] == [3723.5, 1.5, 2, 2]


@pytest.mark.parametrize(
    ("name", "within_db"),
    [("channel_routing", -120), ("timing_on_object", -120), ("test_bwf", -11)],
)
def test_against_the_reference_renders(data, heard, name, within_db):
    theirs = read(data / f"ambisonic/adm/{name}_0_5_0.wav")
    session = cupola.new_session([data / f"ambisonic/adm/{name}.wav"])
    ours = heard(session, to="speakers", layout="5.1")
    ours = np.pad(ours, ((0, 0), (0, theirs.shape[1] - ours.shape[1])))
    assert power_db(ours - theirs) - power_db(theirs) < within_db


def test_the_reference_field_is_n3d(data, heard):
    file = data / "ambisonic/adm/hoa_routing.wav"
    field = heard(cupola.new_session([file]), order=1)
    assert error_db(field * np.sqrt([[1], [3], [3], [3]]), read(file)) < -120


def test_an_object_plays_from_its_place(imported, heard):
    field = heard(imported(one_object(block(azimuth=-70, elevation=25))).session)
    assert field[:, 100] == pytest.approx(ambix_gains(1, -70, 25), abs=1e-6)


def test_fuzzed_files_give_a_sound_session_or_a_file_error(tmp_path):
    """Set CUPOLA_FUZZ to a larger number of rounds for a longer run."""
    every = kinds(tmp_path, 0.02)
    chosen = tuple(every[name] for name in ("head-locked", "direct", "turned bed", "fuma"))
    ours = chunks_of(export_adm(cupola.Session(tracks=chosen), tmp_path / "seed.wav").file)
    moves = (
        block(0, 0.001, "<width>0.2</width><gain>0.5</gain>", X=0.2, Y=1, Z=0),
        block(0.001, 0.002, JUMP.format(0.001), azimuth=40, elevation=5, distance=0.3),
        block(0.004, 0.002, '<gain gainUnit="dB">-6</gain>', azimuth=-140, elevation=80),
    )
    by_hand = (
        one_object(*moves, attributes='start="00:00:00.001" duration="00:00:00.009"')
        + channel("00041001", block(more="<order>1</order><degree>-1</degree>"))
        + channel("00011001", block(azimuth=12, elevation=3))
        + audio_object("1002", [2, 3], ["1001"], more="<gain>2</gain>")
        + programme("1001", "P", "1002")
    )
    seeds = [
        (ours[b"chna"], ours[b"axml"]),
        (chna([OBJECT, "00041001", "00011001"]), f"<a>{by_hand}</a>".encode()),
    ]
    odd = b"0 -1 1e9 -1e9 1e-300 nan 180 90 99:99:99.9 00:00:00.0 1S1 AO_1001 HOA 0002 0005".split()
    rng, file, samples = random.Random(0), tmp_path / "fuzzed.wav", noise(0.01, 26)
    for round_ in range(int(os.environ.get("CUPOLA_FUZZ", 150))):
        table, xml = rng.choice(seeds)
        for _ in range(rng.randint(1, 3)):
            values = list(re.finditer(rb'(?<==")[^"]*|(?<=>)[^<\s]+', xml))
            whole = list(re.finditer(rb"<(\w+)[^<]*</\1>", xml))
            found = rng.choice(rng.choice([values, values, whole]))
            new = rng.choice([b"", found[0] * 2, rng.choice(values)[0], *rng.sample(odd, 4)])
            xml = xml[: found.start()] + new + xml[found.end() :]
        content = bytearray(wave(file, samples, table, xml).read_bytes())
        if round_ % 4 == 0:
            content[:4] = rng.choice([b"RIFF", b"BW64"])
            at = rng.choice([rng.randrange(44), -rng.randrange(len(table) + len(xml) + 16)])
            content[at] = rng.randrange(256)
            file.write_bytes(content)
        os.utime(file, ns=(round_, round_))
        try:
            checked(import_files(cupola.Session(), [file]).session)
        except FileError:
            assert round_ % 4 == 0


def test_a_file_that_is_no_bed_becomes_a_track_per_channel(tmp_path):
    result = import_files(cupola.Session(), [write(tmp_path / "take.wav", noise(0.01, 7))])
    tracks = result.session.tracks
    assert [(t.name, t.clips[0].channels) for t in tracks] == [
        (f"take {n}", (n,)) for n in range(1, 8)
    ]
    assert len({track.position for track in tracks}) == 7
    assert "each has a track" in result.warnings[0]


def test_the_first_edition_calls_an_objects_start_start_time(imported, heard):
    times = 'startTime="00:00:00.20000" duration="00:00:00.05000"'
    sound = heard(imported(one_object(block(azimuth=60), attributes=times)).session)[0]
    assert np.flatnonzero(sound)[[0, -1]] / RATE == pytest.approx([0.2, 0.25], abs=1e-4)
