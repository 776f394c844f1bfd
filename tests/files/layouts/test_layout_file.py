"""IEM's JSON, saving, and what all formats share."""

import csv
import json
import pickle

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from msgspec.structs import replace

from cupola.errors import CupolaError, FileError
from cupola.files.layouts.decoder_cache import decoder_for
from cupola.files.layouts.iem import iem_text
from cupola.files.layouts.layout_file import load_layout, open_layout, parse_layout, save_layout
from cupola.files.layouts.reading import AmbiguousLayoutError, Answers
from cupola.files.layouts.table.layout_csv import layout_rows
from cupola.files.text.csv_file import csv_text
from cupola.spatial.ambisonics.harmonics import harmonics
from cupola.spatial.coordinates import degrees_between
from cupola.spatial.decoders.decoding import Decoding
from cupola.spatial.layouts.layout import Layout, Matrix, Speaker
from support.peers import why_no_iem
from support.simple_decoder import played_matrices

FRONT = {"Azimuth": 0, "Elevation": 0}
SN3D = {"ExpectedInputNormalization": "sn3d"}


def table_text(layout, delimiter=","):
    return csv_text(layout_rows(layout), delimiter)


def iem(*speakers, **decoder):
    section = {"LoudspeakerLayout": {"Loudspeakers": speakers}} if speakers else {}
    return json.dumps(section | ({"Decoder": SN3D | decoder} if decoder else {}))


def test_speakers_keep_their_channels_and_gains():
    real = {"Azimuth": 40, "Elevation": 10, "Radius": 3, "Channel": 7, "Gain": -0.1}
    layout = parse_layout(iem(FRONT | {"IsImaginary": True, "Channel": 7}, real)).layout
    assert layout.members == (
        Speaker(role="imaginary"),
        Speaker(7, 40, 10, 3, gain_db=-20, inverted=True),
    )


