import os
import struct
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import av
import numpy as np
import pytest
import soundfile
import soxr
from hypothesis import given
from hypothesis import strategies as st

from cupola.errors import FileError
from cupola.files.audio.reader import AUDIO_SUFFIXES, AudioInfo, AudioReader, probe
from support.audio_files import FRAMES, RATE, encode, music, read_whole, write

MINUS_100_DB = 1e-5

# The format and the subtype.
BY_SOUNDFILE = {
    "8.wav": ("WAV", "PCM_U8"),
    "24.wav": ("WAVEX", "PCM_24"),
    "float.wav": ("WAV", "FLOAT"),
    "double.wav": ("WAV", "DOUBLE"),
    "big.wav": ("RF64", "PCM_32"),
    "a.w64": ("W64", "FLOAT"),
    "a.aiff": ("AIFF", "PCM_16"),
    "a.caf": ("CAF", "PCM_24"),
    "alac.caf": ("CAF", "ALAC_16"),
    "a.flac": ("FLAC", "PCM_24"),
    "vorbis.ogg": ("OGG", "VORBIS"),
    "opus.ogg": ("OGG", "OPUS"),
    "vbr.mp3": ("MP3", "MPEG_LAYER_III"),
}
# The codec and the options of the container. These record their encoder's delay and padding.
BY_PYAV = {
    "aac.m4a": ("aac", {"movflags": "faststart"}),
    "alac.m4a": ("alac", {}),
    "cbr.mp3": ("libmp3lame", {}),
    "opus.webm": ("libopus", {}),
    "flac.mka": ("flac", {}),
    "flac.oga": ("flac", {}),
    "pcm.mov": ("pcm_s24le", {}),
}
UNTRIMMED = {
    "adts.aac": ("aac", {}),
    "aac.mka": ("aac", {}),
    "bare.mp3": ("libmp3lame", {"write_xing": "0"}),
}


def remux(source, target, retime=lambda pts: pts):
    with av.open(source) as old, av.open(target, "w") as new:
        stream = new.add_stream_from_template(old.streams.audio[0])
        for packet in old.demux(audio=0):
            if packet.size:
                packet.stream = stream
                packet.pts = packet.dts = retime(packet.pts)
                new.mux(packet)
    return target


def decode_whole(path):
    with av.open(path) as container:
        to_float = av.AudioResampler("fltp")
        frames = [out for frame in container.decode(audio=0) for out in to_float.resample(frame)]
        return np.hstack([frame.to_ndarray() for frame in frames])


def window(samples, start, frames):
    indices = np.arange(start, start + frames)
    return samples.take(indices, axis=1, mode="clip") * (indices >= 0) * (indices < len(samples.T))


