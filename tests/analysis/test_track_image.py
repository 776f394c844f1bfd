import numpy as np
import pytest

from cupola import Position, Session, Track
from cupola.analysis.track_image import speaker_image
from cupola.session.model import Automation
from cupola.session.parts.imaging import Bed, SpectralPan, Zone
from cupola.spatial.ambisonics.bed_format import BedFormat
from cupola.spatial.coordinates import to_vectors


def test_a_phantom_centre_has_the_textbook_energy_vector():
    image = speaker_image(Session(layout="stereo"), Track(panner="vbap"), 0)
    assert image.focus == pytest.approx(np.cos(np.radians(30)))
    assert image.error(to_vectors(10, 0)) == pytest.approx(10, abs=1e-3)


def test_the_image_follows_automation():
    moving = Track(automation=Automation(azimuth=((0, 0), (2, 180))))
    still = Track(position=Position(azimuth=90))
    assert speaker_image(Session(), moving, 1) is speaker_image(Session(), still, 0)


def test_a_stereo_image_is_that_of_its_two_channels():
    def powers(azimuth, channels):
        track = Track(position=Position(azimuth=azimuth), width=180, spectral_pan=SpectralPan())
        return speaker_image(Session(layout="octagon"), track, 0, channels).gains ** 2

    assert powers(0, 2) == pytest.approx((powers(90, 1) + powers(-90, 1)) / 2, abs=1e-3)


def test_a_diffuse_field_is_the_same_in_every_convention():
    track = Track(bed=Bed(zones=(Zone(azimuth=90, gain_db=-20),)))
    first, *others = (
        speaker_image(Session(), track, 0, 9, BedFormat(name)) for name in ("ambix", "n3d", "fuma")
    )
    assert first.energy_vector[1] < -0.05
    for other in others:
        assert other.gains == pytest.approx(first.gains, abs=1e-5)
