import numpy as np
import pytest

from cupola.automix import mpeg

SPACING = 48_000 / 1024


def sine(line, level_db):
    wave = np.sin(2 * np.pi * line * np.arange(1024) / 1024) * 10 ** ((level_db - 96) / 20)
    return mpeg.lines(wave.astype(np.float32)[None])


def zwicker(hertz):
    return 13 * np.arctan(0.76 * hertz / 1000) + 3.5 * np.arctan((hertz / 7500) ** 2)


def test_a_full_scale_sine_has_a_magnitude_of_one():
    assert np.abs(sine(40, 96)).max() == pytest.approx(1, rel=1e-4)


def test_silence_leaves_the_threshold_in_quiet():
    (thresholds,) = mpeg.thresholds_db(np.zeros((1, 513), np.complex64), SPACING)
    assert thresholds[4] == pytest.approx(-4.97, abs=0.1)  # the standard's lowest, near 3.3 kHz
    assert thresholds[-1] > 60


@pytest.mark.parametrize("level_db", [70, 90])
def test_a_tone_masks_upwards_as_the_standard_says(level_db):
    """Subband 3 ends 1.9 Bark above the tone, and its threshold is lowest there."""
    level = level_db + 10 * np.log10(1.5)  # the Hann window's two neighbouring lines
    own = zwicker(45 * SPACING)
    away = zwicker(62 * SPACING) - own
    expected = level - 1.525 - 0.275 * own - 4.5 - (away - 1) * (17 - 0.15 * level) - 17
    assert mpeg.thresholds_db(sine(45, level_db), SPACING)[0, 3] == pytest.approx(expected, abs=0.1)


def test_noise_masks_more_than_a_tone_of_its_power():
    lines = np.zeros((1, 513), np.complex64)
    lines[0, 117:137] = 10 ** ((70 - 96) / 20) / 20**0.5  # one critical band
    by_noise, by_tone = (mpeg.thresholds_db(x, SPACING)[0, 8] for x in (lines, sine(126, 68.24)))
    assert by_noise - by_tone == pytest.approx(4 + 0.1 * zwicker(126 * SPACING), abs=0.5)


def test_the_metric_counts_twenty_decibels_under_the_threshold_as_one_band():
    rest = sine(45, 90)
    threshold = mpeg.thresholds_db(rest, SPACING)[0, 3]
    for below, expected in [(-5, 0), (10, 0.5), (30, 1)]:
        own = sine(56, threshold - below)[None]
        assert mpeg.masked_bands(own, rest[None], own, SPACING) == pytest.approx(expected, abs=0.01)


def test_a_track_counts_where_it_is_clearest_and_only_if_it_is_heard():
    rest, own = np.stack([sine(45, 90), sine(45, 0)], 1), np.stack([sine(56, 30)] * 2, 1)
    assert mpeg.masked_bands(own, rest, own, SPACING) == 0
    assert mpeg.masked_bands(own[:, :1], rest[:, :1], own * 1e-3, SPACING) == 0
    assert mpeg.masked_bands(own * 1e-3, rest, own, SPACING) == pytest.approx(1)
