"""The layouts of SSR, ICST, EAR and ambix."""

import numpy as np
import pytest

from cupola.errors import FileError
from cupola.files.layouts.layout_file import load_layout, parse_layout
from cupola.spatial.ambisonics.harmonics import channel_orders, harmonics
from cupola.spatial.coordinates import to_vectors
from cupola.spatial.layouts.layout import Speaker


def ssr(*elements):
    return f"<asdf><reproduction_setup>{''.join(elements)}</reproduction_setup></asdf>"


def at(tag, x, y, attributes=""):
    return f'<{tag} {attributes}><position x="{x}" y="{y}"/></{tag}>'


def icst(*points):
    elements = "".join(f"<Point {each}/>" for each in points)
    return f"<AmbisonicsPreset><Points>{elements}</Points></AmbisonicsPreset>"


def ambix(rows, *settings):
    lines = [" ".join(f"{value:.9f}" for value in row) for row in rows]
    return "\n".join(
        ["// a remark", "#GLOBAL", *settings, "#END", "#DECODERMATRIX", *lines, "#END"]
    )


def test_ssr_speakers_trims_and_gaps():
    text = ssr(
        at("loudspeaker", 0, 2, 'weight="-0.5" delay="0.003"'),
        '<skip number="4"/><skip/>',
        at("loudspeaker", 3, 0),
        at("loudspeaker", 0, 0, 'model="subwoofer"'),
    )
    assert parse_layout(text).layout.members == (
        Speaker(1, 90, 0, 2, gain_db=-6.0206, delay_ms=3, inverted=True),
        Speaker(7, 0, 0, 3),
        Speaker(8, 0, 0, 3, role="subwoofer"),
    )


@pytest.mark.parametrize(
    ("tag", "inside", "points"),
    [
        ("linear", at("second", 2, 1), [(2, 0), (2, 1), (2, 2)]),
        ("linear", at("last", 2, -1), [(2, 0), (2, -0.5), (2, -1)]),
        ("circular", "", [(2, 0), (-1, 3**0.5), (-1, -(3**0.5))]),
        ("circular", '<second><angle azimuth="-90"/></second>', [(2, 0), (0, -2), (-2, 0)]),
        (
            "circular",
            at("center", 2, 1) + '<last><angle azimuth="180"/></last>',
            [(2, 0), (3, 1), (2, 2)],
        ),
    ],
)
def test_ssr_arrays(tag, inside, points):
    text = ssr(f'<{tag}_array number="3">{at("first", 2, 0)}{inside}</{tag}_array>')
    layout = parse_layout(text).layout
    places = layout.directions() * [[speaker.distance] for speaker in layout.speakers]
    np.testing.assert_allclose(places[:, :2], points, atol=1e-3)


def test_icst_points():
    reading = parse_layout(
        icst(
            'X="-2" Y="0" Z="0" Name="L" Gain="0.1" Mute="1" FilterType="1" ByPass="1"',
            'X="1" Y="1" Enabled="0"',
            'X="0" Y="1" Z="1" FilterType2="3" FilterFrequency2="80" ByPass="0"',
            'X="3" Y="0" Z="0" FilterType="1" FilterFrequency="90" ByPass="0"',
        )
    )
    assert reading.layout.members == (
        Speaker(1, 90, 0, 2, "L", gain_db=-20, mute=True),
        Speaker(3, 0, 45, 1.4142, high_pass_hz=80),
        Speaker(4, -90, 0, 3, role="subwoofer"),
    )
    assert [note[-9:] for note in reading.notes] == ["output 2.", "output 4.", "output 4."]


@pytest.mark.parametrize(
    "text",
    [
        """speakers:
  - {channel: 0, names: M+030, position: {az: 028, el: +5, r: 2}}
  - channel: 3
    names: [UH+180, U+180]
  - {channel: 1, names: LFE1, gain_linear: 1e-1}
screen: null""",
        """[{"channel": 0, "names": "M+030", "position": {"az": 28, "el": 5, "r": 2}},
{"channel": 3, "names": ["UH+180"]}, {"channel": 1, "names": "LFE1", "gain_linear": 0.1}]""",
    ],
)
def test_ear_speakers(text):
    reading = parse_layout(text)
    assert reading.layout.members == (
        Speaker(1, 28, 5, 2, "M+030"),
        Speaker(4, 180, 45, 2, "UH+180"),
        Speaker(2, 45, -30, 2, "LFE1", "subwoofer", -20),
    )
    assert "placed by their names, 2 m away: outputs 4 and 2" in reading.notes[0]


