import numpy as np
import pytest

from cupola.errors import CupolaError
from cupola.picture.library.looping import covering_clips, sounding_track
from cupola.session.model import Track
from cupola.session.parts.picture import SeenObject, Video
from support import signals
from support.signals import RATE, power_db


def heard(folder, samples, start, end):
    clips = covering_clips(signals.write(folder / "in.wav", samples), start, end)
    return clips, signals.exported(folder, Track(clips=clips), to="ambix", order=1)[0]


def test_a_steady_sound_is_looped_with_no_dip_and_no_gap(tmp_path):
    padded = np.pad(signals.noise(1.5), ((0, 0), (RATE // 2, RATE)))
    clips, omni = heard(tmp_path, padded, 1.0, 7.0)
    assert len(clips) == 5
    assert len(omni) == 7 * RATE
    assert not omni[:RATE].any()
    tenths = omni[RATE:].reshape(-1, RATE // 10)[1:-1]
    assert power_db(tenths, axis=1) == pytest.approx(power_db(signals.noise(0.1)), abs=0.5)


def test_footsteps_count_as_steady(tmp_path):
    steps = signals.noise(3) * np.exp(-30 * (np.arange(3 * RATE) / RATE % 0.5))
    assert len(heard(tmp_path, steps, 0.0, 8.0)[0]) > 1


def test_a_hit_plays_once_with_its_attack_at_the_start(tmp_path):
    hit = signals.noise(2) * np.exp(-3 * np.arange(2 * RATE) / RATE)
    clips, omni = heard(tmp_path, np.pad(hit, ((0, 0), (RATE, 0))), 2.0, 9.0)
    assert len(clips) == 1
    np.testing.assert_allclose(omni[2 * RATE : 3 * RATE], hit[0, :RATE], atol=1e-6)


def test_a_long_sound_is_cut_and_faded(tmp_path):
    clips, omni = heard(tmp_path, signals.constant(4), 0.0, 1.0)
    assert (len(clips), len(omni)) == (1, RATE)
    assert np.abs(np.diff(omni, prepend=0, append=0)).max() < 0.001


def test_silence_is_not_looped(tmp_path):
    assert len(heard(tmp_path, np.zeros((1, 2 * RATE)), 0.0, 9.0)[0]) == 1


@pytest.mark.parametrize("channels", [1, 4])
def test_the_sound_comes_from_the_object(tmp_path, channels):
    file = signals.write(tmp_path / "in.wav", signals.noise(1.5, channels))
    seen = SeenObject(name="Car", boxes=((0, 0.25, 0.5, 0.1, 0.1), (4, 0.75, 0.5, 0.1, 0.1)))
    video = Video(file=tmp_path / "v.mp4", start=-1, projection="equirectangular")
    w, y, _, x = signals.exported(
        tmp_path, sounding_track(file, "Hum", video, seen), to="ambix", order=1
    )
    assert len(w) == 3 * RATE
    for seconds in (0.2, 1.0, 2.8):
        near = slice(round((seconds - 0.01) * RATE), round((seconds + 0.01) * RATE))
        azimuth = np.degrees(np.arctan2(w[near] @ y[near], w[near] @ x[near]))
        assert azimuth == pytest.approx(90 - 45 * (seconds + 1), abs=1)
    with pytest.raises(CupolaError, match="before the timeline"):
        sounding_track(file, "Hum", Video(file=video.file, start=-5), seen)
