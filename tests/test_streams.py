"""Whatever works on a clip takes the audio stream that the clip plays."""

import numpy as np
import pytest
from msgspec.structs import replace

import cupola
from cupola.errors import FileError
from cupola.files.audio.reader import stream_count
from cupola.picture.sync.alignment import Alignment, Camera, aligned
from cupola.picture.sync.retiming import write_retimed
from cupola.session.beds.beam_tracks import beam_track
from cupola.session.clips.crossfades import edges_of
from cupola.session.model import Clip, Session, Track
from cupola.upmix.segments import ClipStereo, segment_of
from support import signals
from support.audio_files import RATE, write_streams
from support.camera_sounds import babble

MONO, PAIR = signals.noise(1), signals.noise(2, 2, seed=1)


@pytest.fixture
def second(tmp_path):
    return Clip(file=write_streams(tmp_path / "a.mka", MONO, PAIR), stream=2)


def test_streams_are_counted(second, tmp_path):
    assert stream_count(second.file) == 2
    assert stream_count(signals.write(tmp_path / "a.wav", PAIR)) == 1
    (tmp_path / "notes.mka").write_text("not audio")
    with pytest.raises(FileError, match="not an audio file"):
        stream_count(tmp_path / "notes.mka")


def test_an_upmix_reads_it_and_is_played_whole(second, tmp_path):
    take = segment_of(second, RATE)
    with ClipStereo(take.clip, RATE) as stereo:
        assert np.array_equal(stereo.read(RATE, 1000), PAIR[:, RATE : RATE + 1000])
    assert take.plays(second)
    assert not take.plays(replace(second, stream=1))
    assert take.bed_for(second, tmp_path / "bed.wav", 0).stream == 1


def test_a_beam_is_played_whole(second, tmp_path):
    track = beam_track(Track(clips=(second,)), second, tmp_path / "beam.wav", np.eye(3)[0], 0)
    assert track.clips[0].stream == 1


def test_a_cut_from_one_stream_to_another_is_faded(second):
    head, tail = replace(second, length=0.5), replace(second, start=0.5, offset=0.5)
    joined, cut = (edges_of([head, replace(tail, stream=n)], [2, 2])[1].head for n in (2, 1))
    assert joined != cut


def test_sync_compares_the_streams_that_are_asked_for(tmp_path):
    scene = np.float32(babble(4))[None]
    rate = len(scene.T) // 4
    both = write_streams(tmp_path / "a.mka", scene[:, rate:], scene, rate=rate)
    assert cupola.sync(both, both, streams=(2, 1)).offset_s == pytest.approx(1, abs=1e-3)


def test_a_retimed_clip_plays_a_copy_of_its_stream(second, tmp_path):
    copy = tmp_path / "synced.wav"
    write_retimed(second.file, copy, 0, stream=2)
    assert np.array_equal(signals.read(copy), PAIR)
    placing = Alignment(((0, 0),), Camera(tmp_path / "film.mp4", 0), 0)
    session = Session(tracks=(Track(clips=(second,)),))
    (clip,) = aligned(session, placing, lambda _: 2, {(second.file, 2): copy}).tracks[0].clips
    assert (clip.file, clip.stream) == (copy, 1)
