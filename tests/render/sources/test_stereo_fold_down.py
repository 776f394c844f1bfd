"""Stereo on a stereo layout, beds folded down to it, and beds on their own layouts."""

import numpy as np
import pytest

import cupola
from cupola.dsp.zero_phase import FftGrid
from cupola.files.layouts.layout_file import load_layout
from cupola.render.output.output import design_output
from cupola.render.playlist.arrangement import Part
from cupola.render.sources.beds import BedPanner
from cupola.spatial.ambisonics.bed_format import BedFormat
from cupola.spatial.layouts.layout import Layout, Speaker
from support.signals import RATE, error_db, exported, noise, track, write

H = 0.5**0.5
ODD = Layout(
    "odd",
    (
        *(Speaker(n + 1, 90 * n) for n in range(4)),
        Speaker(5, 0, 90),
        Speaker(6, 0, 0, 2),
        Speaker(8, 45, 20, role="direct"),
        Speaker(9, role="subwoofer"),
        Speaker(10, role="subwoofer"),
    ),
)


def bed_gains(made_for, layout, target="speakers", seconds=(0.0,), **settings):
    """(outputs, points, channels)."""
    own = load_layout(made_for)
    bed = BedFormat("", tuple(own.on_output(n + 1) for n in range(own.outputs)))
    output = design_output(cupola.Session(order=1, layout=layout), target, RATE)
    part = Part(0, 0, own.outputs, bed=bed)
    playing = BedPanner(part, cupola.Track(**settings), 1, output, FftGrid(RATE))
    playing.move_to(np.array(seconds))
    return (
        np.tensordot(output.speaker_processing.matrix, playing.gains.ambisonic, 1)
        + playing.gains.feeds
    )


@pytest.mark.parametrize("panner", ["ambisonic", "vbap", "head_locked"])
@pytest.mark.parametrize(
    ("layout", "rows"),
    [
        ("stereo", [0, 1]),
        (Layout("wide", (Speaker(1, 315), Speaker(2, 45))), [1, 0]),
        (
            Layout("desk", (Speaker(1, 26, 8), Speaker(3, -29, 7), Speaker(2, role="subwoofer"))),
            [0, 2],
        ),
    ],
)
def test_stereo_on_a_stereo_layout_is_untouched(tmp_path, panner, layout, rows):
    sound = noise(0.02, 2)
    stem = track(write(tmp_path / "stem.wav", sound), panner=panner)
    assert error_db(exported(tmp_path, stem, to="speakers", layout=layout)[rows], sound) < -100


@pytest.mark.parametrize("target", ["stereo", "speakers"])
@pytest.mark.parametrize(
    ("bed", "left", "right"),
    [
        ("5.1", [1, 0, H, 0, H, 0], [0, 1, H, 0, 0, H]),
        ("7.1.4", [1, 0, H, 0, *[H, 0] * 4], [0, 1, H, 0, *[0, H] * 4]),
        ("octagon", [H, 1, H, H, 0.5, 0, 0, 0], [H, 0, 0, 0, 0.5, H, H, 1]),
    ],
)
def test_a_bed_folds_down_by_bs_775(target, bed, left, right):
    assert bed_gains(bed, "stereo", target)[:, 0] == pytest.approx(
        np.array([left, right]), abs=1e-6
    )


def test_a_pair_with_a_subwoofer_keeps_the_lfe():
    layout = Layout("2.1", (Speaker(1, 30), Speaker(2, -30), Speaker(3, role="subwoofer")))
    assert bed_gains("5.1", layout)[:, 0, 3] == pytest.approx([0, 0, 1])


@pytest.mark.parametrize(("bed", "layout"), [("22.2", "stereo"), (ODD, ODD)])
def test_a_bed_turns_without_a_step(bed, layout):
    lanes = cupola.Automation(azimuth=((0, 0), (1, 360)), elevation=((0, 0), (1, 90)))
    gains = bed_gains(bed, layout, seconds=np.linspace(0, 1, 3601), panner="vbap", automation=lanes)
    assert np.abs(np.diff(gains, axis=1)).max() < 0.02


@pytest.mark.parametrize("layout", ["22.2", "3+7+0", ODD])
def test_a_bed_on_its_own_layout_plays_speaker_for_speaker(layout):
    own = load_layout(layout)
    wired = [own.on_output(n + 1) is not None for n in range(own.outputs)]
    gains = bed_gains(layout, layout, panner="vbap")[:, 0]
    assert gains == pytest.approx(np.diag(wired).astype(float), abs=1e-6)
