import shutil
from fractions import Fraction

import av
import numpy as np
import pytest
from msgspec.structs import replace

from cupola import (
    Clip,
    CupolaError,
    Position,
    Session,
    Track,
    Video,
    collect_session,
    export,
    new_session,
    open_session,
    save_session,
)
from cupola.files.importing.importer import import_files
from cupola.files.importing.video_import import import_video
from cupola.files.sessions.relinking import find_below, missing_files, relinked
from cupola.session.video.video_edits import move_video
from support import signals
from support.counted_video import write


def clap(channels=1):
    sound = np.zeros((channels, 48_000), np.float32)
    sound[:, 24_000:24_048] = 0.8 * np.hanning(48)
    return sound


def heard_at(session, folder):
    export(session, folder / "out.wav", to="ambix", order=1)
    return np.abs(signals.read(folder / "out.wav")[0]).argmax() / 48_000


@pytest.mark.parametrize(
    ("name", "codec"), [("a.mp4", "aac"), ("a.mkv", "aac"), ("a.mov", "pcm_s16le"), ("a.ts", "aac")]
)
@pytest.mark.parametrize(("picture_at", "sound_at"), [(0, 0), (0, 0.3), (0.2, 0)])
def test_the_sound_lines_up_with_the_picture(tmp_path, name, codec, picture_at, sound_at):
    times = picture_at + np.arange(25) / 25
    path = write(tmp_path / name, times=times, sound=clap(), sound_at=sound_at, sound_codec=codec)
    session = new_session([path])
    assert session.video == Video(file=path)
    assert heard_at(session, tmp_path) == pytest.approx(0.5005 + sound_at - picture_at, abs=0.002)


def with_streams(path, starts):
    """A second of picture, and a clap in a stream of its own from each of those times."""
    with av.open(str(path), "w") as container:
        picture = container.add_stream("mpeg4", 25, width=32, height=32)
        sounds = [container.add_stream("flac", 48_000, layout="mono") for _ in starts]
        for stream, start in zip(sounds, starts, strict=True):
            frame = av.AudioFrame.from_ndarray(clap(), "fltp", "mono")
            frame.rate, frame.time_base = 48_000, Fraction(1, 48_000)
            frame.pts = round(start * 48_000)
            container.mux([*stream.encode(frame), *stream.encode(None)])
        for _ in range(25):
            container.mux(picture.encode(av.VideoFrame(32, 32)))
        container.mux(picture.encode(None))
    return path


def test_each_stream_has_its_own_start_and_a_placed_track_stays(tmp_path):
    films = import_video(Session(), [path := with_streams(tmp_path / "a.mkv", (0.1, 0.4))], 2)
    left = Position(azimuth=90)
    tracks = tuple(Track(position=left, clips=(Clip(file=path, stream=n),)) for n in (1, 2))
    lined = films.lined_up(replace(films.session, tracks=tracks), unplaced=[0]).tracks
    assert [track.clips[0].start for track in lined] == pytest.approx([2.1, 2.4], abs=0.001)
    assert [track.position for track in lined] == [Position(), left]


def test_a_first_stream_that_cannot_be_read_does_not_hide_the_second(tmp_path):
    path = with_streams(tmp_path / "a.mkv", (0, 0.4))
    path.write_bytes(path.read_bytes().replace(b"A_FLAC", b"A_NONE", 1))
    films = import_video(Session(), [path], 0)
    assert (films.audio, films.notes, films.info.sound_starts) == ([path], [], (None, 0.4))


def test_spatial_sound_is_a_bed_and_other_sound_is_in_the_picture(tmp_path):
    stem = signals.write(tmp_path / "stem.wav", signals.noise(0.1))
    session = new_session([stem, stem.parent / write(tmp_path / "a.mp4", 5, sound=clap(2))])
    assert session.tracks[1].position == Position()
    sound = clap(4) * np.array([[1], [1], [0], [0]], "f")
    (bed,) = new_session([write(tmp_path / "b.mp4", 5, sound=sound)]).tracks
    export(Session(tracks=(bed,)), tmp_path / "out.wav", to="ambix", order=1)
    assert np.abs(signals.read(tmp_path / "out.wav")).max(axis=1) == pytest.approx(
        [0.8, 0.8, 0, 0], abs=0.1
    )


def test_a_folder_gives_its_first_video_and_says_what_it_left(tmp_path):
    first, _ = write(tmp_path / "a.mov", 2), write(tmp_path / "b.mp4", 2, sound=clap())
    (tmp_path / "c.mkv").write_bytes(b"nothing")
    imported = import_files(Session(), sorted(tmp_path.iterdir()))
    assert imported.session == new_session([tmp_path])
    assert (imported.session.video.file, len(imported.session.tracks)) == (first, 1)
    assert "only its sound" in imported.warnings[0]
    assert "left out" in imported.warnings[1]
    with pytest.raises(CupolaError, match=r"c\.mkv: is damaged"):
        new_session([tmp_path / "c.mkv"])


def test_a_new_cut_takes_the_seat_of_the_old(tmp_path):
    old = Session(video=Video(file=tmp_path / "old.mp4", start=-0.2, azimuth=90))
    session = import_files(old, [write(tmp_path / "new.mp4", 5, sound=clap())]).session
    assert session.video == Video(file=tmp_path / "new.mp4", start=-0.2, azimuth=90)
    assert heard_at(session, tmp_path) == pytest.approx(0.3005, abs=0.001)


def test_its_sound_moves_with_it_past_zero_and_back(tmp_path):
    file = tmp_path / "a.mp4"
    clips = Clip(file=file, start=1, length=8), Clip(file=tmp_path / "other.wav", start=1)
    session = Session(video=Video(file=file, start=1), tracks=(Track(clips=clips),))
    early = move_video(session, -2)
    assert early.tracks[0].clips == (Clip(file=file, offset=2, length=6), clips[1])
    assert move_video(move_video(early, -1), 1) == session
    assert move_video(session, 5, with_sound=False).tracks == session.tracks


def test_the_video_travels_with_its_session(tmp_path):
    (old := tmp_path / "old").mkdir()
    save_session(new_session([write(old / "a.mp4", 2)]), old / "a.cupola")
    session = open_session(old.rename(tmp_path / "new") / "a.cupola")
    assert session.video.file == tmp_path / "new/a.mp4"
    copy = open_session(collect_session(session, tmp_path / "copy"))
    assert copy.video.file == tmp_path / "copy/video/a.mp4"
    shutil.rmtree(tmp_path / "new")
    assert missing_files(session) == [session.video.file]
    assert relinked(session, find_below(session, tmp_path)).video == copy.video


def test_an_export_does_not_overwrite_the_video(tmp_path):
    path = write(tmp_path / "a.mp4", 2).rename(tmp_path / "a.wav")
    stem = signals.write(tmp_path / "stem.wav", signals.noise(0.1))
    with pytest.raises(CupolaError, match="video"):
        export(Session(video=Video(file=path), tracks=(signals.track(stem),)), path, to="ambix")
