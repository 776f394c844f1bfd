import numpy as np
import pytest

from cupola.errors import FileError
from cupola.files.audio.reader import AudioInfo, AudioReader, cut_short, probe
from cupola.spatial.ambisonics.harmonics import harmonics
from cupola.spatial.coordinates import to_vectors
from support.opus_files import RATE, tones, with_whole_header, write_opus

CODING_ERROR = 0.02


def decoded(path, start=0, frames=None):
    with AudioReader(path, RATE) as reader:
        return reader.read(start, frames or reader.info.frames)


def assert_near(samples, expected):
    assert samples.shape == expected.shape
    assert np.abs(samples - expected)[:, 1000:-1000].max() < CODING_ERROR


def demixed(path, coded, channels, **options):
    """The file, and what it should decode to."""
    matrix = np.random.default_rng(channels).uniform(-0.5, 0.5, (channels, len(coded)))
    write_opus(path, coded, 3, matrix, **options)
    if path.suffix == ".mp4":
        with_whole_header(path, path.with_suffix(".opus"))
    return path, matrix @ coded


@pytest.mark.parametrize("suffix", [".opus", ".mka", ".mp4"])
@pytest.mark.parametrize(("channels", "streams"), [(4, 4), (6, 6), (11, 7), (18, 18), (64, 40)])
def test_family_3_is_its_matrix_times_its_streams(tmp_path, suffix, channels, streams):
    path, expected = demixed(tmp_path / f"a{suffix}", tones(streams, 4800), channels, gain_db=-6)
    assert probe(path) == AudioInfo(RATE, channels, 4800)
    assert_near(decoded(path), expected * 10 ** (-6 / 20))
    assert cut_short(path) is None


@pytest.mark.parametrize("suffix", [".opus", ".mka", ".mp4"])
def test_seeking_in_family_3(tmp_path, suffix):
    path, _ = demixed(tmp_path / f"a{suffix}", tones(4, 4 * RATE), 4)
    whole = decoded(path)
    for start in (3 * RATE + 77, 2 * RATE - 1, 4 * RATE - 2000):
        assert np.abs(decoded(path, start, 2000) - whole[:, start : start + 2000]).max() < 1e-4


def test_a_file_from_libopus_has_its_sounds_where_they_were_put(data):
    samples = decoded(data.parent / "cases/opus-family-3/third_order.opus")
    assert samples.shape == (16, 12_000)
    spectrum = np.fft.rfft(samples[:, 1200:10_800])  # 5 Hz a bin
    for hertz, way in {400: (60, 20), 600: (-120, -10)}.items():
        gains = spectrum[:, hertz // 5] / spectrum[0, hertz // 5]
        assert gains.real == pytest.approx(harmonics(3, to_vectors(*way)), abs=0.03)


@pytest.mark.parametrize("suffix", [".opus", ".mka", ".mp4"])
@pytest.mark.parametrize("family", [2, 255])
@pytest.mark.parametrize("channels", [3, 4, 6, 9, 11, 16, 18])
def test_families_2_and_255_follow_their_table(tmp_path, suffix, family, channels):
    coded = tones(channels - 1, 4800)
    mapping = [*range(1, channels - 1), 255, 0]  # 255 is silent, as in a mixed order
    path = write_opus(tmp_path / f"a{suffix}", coded, family, mapping=mapping)
    assert_near(decoded(path), np.vstack([coded[1:], np.zeros(4800), coded[:1]]))


def test_family_3_that_is_cut_short_plays_what_is_there(tmp_path):
    path, expected = demixed(tmp_path / "a.opus", tones(4, RATE), 4)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert "breaks off after" in cut_short(path)
    assert 0.35 < probe(path).seconds <= 0.5
    assert_near(decoded(path), expected[:, : probe(path).frames])


def test_what_cannot_be_decoded_says_why(tmp_path):
    coded = tones(5, 4800)
    causes = {
        write_opus(tmp_path / "a.opus", coded, 7): "channel mapping family 7",
        write_opus(tmp_path / "b.mka", coded, 254): "channel mapping family 254",
        write_opus(tmp_path / "c.mp4", coded[:4], 3, np.eye(4)): "family 3, and its demixing",
        write_opus(tmp_path / "d.mka", coded, 1, mapping=[0, 1, 2, 3, 9]): "opus audio that cannot",
    }
    for path, cause in causes.items():
        with pytest.raises(FileError, match=cause):
            probe(path)
