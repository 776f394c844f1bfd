import numpy as np
import pytest
import soundfile

import cupola
from cupola.files.audio.decoders import sndfile
from cupola.files.audio.waveforms import load_peaks
from support.signals import RATE, blocks_of, error_db, exported, noise, write


def picking(file, *channels, **values):
    return cupola.Track(clips=(cupola.Clip(file=file, channels=channels, **values),))


def test_a_clip_plays_the_channels_that_it_picks(tmp_path):
    signal = noise(0.3, 7)
    file = write(tmp_path / "poly.wav", signal)
    assert np.array_equal(exported(tmp_path, picking(file, 6), order=1)[0], signal[5])
    assert error_db(exported(tmp_path, picking(file, 4, 3), to="stereo"), signal[[3, 2]]) < -120
    field = exported(tmp_path, picking(file, 7, 1, 0, 2), order=1)
    assert np.array_equal(field, signal[[6, 0, 0, 1]] * [[1], [1], [0], [1]])


def test_a_channel_that_is_not_there_is_reported(tmp_path):
    file = write(tmp_path / "pair.wav", noise(0.01, 2))
    with pytest.raises(cupola.CupolaError, match="has no channel 3; its last is 2"):
        exported(tmp_path, picking(file, 3))


@pytest.mark.parametrize("rate", [RATE, 44_100])
def test_a_hundred_tracks_decode_their_file_once(tmp_path, monkeypatch, rate):
    file, starts = write(tmp_path / "wide.wav", noise(0.5, 100, rate), rate), []
    decode = sndfile._Decoder.decode

    def counted(self, start, frames):
        starts.append(start)
        return decode(self, start, frames)

    monkeypatch.setattr(sndfile._Decoder, "decode", counted)
    tracks = (picking(file, n + 1, start=n / 400, offset=n / 400) for n in range(100))
    list(blocks_of(cupola.Session(order=1, tracks=tuple(tracks)), "ambix", 2048))
    assert starts == sorted(set(starts))


@pytest.mark.parametrize(("name", "rate"), [("a.wav", RATE), ("a.wav", 44_100), ("a.ogg", RATE)])
def test_a_track_reads_alike_alone_and_among_others(tmp_path, name, rate):
    file = tmp_path / name
    soundfile.write(file, noise(1, 3, rate).T, rate)
    late = picking(file, 2, start=0.6, offset=0.6)
    mix = exported(tmp_path, picking(file, 1, length=0.59), late, order=1)
    assert np.array_equal(mix[:, 28_800:], exported(tmp_path, late, order=1)[:, 28_800:])


def test_the_waveform_is_that_of_the_picked_channels(tmp_path):
    levels = np.arange(1, 8, dtype=np.float32)[:, None] / 8
    file = write(tmp_path / "poly.wav", levels * np.ones(RATE, np.float32))
    peaks = load_peaks(file)
    for channels, shown in {
        (): [1, 2, 3, 4, 5, 6, 7],
        (5,): [5],
        (7, 2): [7, 2],
        (0, 0, 4, 1): [0, 0, 4, 1],
        (0,): [0],
    }.items():
        assert (8 * peaks.envelope(0.5, 0.1, 3, channels)[:, 1, 2]).tolist() == shown
        assert 8 * peaks.envelope(0.5, 0.1, 3, channels, merged=True)[:, 1, 2] == [max(shown)]
