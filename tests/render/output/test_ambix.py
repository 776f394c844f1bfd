"""What an AmbiX export holds: directions, levels, timing and movement."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cupola
from cupola import Automation, Clip, Track
from support import peers
from support.signals import (
    RATE,
    ambix_gains,
    constant,
    error_db,
    exported,
    noise,
    random_angles,
    read,
    splatter_db,
    tone,
    track,
    write,
)


@pytest.fixture
def ones(tmp_path):
    return write(tmp_path / "ones.wav", constant(1))


def test_order_7_gains_equal_those_of_iems_stereo_encoder(tmp_path, record_property):
    if reason := peers.why_no_iem():
        pytest.skip(reason)
    azimuths, elevations = np.round(random_angles(100), 2)
    widths = np.resize([0, 0, 30, 60, -90, 180], 100)
    settings = [*np.transpose([azimuths, elevations, widths]).tolist(), [0, 90, 60], [180, -90, 0]]
    # Each track has two frames to itself: an impulse on the left, then one on the right.
    pair = write(tmp_path / "pair.wav", np.eye(2, dtype=np.float32))
    tracks = [
        Track(
            clips=(Clip(file=pair, start=2 * index / RATE),),
            position=cupola.Position(azimuth=azimuth, elevation=elevation),
            width=width,
        )
        for index, (azimuth, elevation, width) in enumerate(settings)
    ]
    ours = exported(tmp_path, *tracks, order=7).T.reshape(-1, 2, 64)
    difference = np.abs(ours - peers.iem_encoder_gains(settings)).max()
    record_property("measured", float(difference))
    assert difference < 1e-4


@pytest.mark.parametrize("panner", ["ambisonic", "vbap"])
@pytest.mark.parametrize("order", [1, 4, 10])
def test_a_source_of_either_panner_is_encoded_in_its_direction(tmp_path, order, panner):
    signal = noise(0.02)
    source = track(write(tmp_path / "a.wav", signal), 110, -25, panner=panner)
    expected = ambix_gains(order, 110, -25)[:, None] * signal
    assert error_db(exported(tmp_path, source, order=order), expected) < -120


def test_w_is_a_default_mono_source_sample_for_sample(tmp_path):
    signal = noise(0.1234, amplitude=1.5)
    source = Track(clips=(Clip(file=write(tmp_path / "a.wav", signal)),))
    np.testing.assert_array_equal(exported(tmp_path, source)[0], signal[0])


@pytest.mark.parametrize(("gain_db", "distance", "gain"), [(-20, 1, 0.1), (0, 4, 0.25), (20, 2, 5)])
def test_level_follows_the_fader_and_the_inverse_of_distance(
    tmp_path, ones, gain_db, distance, gain
):
    master = exported(tmp_path, track(ones, distance=distance, gain_db=gain_db, air=False), order=1)
    np.testing.assert_allclose(master[0], gain, rtol=1e-6)


def test_a_stereo_clip_is_a_pair_about_its_position(tmp_path):
    signal = noise(0.02, 2)
    master = exported(tmp_path, track(write(tmp_path / "a.wav", signal), 100, width=50), order=3)
    assert error_db(master, ambix_gains(3, np.array([125, 75]), 0) @ signal) < -120


@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_bed_is_cut_or_padded_to_the_order(tmp_path, order):
    bed = noise(0.02, 9)
    master = exported(tmp_path, track(write(tmp_path / "bed.wav", bed)), order=order)
    np.testing.assert_array_equal(master, np.pad(bed, ((0, 7), (0, 0)))[: (order + 1) ** 2])


@pytest.mark.parametrize("to", ["ambix", "binaural", "speakers"])
def test_a_master_brought_back_as_a_bed_sounds_the_same(tmp_path, to):
    source = track(write(tmp_path / "a.wav", noise(0.05)), 70, 20)
    bed = write(tmp_path / "bed.wav", exported(tmp_path, source))
    assert error_db(exported(tmp_path, track(bed), to=to), exported(tmp_path, source, to=to)) < -100


@given(st.integers(0, 5000), st.integers(0, 2000), st.integers(1, 2500))
def test_a_clip_lands_on_its_frame(tmp_path_factory, start, offset, length):
    folder, signal = tmp_path_factory.mktemp("clip"), noise(0.1)
    times = {"start": start / RATE, "offset": offset / RATE, "length": length / RATE}
    clip = Clip(file=write(folder / "a.wav", signal), **times)
    expected = np.pad(signal[0, offset : offset + length], (start, 0))
    np.testing.assert_array_equal(exported(folder, Track(clips=(clip,)), order=1)[0], expected)


def test_fades_that_cross_keep_the_power(tmp_path, ones):
    leaving, entering = (
        exported(tmp_path, Track(clips=(Clip(file=ones, **{fade: 1}),)), order=1)[0]
        for fade in ("fade_out", "fade_in")
    )
    assert entering[0] < 1e-4
    np.testing.assert_allclose(leaving**2 + entering**2, 1, atol=1e-6)


@pytest.mark.parametrize("rate", [22_050, 44_100, 96_000])
def test_files_at_mixed_rates_keep_their_pitch_and_time(tmp_path, rate):
    other = track(write(tmp_path / "other.wav", tone(1000, 0.5, rate), rate))
    native = track(write(tmp_path / "native.wav", tone(300, 0.5)))
    master = exported(tmp_path, other, native, order=1)
    assert master.shape == (4, RATE // 2)
    expected = tone(1000, 0.5) + tone(300, 0.5)
    assert error_db(master[0, 2000:-2000], expected[0, 2000:-2000]) < -90


def test_a_circling_tone_is_free_of_zipper_noise(tmp_path, record_property):
    circling = Automation(azimuth=((0, 0), (2, 720)))
    source = track(write(tmp_path / "a.wav", tone(1000, 2)), automation=circling)
    splatter = splatter_db(exported(tmp_path, source, order=7), 1000, within=100)
    record_property("measured", float(splatter))
    assert splatter < -55


def test_automation_is_linear_between_points_held_outside_and_not_wrapped(tmp_path, ones):
    lanes = {
        "azimuth": ((0.2, 0), (0.8, 450)),
        "elevation": ((0.1, -30), (0.9, 60)),
        "distance": ((0.3, 1), (0.6, 2)),
        "gain_db": ((0, -12), (0.5, 0)),
    }
    master = exported(tmp_path, track(ones, automation=Automation(**lanes), air=False), order=1)
    azimuth, elevation, distance, gain_db = (
        np.interp(np.arange(RATE) / RATE, *np.transpose(points)) for points in lanes.values()
    )
    expected = ambix_gains(1, azimuth, elevation) * 10 ** (gain_db / 20) / distance
    assert error_db(master, expected) < -40


def test_a_step_in_gain_is_ramped(tmp_path, ones):
    step = Automation(gain_db=((0.5, 0), (0.5, -144)))
    omni = exported(tmp_path, track(ones, automation=step), order=1)[0]
    assert (omni[0], omni[-1]) == (1, 0)
    assert np.abs(np.diff(omni)).max() < 0.01


@pytest.mark.parametrize("panner", ["ambisonic", "vbap"])
@pytest.mark.parametrize("to", ["ambix", "speakers", "stereo"])
def test_a_path_through_the_listener_is_continuous(tmp_path, ones, to, panner):
    crossing = Automation(distance=((0, 1), (0.5, 0), (1, 1)), azimuth=((0.5, 90), (0.5, -90)))
    master = exported(tmp_path, track(ones, automation=crossing, panner=panner), to=to, order=3)
    assert np.abs(np.diff(master)).max() < 5e-3
    assert 0.5 < np.linalg.norm(master[:, RATE // 2]) < 4


@pytest.mark.parametrize(
    ("states", "heard"),
    [([{}, {"mute": True}, {}], 5), ([{}, {"solo": True}, {}], 2), ([{"solo": True}] * 3, 7)],
)
def test_mute_and_solo(tmp_path, states, heard):
    files = [write(tmp_path / f"{n}.wav", constant(0.01) * n) for n in (1, 2, 4)]
    session = cupola.Session(
        tracks=tuple(track(f, **s) for f, s in zip(files, states, strict=True))
    )
    assert (read(cupola.export(session, tmp_path / "out.wav").files[0])[0] == heard).all()
