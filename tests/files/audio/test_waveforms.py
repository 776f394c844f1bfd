import os

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from cupola.errors import FileError
from cupola.files.audio import waveforms as peaks_module
from cupola.files.audio.waveforms import BIN_FRAMES, load_peaks

RATE = 32_768  # so that times in seconds are exact
FRAMES = 300_001


def write(path, samples):
    soundfile.write(path, samples.T, RATE, "FLOAT")
    return path


def noise(channels, frames=FRAMES):
    """Heavy-tailed, so that every stretch has extremes of its own, and off centre in places."""
    spikes = np.random.default_rng(channels).standard_t(2, (channels, frames))
    return (0.01 * spikes + 0.3 * np.sin(np.arange(frames) / 9000)).astype(np.float32)


def from_cache(path):
    """None unless it is cached, since only computing can be cancelled."""
    return load_peaks(path, cancelled=lambda: True)


def entries(home):
    return sorted((home / "cache/peaks").iterdir())


@pytest.fixture(scope="module")
def stereo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stereo")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CUPOLA_HOME", str(folder))
        samples = noise(2)
        return samples, load_peaks(write(folder / "a.wav", samples))


@given(start=st.floats(-50_000, FRAMES + 1000), zoom=st.floats(-2, 19), columns=st.integers(0, 60))
def test_each_column_contains_its_samples_and_little_more(stereo, start, zoom, columns):
    samples, peaks = stereo
    width = 2.0**zoom
    envelope = peaks.envelope(start / RATE, width / RATE, columns)
    assert (envelope.shape, envelope.dtype) == ((2, 2, columns), np.float32)
    slack = max(width, BIN_FRAMES)

    def between(left, right):
        return samples[:, max(0, int(np.ceil(left))) : max(0, int(np.ceil(right)))]

    for column in range(columns):
        left, right = start + column * width, start + (column + 1) * width
        low, high = envelope[:, :, column].T
        if right <= 0 or left >= FRAMES:
            assert not envelope[:, :, column].any()
            continue
        own, near = between(left, right), between(left - slack, right + slack)
        assert ((low[:, None] <= own) & (own <= high[:, None])).all()
        rounding = np.abs(near).max() / 1000
        assert (low >= near.min(axis=1) - rounding).all()
        assert (high <= near.max(axis=1) + rounding).all()


@pytest.mark.parametrize("at", [0, 63, 64, 65_535, 65_536, FRAMES - 1])
def test_one_sample_shows_at_every_zoom(tmp_path, at):
    samples = np.zeros((1, FRAMES))
    samples[0, at] = -0.75
    peaks = load_peaks(write(tmp_path / "a.wav", samples))
    for width in np.geomspace(0.3, 1e9, 40):
        envelope = peaks.envelope((at - 5.5 * width) / RATE, width / RATE, 11)
        assert envelope[0, 0, 5] == -0.75
        assert envelope.max() == 0


@pytest.mark.parametrize("channels", [1, 2, 4, 121])
@pytest.mark.parametrize("gain", [1e-3, 1, 20])
def test_lanes_keep_their_level_however_quiet(tmp_path, channels, gain):
    samples = gain * noise(channels, 5000)
    peaks = load_peaks(write(tmp_path / "a.wav", samples))
    expected = np.stack([samples.min(axis=1), samples.max(axis=1)], axis=1)
    assert peaks.envelope(0, 1, 1)[..., 0] == pytest.approx(expected, rel=2e-3)


def test_wild_samples_and_a_file_of_one_frame(tmp_path):
    peaks = load_peaks(write(tmp_path / "a.wav", np.array([[np.nan], [1e30]])))
    assert peaks.envelope(0, 1, 1)[..., 0].tolist() == [[0, 0], [1024, 1024]]
    assert "invalid samples" in load_peaks(tmp_path / "a.wav").flaw


def test_cancelling_midway_leaves_nothing(tmp_path, home):
    answers = iter([False, False, True])
    assert load_peaks(write(tmp_path / "a.wav", noise(2)), lambda: next(answers)) is None
    assert not list(home.rglob("*.*"))


def test_the_cache_serves_until_the_file_changes(tmp_path):
    path = write(tmp_path / "a.wav", noise(2, 9000))
    computed = load_peaks(path).envelope(0, 0.001, 300)
    assert np.array_equal(from_cache(path).envelope(0, 0.001, 300), computed)
    os.utime(write(path, 2 * noise(2, 9000)), (1, 1))
    assert from_cache(path) is None


@pytest.mark.parametrize(
    "spoil", [lambda old: b"", lambda old: old[:-2], lambda old: old[:50] + b"abcd" + old[54:]]
)
def test_a_corrupt_cache_is_made_again(tmp_path, home, spoil):
    path = write(tmp_path / "a.wav", noise(2, 9000))
    expected = load_peaks(path).envelope(0, 0.001, 300)
    (entry,) = entries(home)
    entry.write_bytes(spoil(entry.read_bytes()))
    assert np.array_equal(load_peaks(path).envelope(0, 0.001, 300), expected)
    assert from_cache(path) is not None


def test_an_unwritable_cache_is_done_without(tmp_path, home):
    (home / "cache").write_text("in the way")
    assert load_peaks(write(tmp_path / "a.wav", noise(1, 9000))).info.frames == 9000


def test_the_least_recently_used_entry_goes(tmp_path, home, monkeypatch):
    used, unused, new = (write(tmp_path / f"{name}.wav", noise(1, 9000)) for name in "abc")
    load_peaks(used)
    load_peaks(unused)
    for entry in entries(home):
        os.utime(entry, (1, 1))
    monkeypatch.setattr(peaks_module, "CACHE_BYTES", 2 * entry.stat().st_size)
    load_peaks(used)
    load_peaks(new)
    assert [from_cache(path) is not None for path in (used, unused, new)] == [True, False, True]


def test_a_bad_file_is_an_error(tmp_path):
    (tmp_path / "notes.wav").write_text("not audio")
    for name in ("notes.wav", "missing.wav"):
        with pytest.raises(FileError, match=name):
            load_peaks(tmp_path / name)


def test_a_long_wide_file_has_longer_bins_and_loses_no_transient(tmp_path, home, monkeypatch):
    monkeypatch.setattr(peaks_module, "_MOST_BINS", 1000)
    samples = np.zeros((6, FRAMES))
    samples[4, 200_000] = 0.5
    path = write(tmp_path / "a.wav", samples)
    load_peaks(path)
    (entry,) = entries(home)
    assert entry.stat().st_size < 4100
    highs = from_cache(path).envelope(0, 1, 10)[:, 1]
    assert np.argwhere(highs).tolist() == [[4, 200_000 // RATE]]
