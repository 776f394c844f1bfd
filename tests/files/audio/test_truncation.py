import re
import struct
import sys

import numpy as np
import pytest

import cupola
from cupola.errors import FileError
from cupola.files.audio.reader import AUDIO_SUFFIXES, AudioReader, cut_short, probe, stream_count
from cupola.files.audio.waveforms import load_peaks
from support.audio_files import RATE, encode, music, read_whole, write

FRAMES = 3 * RATE
FIRST = {"movflags": "faststart"}
STATED = {
    "a.wav": ("WAVEX", "PCM_24"),
    "rf64.wav": ("RF64", "FLOAT"),
    "a.w64": ("W64", "PCM_16"),
    "a.aiff": ("AIFF", "PCM_16"),
    "a.caf": ("CAF", "PCM_24"),
    "a.flac": ("FLAC", "PCM_16"),
    "vbr.mp3": ("MP3", "MPEG_LAYER_III"),
    "cbr.mp3": ("libmp3lame", {}),
    "aac.m4a": ("aac", FIRST),
    "opus.mp4": ("libopus", FIRST),
    "pcm.mov": ("pcm_s16le", FIRST),
    "a.wv": ("wavpack", {}),
    "flac.mka": ("flac", {}),
}
UNSTATED = {
    "vorbis.ogg": ("OGG", "VORBIS"),
    "a.opus": ("libopus", {}),
    "flac.oga": ("flac", {}),
    "bare.mp3": ("libmp3lame", {"write_xing": "0"}),
    "a.aac": ("aac", {}),
    "fragments.mp4": ("aac", {"movflags": "empty_moov", "frag_duration": "400000"}),
    "live.webm": ("libopus", {"live": "1"}),
}
APE_TAG = b"APETAGEX" + np.random.default_rng(0).bytes(20_000)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")

    def make(name):
        if (path := folder / name).exists():
            return path
        kind, detail = (STATED | UNSTATED).get(name, ("aac", {}))
        if isinstance(detail, str):
            return write(path, music(FRAMES), RATE, kind, detail)
        return encode(path, music(FRAMES), kind, detail)

    return make


@pytest.fixture
def changed(whole, tmp_path):
    def make(name, change):
        (tmp_path / name).write_bytes(change(whole(name).read_bytes()))
        return tmp_path / name

    return make


def halved(content):
    return content[: len(content) // 2 + 7]


@pytest.mark.parametrize("name", STATED | UNSTATED)
def test_what_is_there_plays_and_is_told(whole, changed, name):
    path = changed(name, halved)
    samples, seconds = read_whole(path), probe(path).seconds
    assert 0.6 < seconds < 1.8
    limit = 0.01 if name == "a.opus" else 1e-5  # libopus decodes the whole, and FFmpeg the half
    intact = samples.shape[1] - 1152 * name.endswith(".mp3")  # it makes what it can of half a frame
    assert np.abs(samples[:, :intact] - read_whole(whole(name))[:, :intact]).max() < limit
    stated = f"has {seconds:.2f} s of the 3.00 s that its header promises"
    told = stated if name in STATED else f"breaks off after {seconds:.2f} s"
    with AudioReader(path, 44_100) as reader:
        assert reader.flaw == cut_short(path) == f"is cut short: it {told}"


@pytest.mark.parametrize("name", STATED | UNSTATED)
@pytest.mark.parametrize("tag", [b"", b"TAG" + bytes(125), APE_TAG], ids=["bare", "ID3", "APE"])
def test_a_whole_file_is_quiet_whatever_follows_it(changed, name, tag):
    assert cut_short(changed(name, lambda content: content + tag)) is None


@pytest.mark.parametrize("size", [0, 0x7FFF_EFFC, 0x7FFF_FFFF, 0xFFFF_FFFF, 44 + 2 * FRAMES])
def test_a_size_that_was_never_filled_in_is_no_promise(tmp_path, size):
    path = write(tmp_path / "a.wav", music(FRAMES)[:1], subtype="PCM_16")
    content = path.read_bytes()
    path.write_bytes(content[:40] + struct.pack("<I", size) + content[44:])
    assert (probe(path).frames, cut_short(path)) == (FRAMES, None)


@pytest.mark.parametrize("size", [303, 304])
def test_padding_may_be_left_out(tmp_path, size):
    path = write(tmp_path / "a.wav", music(101)[:1], subtype="PCM_24")
    content = path.read_bytes()
    path.write_bytes(content[:40] + struct.pack("<I", size) + content[44 : 44 + 303])
    assert (probe(path).frames, cut_short(path)) == (101, None)


def test_the_loss_of_one_frame_shows(changed):
    assert "2.99998 s of the 3.00000 s" in cut_short(changed("a.wav", lambda all_: all_[:-6]))


def test_cuts_between_pages_frames_and_clusters(changed):
    def before_last(mark):
        return lambda content: content[: content.rindex(mark, 0, len(content) * 9 // 10)]

    assert cut_short(changed("vorbis.ogg", before_last(b"OggS")))
    assert "of the 3.00 s" in cut_short(changed("cbr.mp3", before_last(b"\xff\xfb")))


def test_a_lost_index_that_is_not_needed_costs_nothing(changed):
    assert cut_short(changed("flac.mka", lambda content: content[:-3])) is None


@pytest.mark.parametrize(
    ("name", "kept"), [("index_last.m4a", 20_000), ("a.aiff", 54), ("a.flac", 99), ("a.opus", 400)]
)
def test_a_file_with_nothing_left_to_play_says_why(changed, name, kept):
    with pytest.raises(FileError, match=r"is cut short.* what is left cannot be played"):
        probe(changed(name, lambda content: content[:kept]))


def test_the_waveform_tells_it_from_the_cache_too(changed):
    path = changed("a.wav", halved)
    assert load_peaks(path).flaw == load_peaks(path, lambda: True).flaw == cut_short(path)


def test_an_export_warns(changed, tmp_path):
    session = cupola.new_session([changed("a.flac", halved)])
    warnings = cupola.export(session, tmp_path / "out.wav", to="ambix").warnings
    assert any(re.search(r"a\.flac.* is cut short", warning) for warning in warnings)


def test_the_reference_files_are_quiet(data):
    for path in data.rglob("*"):
        if path.suffix in AUDIO_SUFFIXES:
            streams = range(1, stream_count(path) + 1)
            assert not any(cut_short(path, stream) for stream in streams), path


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such limit to set")
@pytest.mark.parametrize("name", ["a.flac", "aac.m4a"])
def test_too_many_open_files_is_no_fault_of_the_file(changed, name):
    import resource

    path = changed(name, bytes)
    probe(path)
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (0, limits[1]))
    try:
        with pytest.raises(FileError, match="too many open files"):
            read_whole(path)
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    assert read_whole(path).shape == (2, FRAMES)