def test_speakers_without_channels_are_counted_from_one():
    assert parse_layout(iem(FRONT, FRONT)).layout.rows().tolist() == [0, 1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{}", "neither"),
        (iem(FRONT | {"IsImaginary": True}), "no speaker"),
        (iem({"Azimuth": 0}), r"Loudspeakers\[0\]\.Elevation: this key is required"),
        (iem(FRONT | {"Azimuth": float("nan")}), r"Loudspeakers\[0\]\.Azimuth"),
        (iem(FRONT | {"Channel": 0}), "Channel 0 "),
        (iem(FRONT | {"Channel": 1.5}), "Channel 1.5 "),
        (iem(*[FRONT | {"Channel": 2}] * 2), "channel 2 is given to two speakers"),
        (iem(*[FRONT] * 257), "257 is not an output"),
        (iem(Matrix=[]), "4, or 9"),
        (iem(Matrix=[[]]), "4, or 9"),
        (iem(Matrix=[[1, 2, 3]]), "4, or 9"),
        (iem(Matrix=[[1, 0, 0, 0]]), "same in all directions"),
        (iem(Matrix=[[1] * 4], Routing=[1, 2]), "2 outputs for 1 rows"),
        (iem(Matrix=[[1] * 4] * 2, Routing=[1, 1]), "two rows"),
        (iem(Matrix=[[1] * 4], Weights="heavy"), "Weights"),
        (iem(Matrix=[[1] * 4], ExpectedInputNormalization="fuma"), "n3d or sn3d"),
        ("// mine\n" + iem(FRONT), "not valid JSON at line 1"),
        ('{"a":' * 100_000, "nested too deeply"),
        ("- name: 0+2+0\n  channels:\n  - name: M+030\n", "not a venue's file"),
        ("Dear Sir,\nthe hall is free on Monday.", "is not a layout"),
        (" \n", "is empty"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_layout_says_why(text, cause):
    with pytest.raises(FileError, match=cause):
        parse_layout(text)


def test_a_decoder_alone_places_its_speakers():
    directions = load_layout("dodecahedron").directions()
    routing = list(range(30, 10, -1))
    text = iem(Matrix=harmonics(2, directions).T.tolist(), Routing=routing, SubwooferChannel=4)
    reading = parse_layout(text)
    layout = reading.layout
    assert layout.estimated
    assert "estimated" in reading.notes[0]
    assert (layout.rows() + 1).tolist() == routing
    assert degrees_between(layout.directions(), directions).max() < 0.5
    assert [speaker.channel for speaker in layout.subwoofers] == [4]


def test_a_decoder_for_other_speakers_is_left_out():
    reading = parse_layout(iem(FRONT, Matrix=[[1] * 4], Routing=[9]))
    assert reading.layout.matrix is None
    assert "output 9" in reading.notes[0]


@pytest.mark.skipif(bool(why_no_iem()), reason=str(why_no_iem()))
def test_simple_decoder_plays_what_we_read_and_what_we_write(tmp_path):
    rows = np.random.default_rng(0).uniform(-1, 1, (2, 16)).tolist()
    paths = []
    for weights in ("none", "maxrE", "inPhase"):
        for applied, scale in ((False, "n3d"), (True, "sn3d")):
            paths.append(tmp_path / f"{weights}-{scale}.json")
            keys = {"WeightsAlreadyApplied": applied, "ExpectedInputNormalization": scale}
            paths[-1].write_text(iem(Matrix=rows, Routing=[5, 2], Weights=weights, **keys))
    layout = load_layout("7.1.4")
    near = replace(layout.members[0], distance=0.5, gain_db=-20, inverted=True)
    layout = replace(layout, members=(near, *layout.members[1:]), align=True)
    design = decoder_for(layout, 3, Decoding())
    save_layout(layout, tmp_path / "ours.json", design)
    *theirs, ours = played_matrices(*paths, tmp_path / "ours.json")
    for path, played in zip(paths, theirs, strict=True):
        np.testing.assert_allclose(load_layout(path).matrix.rows, played[[4, 1]], atol=0.01)
    expected = np.zeros((64, 16))
    expected[layout.rows()] = design.matrix
    expected[0] *= -0.05
    np.testing.assert_allclose(ours, expected, atol=1e-4)


@st.composite
def layouts(draw):
    def numbers(least, most):
        return st.floats(least, most).map(lambda value: round(value, 5))

    names = st.sampled_from(["", "L", "R", "LFE", "=1+1", "'x", "#3", 'a,"b";\tc', "穹\né", "12"])
    hertz = st.none() | numbers(20, 5000)
    channels = draw(st.lists(st.integers(1, 256), min_size=1, max_size=6, unique=True))
    members = []
    for channel in channels:
        roles = (
            ["main", "subwoofer", "direct", "imaginary"] if channel != channels[-1] else ["main"]
        )
        role = draw(st.sampled_from(roles))
        place = draw(st.tuples(numbers(-720, 720), numbers(-180, 180), numbers(0.01, 1000)))
        trims = draw(st.tuples(numbers(-144, 40), numbers(0, 500), hertz, *[st.booleans()] * 3))
        members.append(Speaker(channel * (role != "imaginary"), *place, draw(names), role, *trims))
    mains = tuple(speaker.channel for speaker in members if speaker.role == "main")
    rows = st.tuples(*[st.tuples(*[st.floats(-2, 2)] * 4)] * len(mains))
    one_band = st.builds(Matrix, channels=st.just(mains), rows=rows)
    two_bands = st.builds(replace, one_band, low_rows=rows, crossover_hz=numbers(20, 5000))
    matrix = draw(st.none() | one_band | two_bands)
    align, estimated = draw(st.tuples(st.booleans(), st.booleans()))
    return Layout(draw(names), tuple(members), align, draw(hertz), matrix, estimated)


@given(layouts())
@example(Layout(members=(Speaker(1, gain_db=-144, inverted=True),)))
@pytest.mark.parametrize("write", [iem_text, table_text, lambda layout: table_text(layout, "\t")])
def test_a_layout_comes_back_whole_with_nothing_assumed(write, layout):
    reading = parse_layout(write(layout))
    assert (reading.layout, reading.notes) == (layout, ())


def test_every_speaker_has_the_six_keys_and_subwoofers_stand_apart(tmp_path):
    layout = load_layout("5.1")
    layout = replace(layout, members=(*layout.members, Speaker(role="imaginary")), bass_hz=90)
    notes = save_layout(layout, tmp_path / "a.json", decoder_for(layout, 8, Decoding()))
    file = json.loads((tmp_path / "a.json").read_text())
    speakers = file["LoudspeakerLayout"]["Loudspeakers"]
    six = {"Azimuth", "Elevation", "Radius", "IsImaginary", "Channel", "Gain"}
    assert all(speaker.keys() == six for speaker in speakers)
    assert [speaker["Channel"] for speaker in speakers] == [1, 2, 3, 5, 6, 7]
    assert file["Decoder"]["SubwooferChannel"] == 4
    assert "order 7" in notes[0]


def test_a_spreadsheet_runs_no_name(tmp_path):
    names = ["=A1", "+1", "-1", "@x", "\t=1"]
    members = tuple(Speaker(channel, name=name) for channel, name in enumerate(names, 1))
    save_layout(Layout("=B2", members), tmp_path / "a.csv")
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines()))
    assert {row["Name"][0] for row in rows} | {rows[0]["Layout"][0]} == {"'"}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_however_it_was_saved_and_whatever_its_suffix(tmp_path, encoding, newline):
    path = tmp_path / "hall.json"
    path.write_text("Name;Azimuth\nFaçade;30,5°\nCour;-30°\n", encoding, newline=newline)
    assert load_layout(path).members[0] == Speaker(1, 30.5, name="Façade")


