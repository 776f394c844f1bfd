"""Clips of a later audio stream, of many channels, and of a file that is cut short."""

import numpy as np
import pytest
from msgspec.structs import replace

from cupola.session.model import Clip, Session, Track
from cupola.ui import theme
from support import signals
from support.audio_files import write_streams
from support.gestures import audio_file, choose, click, colour_at, settle


@pytest.fixture
def show(window, document, qtbot):
    def load(clip, height=None):
        document.load(Session(tracks=(Track(clips=(clip,), height=height),)))
        media = window.studio.media
        qtbot.waitUntil(lambda: bool(media.peaks(clip.file, clip.stream)), timeout=60_000)
        settle()
        return window.timeline.clips.box((0, 0))

    return load


def is_drawn(window, box, share):
    """Whether the waveform is at that share of the clip's height."""
    at = int(box.center().x()), int(box.top() + share * box.height())
    track = window.studio.document.session.tracks[0]
    return colour_at(window.timeline.clips, at) == theme.track_colour(track)


def test_a_stream_is_chosen_and_goes_with_its_file(window, document, dialogs, show, tmp_path):
    film = write_streams(tmp_path / "a.mka", signals.noise(1, 2), signals.noise(2, 4))
    section, media = window.inspector.clip, window.studio.media
    click(window.timeline.clips, show(Clip(file=film)))
    choose(section.stream, "2 of 2")
    assert (document.clip.stream, media.end(document.clip)) == (2, 2)
    assert media.channels(document.track) == {4}
    dialogs.will_answer(audio_file(tmp_path / "b.wav"))
    click(section.relink)
    assert document.clip.stream == 1
    assert not section.stream.isVisible()


def test_a_stream_that_is_not_there_is_explained(window, document, tmp_path):
    clip = Clip(file=audio_file(tmp_path / "a.wav"), stream=3)
    document.load(Session(tracks=(Track(clips=(clip,)),)))
    settle()
    assert "has no audio stream 3" in window.notices.text("files")
    click(window.timeline.clips, window.timeline.clips.box((0, 0)))
    choose(window.inspector.clip.stream, "1 of 1")
    assert window.notices.text("files") is None


def test_sound_in_the_fifth_channel_alone_shows(window, show, tmp_path):
    samples = signals.noise(2, 6, amplitude=0.2) * np.eye(6, dtype=np.float32)[4][:, None]
    clip = Clip(file=signals.write(tmp_path / "a.wav", samples))
    assert is_drawn(window, show(clip), 0.65)
    for shown, loud in ((clip, 4), (replace(clip, channels=(1, 5, 0, 2, 3, 4)), 1)):
        box = show(shown, height=150)
        lanes = [is_drawn(window, box, (lane + 0.65) / 6) for lane in range(6)]
        assert lanes == [lane == loud for lane in range(6)]


def test_a_file_that_is_cut_short_gets_a_notice(window, show, tmp_path):
    path = audio_file(tmp_path / "take.wav")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    show(Clip(file=path))
    assert "take.wav is cut short: it has 1.00 s of the 2.00 s" in window.notices.text("samples")