def assert_seeks_match(path, expected, rate=RATE):
    length = expected.shape[1]
    scattered = np.random.default_rng(2).integers(0, length, 8).tolist()
    for starts in ([length - 300, 0, 80_000, length // 2], scattered):
        with AudioReader(path, rate) as reader:
            for start in starts:
                error = reader.read(start, 2000) - window(expected, start, 2000)
                assert np.abs(error).max() < MINUS_100_DB, start


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")

    def make(name):
        path = folder / name
        if path.exists():
            return path
        if name in BY_SOUNDFILE:
            return write(path, music(), RATE, *BY_SOUNDFILE[name])
        return encode(path, music(), *(BY_PYAV | UNTRIMMED)[name])

    return make


@pytest.fixture(autouse=True)
def nothing_on_standard_error(capfd):
    yield
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("name", BY_SOUNDFILE | BY_PYAV | UNTRIMMED)
def test_playing_and_seeking_match_a_whole_decode(made, name):
    path = made(name)
    assert path.suffix in AUDIO_SUFFIXES | {".mov", ".webm"}
    if name in BY_SOUNDFILE:
        expected = soundfile.read(path, dtype="float32")[0].T
    else:
        expected = decode_whole(path)[:, : None if name in UNTRIMMED else FRAMES]
    assert probe(path) == AudioInfo(RATE, 2, expected.shape[1])
    samples = read_whole(path)
    assert samples.dtype == np.float32
    assert np.abs(samples - expected).max() <= (MINUS_100_DB if name == "vbr.mp3" else 0)
    assert_seeks_match(path, expected)


@pytest.mark.parametrize("name", BY_SOUNDFILE | BY_PYAV)
def test_every_format_lines_up_with_what_was_encoded(made, name):
    samples, original = read_whole(made(name)), music()
    assert samples.shape == original.shape
    errors = [np.square(np.roll(samples, lag, axis=1) - original).mean() for lag in (-1, 0, 1)]
    assert np.argmin(errors) == 1
    assert errors[1] < 0.01 * np.square(original).mean()


def test_apple_aac_stems_lose_their_delay_and_padding(data):
    stems = sorted((data / "multitrack/francium_full").glob("*.m4a"))
    for stem in stems:
        with av.open(stem) as container:
            assert probe(stem).frames == int(container.metadata["iTunSMPB"].split()[3], 16)
    stem = data / "multitrack/francium_full/VOX_LEAD.m4a"
    expected = decode_whole(stem)[:, : probe(stem).frames]
    with AudioReader(stem, RATE) as reader:
        for start in (9_000_001, 0, 14_000_000, 3_333_333):
            assert np.array_equal(reader.read(start, 200_000), window(expected, start, 200_000))


def test_vbr_mp3_without_a_xing_header_has_its_whole_length(made, tmp_path):
    content = made("vbr.mp3").read_bytes()
    path = tmp_path / "bare.mp3"
    path.write_bytes(content[content.index(b"\xff\xfb", 4) :])
    expected = decode_whole(path)
    assert probe(path).frames == expected.shape[1] > FRAMES
    assert_seeks_match(path, expected)


@pytest.mark.parametrize("name", ["vbr.mp3", "a.flac"])
@pytest.mark.parametrize("picture_bytes", [5000, 3_000_000])
def test_id3_cover_art_is_passed_over(made, tmp_path, name, picture_bytes):
    picture = b"\0image/jpeg\0\x03\0" + np.random.default_rng(3).bytes(picture_bytes)
    frame = b"APIC" + struct.pack(">IH", len(picture), 0) + picture
    size = bytes(len(frame) >> shift & 0x7F for shift in (21, 14, 7, 0))
    path = tmp_path / "covered"
    path.write_bytes(b"ID3\x03\0\0" + size + frame + made(name).read_bytes() + b"TAG" + bytes(125))
    assert np.array_equal(read_whole(path), read_whole(made(name)))


@pytest.mark.parametrize("name", ["a.flac", "vorbis.ogg", "cbr.mp3"])
def test_a_tag_at_the_end_costs_no_audio(made, tmp_path, name):
    (tmp_path / name).write_bytes(made(name).read_bytes() + b"TAG" + bytes(125))
    assert np.abs(read_whole(tmp_path / name) - read_whole(made(name))).max() < MINUS_100_DB


@pytest.mark.parametrize("name", ["cbr.mp3", "vorbis.ogg"])
def test_files_joined_end_to_end_play_through(made, tmp_path, name):
    path = tmp_path / name
    second = made(name) if name == "cbr.mp3" else write(path, music(), RATE, "OGG", "VORBIS")
    path.write_bytes(made(name).read_bytes() + second.read_bytes())
    samples = read_whole(path)
    assert samples.shape[1] == pytest.approx(2 * FRAMES, abs=5000)
    assert_seeks_match(path, samples)


def test_seeking_in_ogg_whose_timestamps_were_rounded(made, tmp_path):
    path = remux(made("opus.webm"), tmp_path / "downloaded.opus")
    assert_seeks_match(path, decode_whole(path))


@pytest.mark.parametrize(
    "retime",
    [
        lambda pts: pts + (pts > 2 * RATE) * 9000,
        lambda pts: pts + (RATE < pts < 5 * RATE) * (pts // 1024 % 7),
    ],
    ids=["dropout", "jitter"],
)
def test_seeking_in_a_recording_with_uneven_timestamps(made, tmp_path, retime):
    path = remux(made("aac.m4a"), tmp_path / "phone.m4a", retime)
    assert_seeks_match(path, decode_whole(path)[:, : probe(path).frames])


@pytest.mark.parametrize("riff_size", [0, 36, 0xFFFFFFFF])
@pytest.mark.parametrize("data_size", [0, 0xFFFFFFFF])
def test_streamed_wav_with_unset_sizes(tmp_path, riff_size, data_size):
    path = write(tmp_path / "a.wav", music(50_000), subtype="PCM_16")
    expected = soundfile.read(path, dtype="float32")[0].T
    content = bytearray(path.read_bytes())
    struct.pack_into("<I", content, 4, riff_size)
    struct.pack_into("<I", content, content.index(b"data") + 4, data_size)
    path.write_bytes(content)
    assert np.array_equal(read_whole(path), expected)


def test_streamed_flac_with_no_length(made, tmp_path):
    content = bytearray(made("a.flac").read_bytes())
    content[22:26] = bytes(4)
    (tmp_path / "a.flac").write_bytes(content)
    assert np.array_equal(read_whole(tmp_path / "a.flac"), read_whole(made("a.flac")))


@pytest.mark.parametrize("channels", [1, 121, 256])
def test_many_channels(tmp_path, channels):
    samples = np.random.default_rng(4).uniform(-1, 1, (channels, 5000)).astype(np.float32)
    path = write(tmp_path / "bed.wav", samples)
    assert np.array_equal(read_whole(path), samples)
    expected = soxr.resample(samples.T, RATE, 44_100).T
    assert np.abs(read_whole(path, 44_100) - expected).max() < MINUS_100_DB


def test_eight_planar_channels(tmp_path):
    samples = music(20_000)[:1] * np.linspace(0.3, 1, 8, dtype=np.float32)[:, None]
    path = encode(tmp_path / "a.m4a", samples, "alac", layout="7.1(wide)")
    assert np.abs(read_whole(path) - samples).max() < 1e-6


@pytest.mark.parametrize("name", ["a.flac", "aac.m4a", "vbr.mp3", "float.wav"])
@pytest.mark.parametrize(
    "alias", ["Tëst 音 🎧.ogg", "a.raw", "a.mp3", "no suffix", "concat:a|b %03d?.wav"]
)
def test_the_name_does_not_matter(made, tmp_path, monkeypatch, name, alias):
    monkeypatch.chdir(tmp_path)
    path = (tmp_path / alias).relative_to(tmp_path)
    path.write_bytes(made(name).read_bytes())
    with AudioReader(path, RATE) as renamed, AudioReader(made(name), RATE) as original:
        assert renamed.info == original.info
        assert np.array_equal(renamed.read(0, 3000), original.read(0, 3000))


@pytest.mark.skipif(sys.platform != "linux", reason="other systems insist on Unicode names")
@pytest.mark.parametrize("name", ["a.flac", "aac.m4a"])
def test_a_name_that_is_not_utf8(made, tmp_path, name):
    path = tmp_path / os.fsdecode(b"caf\xe9")
    path.write_bytes(made(name).read_bytes())
    assert read_whole(path).shape == (2, FRAMES)


@given(
    name=st.sampled_from(["float.wav", "vorbis.ogg", "aac.m4a"]),
    rate=st.sampled_from([RATE, 44_100, 96_000]),
    sizes=st.lists(st.integers(0, 20_000), min_size=1, max_size=12),
)
def test_sequential_samples_do_not_depend_on_read_sizes(made, name, rate, sizes):
    starts = np.cumsum([-500, *sizes]).tolist()
    with AudioReader(made(name), rate) as whole, AudioReader(made(name), rate) as pieces:
        blocks = [pieces.read(start, size) for start, size in zip(starts, sizes, strict=False)]
        assert np.array_equal(np.hstack(blocks), whole.read(-500, sum(sizes)))


@given(st.lists(st.tuples(st.integers(-9000, FRAMES + 9000), st.integers(0, 9000)), max_size=20))
def test_any_order_of_reads_is_exact_and_zero_outside(made, reads):
    expected = music()
    with AudioReader(made("float.wav"), RATE) as reader:
        for start, frames in reads:
            assert np.array_equal(reader.read(start, frames), window(expected, start, frames))


@pytest.mark.parametrize(
    ("own_rate", "rate"),
    [(44_100, 48_000), (48_000, 44_100), (8000, 96_000), (192_000, 44_100), (44_101, 48_000)],
)
def test_resampling_matches_a_whole_file_and_a_closed_form(tmp_path, own_rate, rate):
    samples = np.sin(2 * np.pi * 997 * np.arange(5 * own_rate + 7)[None] / own_rate) / 2
    path = write(tmp_path / "sine.wav", samples, own_rate)
    resampled = read_whole(path, rate)
    expected = soxr.resample(samples.T, own_rate, rate).T
    assert resampled.shape == expected.shape
    assert np.abs(resampled - expected).max() < MINUS_100_DB
    ideal = np.sin(2 * np.pi * 997 * np.arange(resampled.shape[1]) / rate) / 2
    assert np.abs(resampled - ideal)[:, 3000:-3000].max() < 2 * MINUS_100_DB
    assert_seeks_match(path, resampled, rate)


def test_an_impulse_keeps_its_time(tmp_path):
    samples = np.zeros((1, 3 * 44_100))
    samples[0, 2 * 44_100] = 1
    with AudioReader(write(tmp_path / "a.wav", samples, 44_100), RATE) as reader:
        around = reader.read(2 * RATE - 200, 401)[0]
    assert around.argmax() == 200
    assert around == pytest.approx(around[::-1], abs=1e-6)


@pytest.mark.parametrize("subtype", ["FLOAT", "DOUBLE"])
def test_wild_samples_are_made_safe(tmp_path, subtype):
    samples = np.array([[np.nan, np.inf, -np.inf, 3e38, -1e20, 7.5, 0.25] * 100])
    path = write(tmp_path / "a.wav", samples, subtype=subtype)
    assert read_whole(path)[0, :7].tolist() == [0, 0, 0, 1024, -1024, 7.5, 0.25]
    assert np.abs(read_whole(path, 44_100)).max() < 4096


def test_the_recent_past_is_kept_and_cannot_be_spoilt(tmp_path):
    path = write(tmp_path / "a.wav", music())
    with AudioReader(path, RATE) as reader:
        for start in range(0, 4 * RATE, 256):
            block = reader.read(start, 256)
        assert not block.flags.writeable
        path.unlink()
        assert np.array_equal(reader.read(120_000, 72_000), music()[:, 120_000:192_000])


def test_memory_is_bounded(tmp_path):
    path = write(tmp_path / "a.wav", np.zeros((2, 60 * RATE), np.float32), subtype="PCM_U8")
    with AudioReader(path, 44_100) as reader:
        tracemalloc.start()
        for start in range(0, 60 * 44_100, 4096):
            reader.read(start, 4096)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < 2_000_000


@pytest.mark.parametrize(
    "name", ["24.wav", "a.aiff", "a.caf", "a.flac", "vorbis.ogg", "vbr.mp3", "aac.m4a", "adts.aac"]
)
def test_a_truncated_file_plays_as_far_as_it_goes(made, tmp_path, name):
    content = made(name).read_bytes()
    path = tmp_path / name
    path.write_bytes(content[: len(content) * 2 // 3 + 1])
    samples = read_whole(path)
    assert 0.45 * FRAMES < samples.shape[1] < 0.75 * FRAMES
    intact = samples.shape[1] - 1152  # an MP3 decoder makes what it can of half a frame
    assert np.abs(samples[:, :intact] - read_whole(made(name))[:, :intact]).max() < MINUS_100_DB


@pytest.mark.parametrize("name", ["a.flac", "aac.m4a", "vorbis.ogg", "opus.ogg"])
def test_damage_is_reported_and_the_reader_recovers(made, tmp_path, name):
    content = bytearray(made(name).read_bytes())
    middle = len(content) // 2
    content[middle : middle + 600] = b"\x55" * 600
    path = tmp_path / name
    path.write_bytes(content)
    expected = read_whole(made(name))
    with AudioReader(path, RATE) as reader:
        with pytest.raises(FileError, match="damaged at about"):
            reader.read(0, FRAMES)
        for start in [0] if path.suffix == ".ogg" else [0, FRAMES - 2000]:
            error = reader.read(start, 2000) - window(expected, start, 2000)
            assert np.abs(error).max() < MINUS_100_DB


@pytest.mark.parametrize("name", ["24.wav", "aac.m4a"])
@pytest.mark.parametrize("mishap", [os.unlink, lambda path: os.truncate(path, 1000)])
def test_a_file_that_goes_midway(made, tmp_path, name, mishap):
    path = tmp_path / name
    path.write_bytes(made(name).read_bytes())
    with AudioReader(path, 44_100) as reader:
        reader.read(0, 256)
        mishap(path)
        with pytest.raises(FileError, match=name):
            reader.read(RATE, 256)


@given(name=st.sampled_from(sorted(BY_SOUNDFILE | BY_PYAV)), seed=st.integers(0, 2**32))
def test_a_scrambled_file_is_safe_or_refused(made, tmp_path_factory, name, seed):
    random = np.random.default_rng(seed)
    content = np.frombuffer(made(name).read_bytes(), np.uint8).copy()
    content[random.integers(0, random.choice([64, 2000, len(content)]), 4)] = random.integers(256)
    path = tmp_path_factory.mktemp("scrambled") / name
    content.tofile(path)
    try:
        with AudioReader(path, RATE) as reader:
            samples = np.hstack([reader.read(start, 9000) for start in (0, 200_000)])
    except FileError:
        return
    assert np.isfinite(samples).all()


def test_probe_says_what_is_wrong(tmp_path):
    (tmp_path / "empty.wav").touch()
    write(tmp_path / "short.wav", np.zeros((2, 0)))
    write(tmp_path / "wide.wav", np.zeros((257, 10)))
    write(tmp_path / "slow.wav", np.zeros((1, 10)), rate=1)
    tagged = (tmp_path / "short.wav").read_bytes() + b"LIST\x0c\0\0\0INFOINAM\0\0\0\0"
    (tmp_path / "tagged.wav").write_bytes(tagged)
    causes = {
        "missing.wav": "no such file",
        "empty.wav": "is empty",
        ".": "is a folder",
        "short.wav": "length is zero",
        "tagged.wav": "length is zero",
        "wide.wav": "257 channels",
        "slow.wav": "1 Hz",
        "nul\0.wav": "not a possible file name",
    }
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe.wav")
        causes["pipe.wav"] = "not an ordinary file"
    for name, cause in causes.items():
        with pytest.raises(FileError, match=cause) as caught:
            probe(tmp_path / name)
        assert caught.value.path == tmp_path / name


@pytest.mark.parametrize("suffix", sorted(AUDIO_SUFFIXES | {".gsm", ".vox", ".raw"}))
def test_a_suffix_does_not_make_audio(tmp_path, suffix):
    for index, content in enumerate(
        [b"Dear all,\n" * 9000, np.random.default_rng(5).bytes(90_000)]
    ):
        path = tmp_path / f"{index}{suffix}"
        path.write_bytes(content)
        with pytest.raises(FileError, match="not an audio file"):
            probe(path)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("list.m4a", "ffconcat version 1.0\nfile a.aac\n"),
        ("list.m3u8", "#EXTM3U\n#EXT-X-TARGETDURATION:7\n#EXTINF:7,\na.aac\n#EXT-X-ENDLIST\n"),
    ],
)
def test_a_playlist_cannot_open_other_files(made, tmp_path, name, text):
    (tmp_path / "a.aac").write_bytes(made("adts.aac").read_bytes())
    (tmp_path / name).write_text(text)
    assert decode_whole(tmp_path / name).size  # FFmpeg would follow it if it were let
    with pytest.raises(FileError, match="not an audio file"):
        probe(tmp_path / name)


def test_a_silent_film_is_explained(data):
    with pytest.raises(FileError, match="no audio track"):
        probe(data / "video/bottle-detection.mp4")


def test_probe_is_cached_until_the_file_changes(tmp_path):
    path = write(tmp_path / "a.wav", music(100))
    assert probe(path) is probe(path)
    write(path, music(24_000))
    assert probe(path).seconds == 0.5


def test_readers_on_many_threads(made, tmp_path):
    paths = [tmp_path / name for name in BY_PYAV | BY_SOUNDFILE]
    for path in paths:
        path.write_bytes(made(path.name).read_bytes())
    with ThreadPoolExecutor(8) as pool:
        for path, samples in zip(paths, pool.map(read_whole, paths), strict=True):
            assert np.array_equal(samples, read_whole(made(path.name)))


def test_a_closed_reader_refuses(made):
    reader = AudioReader(made("aac.m4a"), RATE)
    reader.read(0, 256)
    reader.close()
    reader.close()
    with pytest.raises(ValueError, match="closed"):
        reader.read(0, 256)


def test_pyav_is_not_loaded_for_wav(made):
    script = (
        "import sys, pathlib; from cupola.files.audio.reader import probe;"
        "probe(pathlib.Path(sys.argv[1])); sys.exit('av' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, made("24.wav")], check=True)


def test_a_long_five_channel_flac_reads_to_its_end(tmp_path):
    frames = 2**24 // 5 + RATE
    samples = np.zeros((frames, 5), np.int16)
    samples[-1] = 2**14
    soundfile.write(tmp_path / "long.flac", samples, RATE)
    with AudioReader(tmp_path / "long.flac", RATE) as reader:
        assert sum(reader.read(at, RATE).sum() for at in range(0, frames, RATE)) == 2.5