def test_a_changed_file_is_read_again(tmp_path):
    for azimuth in (30, 110):
        (tmp_path / "a.csv").write_text(f"azimuth\n{azimuth}\n")
        assert load_layout(tmp_path / "a.csv").members[0].azimuth == azimuth


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"PK\3\4", "workbook"), (b"RIFF\0\0\xff\xfe", "not text"), (b"1" * 2**24, "over 8 MB")],
    ids=["workbook", "audio", "huge"],
)
def test_other_files_are_refused(tmp_path, content, cause):
    (tmp_path / "a.csv").write_bytes(content)
    with pytest.raises(FileError, match=cause):
        load_layout(tmp_path / "a.csv")


def test_a_question_survives_the_way_between_processes():
    with pytest.raises(AmbiguousLayoutError) as caught:
        parse_layout("30,0\n-30,0")
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_misspelt_preset():
    with pytest.raises(CupolaError, match='Did you mean "octagon"'):
        load_layout("octogon")


def test_every_venue_opens_and_comes_back(data):
    files = [
        p for p in data.glob("layouts/*/*") if p.suffix in (".json", ".xml", ".csv", ".ambdec")
    ]
    assert len(files) >= 29
    for file in files:
        layout = load_layout(file)
        for write in (iem_text, table_text):
            assert parse_layout(write(layout)).layout.members == layout.members, file


def test_places_from_a_real_decoder(data):
    folder = data / "layouts" / "iem"
    true = load_layout(folder / "IEM_Produktionsstudio_with_layout.json")
    estimated = load_layout(folder / "IEM_Produktionsstudio.json")
    errors = degrees_between(
        estimated.directions()[np.argsort(estimated.rows())],
        true.directions()[np.argsort(true.rows())],
    )
    assert errors.mean() < 4.5
    assert errors.max() < 10


def test_two_surveys_of_one_hall_agree_once_the_axes_are_given(data):
    answers = Answers(axes="front,right,up", ear_height=1.38)
    table = open_layout(data / "layouts/csv/iem_cube.csv", answers).layout
    plug_in = load_layout(data / "layouts/iem/IEM_CUBE.json")
    assert degrees_between(table.directions()[:20], plug_in.directions()[:20]).max() < 4


def test_a_file_is_read_again_only_when_it_changes(tmp_path, monkeypatch):
    path, reads = tmp_path / "hall.csv", []
    monkeypatch.setattr(
        "cupola.files.layouts.layout_file.read_bytes",
        lambda p, _: reads.append(p) or p.read_bytes(),
    )
    path.write_text("az,el\n30,up")
    for _ in range(3):
        with pytest.raises(FileError, match="not a number"):
            load_layout(path)
    path.write_text("az,el\n30,0\n-30,0")
    assert load_layout(path) is load_layout(path)
    assert len(reads) == 2
