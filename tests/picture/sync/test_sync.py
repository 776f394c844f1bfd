import numpy as np
import pytest
from scipy import signal

from cupola.errors import FileError
from cupola.picture.sync.matching import NoMatchError, sync
from cupola.picture.sync.retiming import write_aligned
from support import signals
from support.camera_sounds import RATE, babble, filmed, loop, room, write_camera

SCENE = babble(10)


def pair(folder, recording, sound, rate=44_100):
    take = signals.write(folder / "take.wav", np.atleast_2d(recording))
    return take, signals.write(folder / "camera.wav", sound[None], rate)


@pytest.mark.parametrize(
    "camera",
    [
        {"response": room(-12, 1.2), "rate": 32_000},
        {"response": room(-6, echo=2), "drift_ppm": -90},
        {"response": room(-6), "wind_db": 15, "drift_ppm": 1000},
    ],
    ids=["far", "echo", "wind"],
)
def test_a_bad_camera_is_placed_within_a_millisecond(tmp_path, camera):
    sound = filmed(SCENE, 2.3456, 7, snr_db=0, limited=True, **camera)
    file = write_camera(tmp_path / "camera.m4a", -sound, camera.get("rate", 44_100))
    found = sync(signals.write(tmp_path / "take.wav", SCENE[None]), file)
    assert found.offset_s == pytest.approx(2.3456, abs=2e-4)
    assert (found.drift_ppm or 0) == pytest.approx(camera.get("drift_ppm", 0), abs=5)
    assert 0.5 < found.confidence <= 1
    assert any("drift" in text for text in found.warnings) == ("wind_db" in camera)


@pytest.mark.parametrize("seconds", [4, 8], ids=["shorter", "longer"])
def test_a_camera_that_starts_first_has_a_negative_offset(tmp_path, seconds):
    sound = filmed(SCENE, 1, seconds, response=room(-6, echo=2), snr_db=10, drift_ppm=200)
    found = sync(*pair(tmp_path, SCENE[3 * RATE :], sound))
    assert found.offset_s == pytest.approx(-2, abs=3e-4)
    assert found.overlap_s == pytest.approx(seconds - 2, abs=0.05)


def test_the_recording_may_be_the_one_in_the_room(tmp_path):
    far = filmed(SCENE, 0, 10, rate=RATE, response=room(-6, echo=2), snr_db=10)
    assert sync(*pair(tmp_path, far, filmed(SCENE, 2, 6))).offset_s == pytest.approx(2, abs=2e-4)


def test_with_both_in_the_room_an_echo_in_the_recording_is_not_taken_for_the_start(tmp_path):
    near = filmed(SCENE, 0, 10, rate=RATE, response=room(0, echo=0.5, seed=1), snr_db=30, seed=1)
    sound = filmed(SCENE, 2, 7, response=room(-6), snr_db=0)
    assert sync(*pair(tmp_path, near, sound)).offset_s == pytest.approx(2, abs=2e-4)


def test_one_clap_is_enough_and_tells_no_drift(tmp_path):
    scene = signals.noise(8, amplitude=1e-4)[0]
    scene[5 * RATE :][:2400] += signals.noise(0.05, seed=1)[0] * np.geomspace(5, 0.05, 2400)
    found = sync(*pair(tmp_path, scene, filmed(scene, 1.5, 6, response=room(0), snr_db=0)))
    assert (found.offset_s, found.drift_ppm) == (pytest.approx(1.5, abs=2e-4), None)


def test_a_faint_voice_decides_among_the_bars_of_a_loop(tmp_path):
    scene = loop(12, 1.503) + 0.3 * babble(12, 5)
    found = sync(*pair(tmp_path, scene, filmed(scene, 3.3, 6, response=room(-3), snr_db=6)))
    assert found.offset_s == pytest.approx(3.3, abs=2e-4)


def test_the_offset_is_that_of_the_first_frame_when_the_sound_starts_later(tmp_path):
    """The sound is put 0.4 s late by the muxer, and the encoder's delay is left in."""
    video = write_camera(tmp_path / "a.mp4", filmed(SCENE, 2.4, 4), sound_start_s=0.4, seconds=5)
    take = signals.write(tmp_path / "take.wav", SCENE[None])
    assert sync(take, video).offset_s == pytest.approx(2, abs=1e-3)


@pytest.mark.parametrize(
    "gains",
    [signals.ambix_gains(1, -135, -35), [1, -1], [0, 0, 1, 0], [0, 0, 0, 0, 0, 1]],
    ids=["a bed whose channels cancel", "opposed", "one of four", "one of six"],
)
def test_any_channels(tmp_path, gains):
    recording = np.float32(np.outer(gains, SCENE[: 4 * RATE]))
    found = sync(*pair(tmp_path, recording, filmed(SCENE, 1, 2, snr_db=0)))
    assert found.offset_s == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(
    ("recording", "scene", "message"),
    [
        (SCENE, babble(6, seed=3), "no sound in common"),
        (np.zeros(RATE, np.float32), SCENE, "take.wav is silent"),
        (loop(8, 1.503), loop(8, 1.503), "repeats, and fits as well at"),
        (signals.tone(440, 6)[0], signals.tone(440, 6)[0], "No (single )?match"),
    ],
    ids=["unrelated", "silent", "loop", "tone"],
)
def test_it_does_not_guess(tmp_path, recording, scene, message):
    with pytest.raises(NoMatchError, match=message):
        sync(*pair(tmp_path, recording, filmed(scene, 1.2, 4, snr_db=30)))


def test_files_that_cannot_be_matched_say_why(tmp_path):
    take, brief = pair(tmp_path, SCENE, SCENE[:2000])
    (broken := tmp_path / "broken.mp4").write_bytes(b"\0\0\0\x18ftypmp42" + bytes(500))
    silent = write_camera(tmp_path / "silent.mp4", None, seconds=1)
    for camera, cause in ((brief, "too short"), (broken, "not an audio"), (silent, "has no sound")):
        with pytest.raises(FileError, match=f"{camera.name}.*{cause}"):
            sync(take, camera)


def test_the_aligned_copy_stays_with_the_camera(tmp_path):
    sound = filmed(SCENE, 0.5, 9, rate=RATE, drift_ppm=800)
    take, camera = pair(tmp_path, np.stack([SCENE, -SCENE / 2])[:, RATE:], sound, RATE)
    write_aligned(take, tmp_path / "aligned.wav", sync(take, camera))
    left, right = signals.read(tmp_path / "aligned.wav")
    assert not left[: RATE // 2 - 1000].any()
    assert right == pytest.approx(-left / 2, abs=1e-5)
    for start in (RATE, 7 * RATE):
        own, other = (each[start : start + RATE] for each in (left, sound))
        assert abs(signal.correlate(own, other).argmax() - (RATE - 1)) <= 1
