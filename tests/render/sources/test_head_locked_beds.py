"""A sound field with a head-locked pair plays as the two would on tracks of their own."""

import dataclasses

import numpy as np
import pytest

import cupola
from cupola.dsp.zero_phase import FftGrid
from cupola.exporting.adm.mixer import AdmMixer
from cupola.render.mixer import Mixer
from cupola.render.offline import _has_idle_feeds
from cupola.render.output.output import design_output
from cupola.render.playlist.arrangement import Arrangement, Part
from cupola.spatial.ambisonics.bed_format import BedFormat
from support.signals import RATE, noise

TURNED = cupola.Track(
    bed=cupola.Bed(mirror=("left_right",), zones=(cupola.Zone(azimuth=30, gain_db=-9),)),
    automation=cupola.Automation(azimuth=((0, 40), (0.01, 90))),
)
SESSION = cupola.Session(order=2, layout="5.1", tracks=(TURNED, cupola.Track(panner="head_locked")))
ALONE = cupola.Session(order=2, layout="5.1", tracks=(TURNED,))
JOINED = Arrangement(RATE, (Part(0, 0, 6, bed=BedFormat("ambix", head_locked=True)),))
APART = Arrangement(RATE, (Part(0, 0, 4, bed=BedFormat("ambix")), Part(1, 4, 2)))
WINDOW = noise(0.1, 6)[:, : 256 + 2 * FftGrid(RATE).lookahead]
SECONDS = np.array([0, 128, 256]) / RATE


@pytest.mark.parametrize("target", ["ambix", "binaural", "speakers", "stereo", "ambix + 2"])
def test_the_pair_goes_where_a_head_locked_track_does(target):
    output = design_output(SESSION, target.split()[0], RATE)
    output = dataclasses.replace(output, head_locked="+" in target)
    heard = Mixer(ALONE, JOINED, output).process(WINDOW, SECONDS)
    assert heard == pytest.approx(Mixer(SESSION, APART, output).process(WINDOW, SECONDS), abs=1e-6)
    assert _has_idle_feeds(ALONE, JOINED, output) == (target == "ambix")


def test_in_adm_the_pair_is_an_object_of_its_own():
    joined, apart = AdmMixer(ALONE, JOINED, range(256)), AdmMixer(SESSION, APART, range(256))
    assert [item.kind for item in joined.items] == ["HOA", "Objects"]
    assert all(channel.head_locked for channel in joined.items[1].channels)
    assert joined.process(WINDOW, SECONDS) == pytest.approx(apart.process(WINDOW, SECONDS))