TARGET_PHRASES = to_vectors([30, -100, 170, 60], [0, 20, -30, 60])
ROWS = harmonics(2, TARGET_PHRASES).T
FUMA_GAINS = np.array([0.5**0.5, 1, 1, 1, 1, *[(4 / 3) ** 0.5] * 4])


@pytest.mark.parametrize(
    ("rows", "settings"),
    [
        (ROWS / 2, ["/dec_mat_gain 2"]),
        (ROWS / np.sqrt(2 * channel_orders(2) + 1), ["/coeff_scale n3d"]),
        (
            ROWS[:, [0, 3, 1, 2, 6, 7, 5, 8, 4]] / FUMA_GAINS,
            ["/coeff_scale fuma", "/coeff_seq fuma"],
        ),
        (ROWS[:, [0, 3, 1, 2, 8, 4, 7, 5, 6]], ["/coeff_seq sid"]),
        (harmonics(2, TARGET_PHRASES * [1, -1, 1]).T, ["/flip 1"]),
        (harmonics(2, TARGET_PHRASES * [-1, 1, 1]).T, ["/flop 1"]),
        (harmonics(2, TARGET_PHRASES * [1, 1, -1]).T, ["/flap 1"]),
        (harmonics(2, TARGET_PHRASES * [-1, -1, 1]).T, ["/invert_condon_shortley 1"]),
    ],
)
def test_ambix_conventions(rows, settings):
    reading = parse_layout(ambix(rows, *settings))
    np.testing.assert_allclose(reading.layout.matrix.rows, ROWS, atol=1e-6)
    np.testing.assert_allclose(reading.layout.directions(), TARGET_PHRASES, atol=0.01)
    assert "estimated" in reading.notes[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<asdf><scene_setup/></asdf>", "scene of SSR"),
        (ssr("<loudspeaker/>"), "at output 1: it has no <position>"),
        (ssr(at("loudspeaker", "far", 0)), 'x: "far" is not'),
        (ssr(at("loudspeaker", 1, 0, 'delay="3"')), "delay_ms"),
        (ssr('<skip number="256"/>', at("loudspeaker", 1, 0)), "257 is not an output"),
        (ssr('<circular_array number="99999"/>'), "not a count"),
        (ssr(f'<linear_array number="2">{at("first", 1, 0)}</linear_array>'), "<second> or <last>"),
        (icst(), "no speakers"),
        (icst('X="1"'), "Point 1 has no Y"),
        ("- {channel: 0, names: Left}", "neither a position nor a name"),
        ("- {channel: -1, names: M+000}", "channel -1"),
        ("- {channel: 0, names: M+000, position: {az: 1,5, el: 0, r: 1}}", "position is not"),
        ("- {channel: 0, names: M+000", "not valid YAML at line 1"),
        ("- {channel: !!python/object/apply:abs [1], names: M+000}", "no number for channel"),
        ("- {channel: 0, names: " + "[" * 5000, "YAML"),
        (ambix(ROWS)[:-5], "cut short"),
        (ambix([[1, 0, 0, 1], [1, 0]]), "line 6 has 2 values"),
        (ambix(ROWS, "/coeff_scale maxn"), "maxn"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_says_why(text, cause):
    with pytest.raises(FileError, match=cause):
        parse_layout(text)


@pytest.mark.parametrize(
    ("name", "counts", "last"),
    [
        ("ssr/rostock_horizontal.asd", (64, 0), -3.72),
        ("ssr/rounded_rectangle.asd", (60, 0), -9.60),
        ("icst/ICST Kompositionsstudio.xml", (17, 1), -110.69),
        ("ear/bbc_listening_room.yaml", (32, 2), 0),
    ],
)
def test_real_venues(data, name, counts, last):
    layout = load_layout(data / "layouts" / name)
    assert (len(layout.speakers), len(layout.subwoofers)) == counts
    assert layout.speakers[-1].azimuth == pytest.approx(last, abs=0.01)
