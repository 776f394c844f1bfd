import re

import numpy as np
import pytest

from cupola.errors import FileError
from cupola.files.layouts.layout_file import load_layout, parse_layout
from cupola.files.layouts.reading import Answers
from cupola.spatial.layouts.layout import Speaker


def third(*speakers):
    """Each is an output, x, y, z and whether it is a direct out."""
    elements = (
        f'<SPEAKER_{n} DIRECT_OUT_ONLY="{direct}"><POSITION X="{x}" Y="{y}" Z="{z}"/></SPEAKER_{n}>'
        for n, x, y, z, direct in speakers
    )
    return f"<SPEAKER_SETUP>{''.join(elements)}</SPEAKER_SETUP>"


def fourth(inside, attributes="", depth=2):
    group = '<SPEAKER_GROUP CARTESIAN_POSITION="(0, 0, 0)">'
    last = f'<SPEAKER_GROUP CARTESIAN_POSITION="(0, 1, 0)" {attributes}>'
    nest = group * (depth - 1) + last + inside + "</SPEAKER_GROUP>" * depth
    return f'<SPEAKER_SETUP SPEAKER_SETUP_VERSION="4.0.0">{nest}</SPEAKER_SETUP>'


@pytest.mark.parametrize(("mode", "place"), [(0, (45, 0.5)), (1, (45, 0.5**0.5))])
def test_the_first_generation(mode, place):
    speaker = '<Speaker Azimuth="90" Zenith="45" Radius="0.5" OutputPatch="3" PositionX="9" {}/>'
    ring = speaker.format('Gain="-2" HighPassCutoff="80"') + speaker.format('DirectOut="1"')
    text = f'<SpeakerSetup SpatMode="{mode}"><Ring>{ring}</Ring></SpeakerSetup>'
    main, twin = parse_layout(text).layout.members
    assert (main.channel, main.azimuth, main.gain_db, main.high_pass_hz) == (3, -90, -2, 80)
    assert (main.elevation, main.distance) == pytest.approx(place, abs=1e-4)
    assert (twin.channel, twin.role) == (4, "subwoofer")


def test_the_third_version_with_a_size():
    text = """<?xml version="1.0" encoding="UTF-16"?>
    <SPEAKER_SETUP><SPEAKER_12 STATE="muted" GAIN="-3.5" DIRECT_OUT_ONLY="0">
    <POSITION X="-1" Y="0" Z="-4e-8"/><HIGHPASS FREQ="60"/></SPEAKER_12></SPEAKER_SETUP>"""
    assert "not in metres" in parse_layout(text).notes[0]
    reading = parse_layout(text, Answers(units="4.5"))
    assert reading.layout.members == (
        Speaker(12, 90, 0, 4.5, gain_db=-3.5, high_pass_hz=60, mute=True),
    )
    assert not reading.notes


@pytest.mark.parametrize(
    ("angles", "offset"),
    [
        ("", (0.1, 0.2, 0.3)),
        # Worked out with SpatGRIS's own quaternion formulas.
        ('YAW="20" PITCH="35" ROLL="50"', (-0.15464928, -0.30255643, 0.15666271)),
    ],
)
def test_the_fourth_version_moves_and_turns_groups(angles, offset):
    inside = '<SPEAKER SPEAKER_PATCH_ID="5" IO_STATE="solo" CARTESIAN_POSITION="(0.1, 0.2, 0.3)"/>'
    layout = parse_layout(fourth(inside, angles)).layout
    right, front, up = np.add(offset, (0, 1, 0))
    point = layout.directions()[0] * layout.members[0].distance
    np.testing.assert_allclose(point, (front, -right, up), atol=1e-4)
    assert layout.members[0].solo


def test_of_many_direct_outs_only_the_low_and_far_are_subwoofers():
    ceiling = [(n, 0.1 * n, 0, 1, 1) for n in range(2, 6)]
    layout = parse_layout(third((1, 0, 1, 0, 0), *ceiling, (6, 0.5, 0, 0, 1), (7, 1.2, 0, 0, 1)))
    assert [s.role for s in layout.layout.members] == ["main", *["direct"] * 5, "subwoofer"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<SPAT_GRIS_PROJECT_DATA/>", "not a SpatGRIS speaker setup"),
        ("<SPEAKER_SETUP>\n<a>", "line 2"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><SPEAKER_SETUP>&b;</SPEAKER_SETUP>', "entities"),
        (third(), "no speaker"),
        (third((1, "nan", 0, 0, 0)), "SPEAKER_1: X"),
        (third((300, 1, 0, 0, 0)), "300 is not an output"),
        (third(*[(1, 1, 0, 0, 0)] * 2), "two speakers"),
        (fourth("", depth=5000), "nested"),
        (fourth('<SPEAKER SPEAKER_PATCH_ID="2"/>'), "SPEAKER 2: CARTESIAN_POSITION"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_setup_says_why(text, cause):
    with pytest.raises(FileError, match=cause):
        parse_layout(text)


def test_real_setups_have_the_speakers_that_their_names_count(data):
    for file in data.glob("layouts/spatgris/*.xml"):
        layout = load_layout(file)
        subwoofers = re.search(r"Subs(\d+)", file.name)
        assert len(layout.subwoofers) == int(subwoofers[1] if subwoofers else 0), file
        dice = 60 * ("Poly5" in file.name)
        assert len(layout.speakers) == int(re.search(r"\d+", file.name)[0]) + dice, file
