"""The envelope, balance and moving phase of panning by frequency, on rendered audio."""

import numpy as np
import pytest
from msgspec.structs import replace

from cupola import Automation, Session, SpectralPan
from cupola.analysis.gerzon_vectors import SourceVectors
from cupola.analysis.track_image import speaker_image
from cupola.render.output.output import design_output
from support.signals import (
    RATE,
    blocks_of,
    error_db,
    noise,
    power_db,
    response,
    splatter_db,
    tone,
    track,
    write,
)

HERTZ = np.geomspace(600, 16_000, 60)
BALANCE = SpectralPan(stereo="balance", phase=40)
KINDS = pytest.mark.parametrize("stereo", ["pair", "balance"])


def sinusoid(hertz, pan):
    erbs = np.log10(1 + 0.00437 * hertz) / np.log10(1 + 0.00437 * 20_000)
    return np.sin(np.pi * pan.lobes * erbs + np.radians(pan.phase))


def rendered(source, to="ambix", block=2048):
    return np.hstack(list(blocks_of(Session(order=1, tracks=(source,)), to, block)))


def balance_response(folder, pan, hertz):
    """To an impulse that is the same on both channels: (left and right, hertz)."""
    impulse = np.eye(1, RATE // 5, 2500, dtype=np.float32).repeat(2, axis=0)
    heard = rendered(track(write(folder / "in.wav", impulse), spectral_pan=pan), "stereo")
    return heard @ np.exp(-2j * np.pi * np.outer(np.arange(heard.shape[1]) - 2500, hertz / RATE))


def test_the_sinusoid_swings_between_the_edges_of_its_envelope(tmp_path):
    pan = SpectralPan(width=120, depth=0.8, envelope=((1000, -0.2, 1), (4000, -1, -0.5)))
    _, y, _, x = response(tmp_path, HERTZ, spectral_pan=pan).real
    along = np.clip(np.log2(HERTZ / 1000) / 2, 0, 1)
    right, left = -0.2 - 0.8 * along, 1 - 1.5 * along
    expected = 48 * ((left + right) / 2 + (left - right) / 2 * sinusoid(HERTZ, pan))
    assert np.degrees(np.arctan2(y, x)) == pytest.approx(expected, abs=0.5)


def test_balance_follows_the_sine_and_cosine_law_whatever_the_width(tmp_path):
    angles = np.pi / 4 * (1 - sinusoid(HERTZ, BALANCE))
    expected = np.sqrt(2) * np.array([np.cos(angles), np.sin(angles)])
    for width in (0, 200):
        heard = balance_response(tmp_path, replace(BALANCE, width=width), HERTZ)
        assert np.abs(heard - expected).max() < 0.01


@pytest.mark.parametrize(("lobes", "within_db", "notch_db"), [(6, 0.1, 3.05), (16, 0.5, 3.1)])
def test_balance_keeps_the_power_and_the_mono_sum(tmp_path, lobes, within_db, notch_db):
    """The law's notch is 3.01 dB. Shortening the filters makes them overshoot a little."""
    heard = balance_response(tmp_path, replace(BALANCE, lobes=lobes), np.geomspace(20, 20e3, 300))
    assert np.abs(power_db(heard, axis=0) - 10 * np.log10(2)).max() < within_db
    assert 20 * np.log10(np.abs(heard.mean(axis=0)).min()) > -notch_db


def test_a_mono_clip_has_no_balance_and_so_swings(tmp_path):
    pans = BALANCE, replace(BALANCE, stereo="pair")
    assert error_db(*(response(tmp_path, HERTZ, spectral_pan=pan) for pan in pans)) < -120


@KINDS
def test_a_moving_phase_has_no_clicks_and_any_block_size(tmp_path, stereo):
    file = write(tmp_path / "in.wav", tone(2000, 1).repeat(2, axis=0) * [[1], [0.5]])
    lane = Automation(phase=((0.1, -400), (0.9, 400)))
    source = track(file, spectral_pan=SpectralPan(stereo=stereo), automation=lane)
    heard = rendered(source)
    assert splatter_db(heard[:, 2400:-2400], 2000, 400) < -70
    assert error_db(rendered(source, block=256), heard) < -110


@KINDS
@pytest.mark.parametrize(("phase", "within_db"), [(-405, -90), (97.5, -38)])
def test_a_phase_that_holds_is_the_fixed_phase(tmp_path, stereo, phase, within_db):
    """It is designed every 15°, and 97.5° is as far from those as can be."""
    file, pan = write(tmp_path / "in.wav", noise(0.4, 2)), SpectralPan(stereo=stereo)
    lane = Automation(phase=((0, 10), (0.1, phase)))
    moving = rendered(track(file, spectral_pan=pan, automation=lane))
    fixed = rendered(track(file, spectral_pan=replace(pan, phase=phase)))
    assert error_db(moving[:, 6000:], fixed[:, 6000:]) < within_db


@KINDS
def test_the_energy_vector_follows_the_phase(tmp_path, stereo):
    pan = SpectralPan(stereo=stereo, lobes=0.5)
    source = track(tmp_path, spectral_pan=pan, automation=Automation(phase=((0, 30), (1, 210))))
    session = Session(layout="octagon")
    batch = SourceVectors({0: (source, 2)}, design_output(session, "speakers", RATE), RATE)
    for seconds, side in ((0, 1), (1, -1)):
        alone = speaker_image(session, source, seconds, 2).energy_vector
        assert alone[1] * side > 0.2
        assert batch.at(seconds).energy[0] == pytest.approx(alone, abs=0.01)
