import struct
import uuid
from pathlib import Path

import numpy as np
import pytest
import soundfile

from cupola.files.audio.channel_tags import ChannelTags
from cupola.files.audio.reader import AudioReader
from cupola.files.audio.writer import AudioWriter, encoding_for
from support.signals import RATE, noise, read


def written(path, signal, bits=None, mask=0):
    encoding = encoding_for(path, len(signal), RATE, signal.shape[1], bits, ChannelTags(mask=mask))
    with AudioWriter(path, path, encoding) as writer:
        for block in np.array_split(signal, 4, axis=1):
            writer.write(block)
    return path


@pytest.mark.parametrize(
    ("seconds", "bits", "container"),
    [(349, 32, "WAV"), (350, 32, "RF64"), (466, 24, "WAV"), (467, 24, "RF64")],
)
def test_a_wav_beyond_4_gib_is_rf64(seconds, bits, container):
    assert encoding_for(Path("a.wav"), 64, RATE, seconds * RATE, bits).container == container


@pytest.mark.parametrize(("channels", "mask"), [(4, 0), (8, 0), (6, 0x3F)])
def test_rf64_has_the_mask_that_is_given_and_no_other(tmp_path, channels, mask):
    chunk = written(tmp_path / "a.rf64", noise(0.01, channels), mask=mask).read_bytes()
    assert struct.unpack_from("<I", chunk.partition(b"fmt ")[2], 24) == (mask,)


@pytest.mark.parametrize(("bits", "tag"), [(24, 1), (32, 3)])
def test_an_amb_file_has_the_b_format_guid(tmp_path, bits, tag):
    path = written(tmp_path / "a.amb", noise(0.01, 4), bits)
    kind, mask, guid = struct.unpack_from("<4xH18xI16s", path.read_bytes().partition(b"fmt ")[2])
    assert (kind, mask) == (0xFFFE, 0)
    assert str(uuid.UUID(bytes_le=guid)) == f"0000000{tag}-0721-11d3-8644-c8c1ca000000"
    np.testing.assert_allclose(read(path), noise(0.01, 4), atol=2**-22)


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.caf"])
@pytest.mark.parametrize("bits", [16, 24])
@pytest.mark.parametrize("steps", [0.25, 0.5, -3.0, 0.8j])
def test_the_error_has_the_mean_and_power_of_triangular_dither(tmp_path, name, bits, steps):
    """Neither depends on the signal: a quarter of a step squared. 0.8j is 0.8 of full scale."""
    step = 2.0 ** (1 - bits)
    signal = np.full((2, 20_000), steps.imag or steps * step, np.float32)
    error = (read(written(tmp_path / name, signal, bits)).astype(float) - signal) / step
    assert error.mean() == pytest.approx(0, abs=0.01)
    assert error.var() == pytest.approx(0.25, abs=0.01)
    assert abs(np.corrcoef(error)[0, 1]) < 0.03


def test_whole_numbers_clip_and_do_not_wrap_and_silence_stays(tmp_path):
    signal = np.float32([[3], [-3], [0]]).repeat(100, axis=1)
    expected = np.float32([[1 - 2**-23], [-1], [0]]).repeat(100, axis=1)
    np.testing.assert_array_equal(read(written(tmp_path / "a.wav", signal, 24)), expected)


@pytest.mark.parametrize("container", ["WAV", "RF64", "CAF", "W64"])
def test_order_10_comes_back_exactly(tmp_path, container):
    signal = noise(0.01, 121, amplitude=2)
    path = written(tmp_path / f"a.{container}", signal)
    assert (soundfile.info(path).format, soundfile.info(path).frames) == (container, 480)
    with AudioReader(path, RATE) as reader:
        np.testing.assert_array_equal(reader.read(0, signal.shape[1]), signal)
