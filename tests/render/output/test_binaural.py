"""Headphones, measured on exported audio."""

import os

import h5py
import numpy as np
import pytest

import cupola
from cupola import Clip, Position, Track
from support.signals import RATE, exported, power_db, random_angles, read, tone, track, write

SLOT = 1024
CENTRES = 1000 * 2 ** (np.arange(-7, 12) / 3)  # 200 Hz to 12.7 kHz
MEASURED = [
    "AXD_example_1",
    "CIPIC_subject_003_itdInDelayField",
    "KU100_FHK_HRIR_L2354",
    "LISTEN_1002_IRC_1002_C_HRIR",
    "MIT_KEMAR_normal_pinna",
]


def responses(folder, azimuths, elevations, rate=RATE, **options):
    """Impulse responses (directions, 2, SLOT), from impulses a quarter of the way in."""
    file = write(folder / "impulse.wav", np.eye(1, SLOT, SLOT // 4, dtype=np.float32), rate)
    tracks = tuple(
        Track(
            clips=(Clip(file=file, start=index * SLOT / rate),),
            position=Position(azimuth=azimuth, elevation=elevation),
        )
        for index, (azimuth, elevation) in enumerate(np.broadcast(azimuths, elevations))
    )
    session = cupola.Session(sample_rate=rate, tracks=tracks)
    ears = read(cupola.export(session, folder / "ears.wav", to="binaural", **options).files[0])
    return ears[:, : len(tracks) * SLOT].reshape(2, -1, SLOT).transpose(1, 0, 2)


def third_octaves_db(impulses, rate=RATE):
    power = np.abs(np.fft.rfft(impulses, 4096)) ** 2
    hertz = np.fft.rfftfreq(4096, 1 / rate)[:, None]
    bands = (hertz >= CENTRES / 2 ** (1 / 6)) & (hertz < CENTRES * 2 ** (1 / 6))
    return 10 * np.log10(power @ (bands / bands.sum(axis=0)))


def right_ear_lag_s(ears, rate=RATE, hertz=500):
    left, right = ears @ np.exp(-2j * np.pi * hertz * np.arange(ears.shape[-1]) / rate)
    return np.angle(left / right) / (2 * np.pi * hertz)


def level_error_db(folder, path, count):
    """The mean error in third octaves, after one equalisation for all directions and both ears."""
    with h5py.File(path, "r", locking=False) as sofa:
        places, measured = sofa["SourcePosition"][()], sofa["Data.IR"][()]
        rate = sofa["Data.SamplingRate"][0]
    places[:, 1] = places[:, 1].clip(-90, 90)  # a pole is stored a rounding error beyond
    chosen = np.random.default_rng(0).permutation(len(places))[:count]
    rendered = np.concatenate(
        [
            responses(folder, *places[some, :2].T, order=7, hrtf=path)
            for some in np.array_split(chosen, len(chosen) // 60)
        ]
    )
    errors = third_octaves_db(rendered) - third_octaves_db(measured[chosen], rate)
    return np.abs(errors - errors.mean(axis=(0, 1))).mean()


def write_head(path, azimuths, elevations, rate=RATE):
    """A head whose ears are cardioid-like and 24 frames apart, with the delays in Data.Delay."""
    left = np.sin(np.radians(azimuths)) * np.cos(np.radians(elevations))
    sides = np.stack([left, -left], axis=1)
    with h5py.File(path, "w") as sofa:
        sofa["Data.IR"] = (1 + 0.5 * sides)[..., None] * np.eye(32)[4]
        sofa["Data.Delay"] = 12 * (1 - sides)
        sofa["Data.SamplingRate"] = [rate]
        sofa["SourcePosition"] = np.transpose([azimuths, elevations, np.ones(len(left))])
    return path


def test_ku100_at_order_7_is_within_three_quarters_of_a_decibel(tmp_path, data, record_property):
    error = level_error_db(tmp_path, data / "hrtf" / "KU100_FHK_HRIR_L2354.sofa", 2354)
    record_property("measured", float(error))
    assert error < 0.75


@pytest.mark.parametrize("name", MEASURED)
def test_every_measured_head_keeps_its_levels_and_its_sides(tmp_path, data, name):
    path = data / "hrtf" / f"{name}.sofa"
    assert level_error_db(tmp_path, path, 60) < 1.2
    left, right, below = responses(tmp_path, [90, -90, 0], [0, 0, -90], order=7, hrtf=path)
    assert 550e-6 < right_ear_lag_s(left) < 950e-6
    assert 550e-6 < -right_ear_lag_s(right) < 950e-6
    assert -12 < power_db(below) < 3


@pytest.mark.parametrize("rate", [44_100, 48_000, 96_000])
def test_a_head_of_known_form(tmp_path, rate):
    head = write_head(tmp_path / "head.sofa", *random_angles(1500))
    azimuths = np.array([0, 30, 90, -140])
    rendered = responses(tmp_path, azimuths, 0, rate, order=7, hrtf=head)
    left = np.sin(np.radians(azimuths))
    lags = [right_ear_lag_s(ears, rate) for ears in rendered]
    np.testing.assert_allclose(lags, 24 * left / RATE, atol=15e-6)
    # Over the sphere, the two ears' power averages 2 * (1 + 0.25 / 3).
    expected = 20 * np.log10((1 + 0.5 * np.stack([left, -left], axis=1)) / np.sqrt(13 / 6))
    assert np.abs(third_octaves_db(rendered, rate)[..., 3:] - expected[..., None]).max() < 0.75


@pytest.mark.parametrize("grid", ["horizon", "front", "clustered", "four"])
def test_a_partial_or_clustered_grid_is_audible_and_tame_everywhere(tmp_path, grid):
    azimuths, elevations = random_angles(300)
    angles = {
        "horizon": (azimuths, 0 * elevations),
        "front": (azimuths / 3, elevations / 3),
        "clustered": (
            np.r_[azimuths / 50 + 80, azimuths[:20]],
            np.r_[elevations / 50, elevations[:20]],
        ),
        "four": (np.array([0, 90, 180, 270]), np.zeros(4)),
    }[grid]
    head = write_head(tmp_path / "head.sofa", *angles)
    rendered = responses(tmp_path, *random_angles(30, seed=1), order=7, hrtf=head)
    assert np.abs(power_db(rendered, axis=(1, 2))).max() < 6


@pytest.mark.parametrize("order", [1, 5, 10])
def test_the_default_head_is_centred_on_time_and_tame_where_it_has_no_data(tmp_path, order):
    front, *below = responses(tmp_path, [0, 0, 90, 180], [0, -90, -60, -70], order=order)
    assert np.abs(np.argmax(np.abs(front), axis=1) - SLOT // 4).max() <= 2
    assert all(-12 < power_db(ears) < 3 for ears in below)
    source = track(write(tmp_path / "a.wav", tone(1000, 0.1)))
    left, right = power_db(exported(tmp_path, source, to="binaural", order=order), axis=1)
    assert left == pytest.approx(right, abs=0.1)


def test_the_last_sample_rings_out(tmp_path):
    impulse = np.eye(1, 1000, 999, dtype=np.float32)
    ending, followed = (
        exported(
            tmp_path,
            track(write(tmp_path / f"{n}.wav", np.pad(impulse, ((0, 0), (0, n)))), 60),
            to="binaural",
        )
        for n in (0, 2000)
    )
    assert power_db(ending) == pytest.approx(power_db(followed), abs=1e-4)


def test_an_hrtf_file_that_is_replaced_is_read_again(tmp_path):
    azimuths, elevations = random_angles(100)
    head = write_head(tmp_path / "head.sofa", azimuths, elevations)
    assert right_ear_lag_s(responses(tmp_path, [30], 0, order=3, hrtf=head)[0]) > 0
    with h5py.File(head, "r+") as sofa:
        sofa["SourcePosition"][:, 0] = azimuths + 60  # a mirrored head would be put right
    os.utime(head, (0, 0))
    assert right_ear_lag_s(responses(tmp_path, [30], 0, order=3, hrtf=head)[0]) < 0
