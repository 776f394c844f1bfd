import numpy as np
import pytest

from cupola import CupolaError, Position, Session, Video, new_session
from cupola.files.importing.importer import import_files
from support.signals import ambix_gains, noise, write


def names(session):
    return [track.name for track in session.tracks]


def test_a_folder_gives_its_audio_in_natural_order(tmp_path):
    (tmp_path / "z").mkdir()
    for name in ("take 10.wav", "Take 2.WAV", "._take 2.wav", "z/last.wav"):
        write(tmp_path / name, noise(0.01))
    (tmp_path / "notes.txt").write_text("120 bpm")
    session = new_session([tmp_path, tmp_path / "take 10.wav"])
    assert names(session) == ["Take 2", "take 10", "last"]
    assert len({track.position for track in session.tracks}) == 3


def test_the_session_takes_the_commonest_rate_and_the_highest_order(tmp_path):
    for name, channels, rate in [("a", 1, 96_000), ("b", 2, 44_100), ("c", 64, 44_100)]:
        write(tmp_path / f"{name}.wav", noise(0.01, channels), rate)
    session = new_session([tmp_path])
    assert (session.sample_rate, session.order) == (44_100, 7)


def test_a_lone_file_goes_straight_ahead(tmp_path):
    assert new_session([write(tmp_path / "pad.wav", noise(0.01))]).tracks[0].position == Position()


def test_a_broken_file_gets_a_track_only_among_good_ones(tmp_path):
    with pytest.raises(CupolaError, match="holds no audio files"):
        new_session([tmp_path])
    (tmp_path / "bad.wav").write_text("not audio")
    with pytest.raises(CupolaError, match=r"bad\.wav"):
        new_session([tmp_path])
    write(tmp_path / "good.wav", noise(0.01))
    assert names(new_session([tmp_path])) == ["bad", "good"]


def test_a_real_multitrack(data):
    folder = data / "multitrack" / "sodium"
    session = new_session([folder])
    assert sorted(names(session)) == sorted(path.stem for path in folder.glob("*.ogg"))
    assert len({track.position for track in session.tracks}) == len(session.tracks)


def test_a_lone_file_goes_into_the_picture(tmp_path):
    first, second = (write(tmp_path / name, noise(0.01)) for name in ("a.wav", "b.wav"))
    video = Video(file=tmp_path / "film.mp4", azimuth=40)
    session = Session(tracks=new_session([first]).tracks, video=video)
    assert import_files(session, [second]).session.tracks[1].position == Position(azimuth=40)


@pytest.mark.parametrize(
    ("name", "order", "places", "is_fuma"),
    [
        ("street", [0, 3, 1, 2], [(20, 0), (130, 0)], True),  # W, X, Y, Z
        ("street FuMa", [0, 3, 1, 2], [(20, 30)], True),
        ("street", [0, 1, 2, 3], [(20, 0), (130, 0)], False),
        ("street", [0, 1, 2, 3], [(90, 40)], False),
        ("street", [0, 1, 2, 3], [(90, 40), (10, -20)], False),
    ],
)
def test_a_bed_that_seems_to_be_fuma_is_read_so_with_a_note(tmp_path, name, order, places, is_fuma):
    gains = np.transpose([ambix_gains(1, *place) for place in places])
    file = write(tmp_path / f"{name}.wav", (gains @ noise(0.2, len(places)))[order])
    notes = import_files(Session(), [file]).warnings
    assert ["read as FuMa" in note for note in notes] == [is_fuma]
