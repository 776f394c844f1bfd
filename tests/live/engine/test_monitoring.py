"""Head tracking, routing, the headphones' equaliser, the noise walk, and changes of venue."""

import numpy as np
import pytest
import soundfile
from msgspec.structs import replace
from scipy import signal

from cupola import CupolaError, Decoding, Position
from cupola.files.headphones.headphone_eq import read_headphone_eq
from cupola.files.layouts.layout_file import load_layout
from support.engine_rig import (
    RATE,
    click_db,
    decibels,
    difference_db,
    exported,
    peak,
    session_of,
    track,
    until,
)


@pytest.mark.parametrize(
    ("head", "source", "heard_at"),
    [
        ((90, 0, 0), (60, 0), (-30, 0)),
        ((0, 40, 0), (0, 10), (0, -30)),
        ((0, 0, 30), (90, 0), (90, -30)),
    ],
)
def test_the_room_stands_still_while_the_head_turns(start, noise, tmp_path, head, source, heard_at):
    def at(azimuth, elevation):
        return session_of(track(noise, position=Position(azimuth=azimuth, elevation=elevation)))

    rig = start(at(*source))
    rig.meters.head[:] = head
    rig.run(0.4)
    rig.play()
    rig.run(0.8)
    assert difference_db(rig.sound, exported(at(*heard_at), tmp_path, "binaural")) < -100


@pytest.mark.parametrize("virtual", [False, True])
def test_a_jerk_of_the_head_is_heard_and_makes_no_click(start, tone, virtual):
    rig = start(session_of(track(tone)), virtual_speakers=virtual)
    rig.play(1.0)
    rig.settled()
    for angles in ((180, 0, 0), (np.nan, 0, 0), (10, 80, -170), (0, 0, 0), (90, 0, 0)):
        rig.meters.head[:] = angles
        rig.run(0.06)
    left, right = rig.settled().T
    assert np.argmax(signal.correlate(left, right)) - (len(left) - 1) > 25  # the right ear leads
    rig.close()
    assert click_db(rig.sound) < -50


def test_speakers_and_headphones_have_routes_of_their_own(start, tone):
    session = session_of(track(tone, panner="vbap", position=Position(azimuth=30)), layout="5.1")
    rig = start(
        session, target="speakers", patches={"5.1": {1: 12, 2: 0}}, headphone_channels=(31, 32)
    )
    rig.play(1.0)

    def sounding():
        return (np.flatnonzero(np.abs(rig.settled()).max(axis=0) > 1e-4) + 1).tolist()

    assert sounding() == [12]
    rig.monitor(target="binaural")
    assert sounding() == [31, 32]
    rig.monitor(headphone_channels=(33, 34))
    assert rig.status.problem.kind == "channels"


def test_the_noise_walks_at_its_level_and_starts_softly(start):
    rig = start(session_of(layout="5.1"), target="speakers")
    for channel in (1, 4):
        rig.want(noise=(channel, -20.0))
        rising = rig.run(0.4)[:, channel - 1]
        assert peak(rising[: np.flatnonzero(rising)[0] + RATE // 50]) < 0.01
        steady = rig.run(1.5)
        assert np.flatnonzero(steady.any(axis=0)).tolist() == [channel - 1]
        assert decibels(steady[:, channel - 1].std()) == pytest.approx(-20, abs=0.7)
    hertz, density = signal.welch(steady[:, 3], RATE, nperseg=4096)
    assert np.polyfit(np.log(hertz[10:1000]), np.log(density[10:1000]), 1)[0] == pytest.approx(
        -1, abs=0.05
    )
    rig.want(noise=(9, -20.0))
    assert not rig.settled().any()


def test_trimming_a_speaker_leaves_no_gap_and_no_click(start, tone):
    quad = load_layout("quad")
    rig = start(session_of(track(tone), layout=quad), target="speakers")
    rig.play(1.0)
    levels = np.abs(rig.settled()).max(axis=0)
    first = len(rig.sound)
    for step in range(1, 7):
        moved = replace(quad.members[0], gain_db=-step, delay_ms=2.0 * step, high_pass_hz=30.0)
        rig.session(layout=replace(quad, members=(moved, *quad.members[1:])))
        rig.run(0.03)
    rig.run(0.2)
    assert peak(rig.settled()[:, 0]) == pytest.approx(levels[0] / 2, rel=0.01)
    untouched = np.abs(signal.hilbert(rig.sound[first:, 1]))[2000:-2000]
    assert untouched == pytest.approx(levels[1], rel=0.05)
    rig.close()
    assert click_db(rig.sound) < -50


def test_an_optimised_decoder_takes_over_from_its_stand_in(start, noise, tmp_path):
    session = session_of(track(noise), layout="5.1", decoding=Decoding(method="optimised"))
    rig = start(session, target="speakers")
    until(lambda: not rig.status.optimising, lambda: rig.want())
    rig.run(0.1)
    rig.play()
    rig.run(0.8)
    assert difference_db(rig.sound, exported(session, tmp_path, "speakers")) < -100


def test_the_window_can_watch_the_bus(start, tone):
    rig = start(session_of(track(tone, position=Position(azimuth=90))))
    rig.play(1.0)
    rig.settled()
    assert rig.meters.bus() is None
    rig.want(watching=True)
    rig.settled()
    field, feeds = rig.meters.bus()
    assert (field.shape, feeds.shape) == ((16, 4096), (2, 4096))
    assert field[1] == pytest.approx(field[0], abs=1e-6)
    assert peak(field[0]) == pytest.approx(0.25, abs=1e-3)


@pytest.fixture
def shelf(tmp_path):
    """An impulse response at another rate, late and quiet, that is 6 dB up below 3 kHz or so."""
    impulse = np.eye(1, 4096, 700)[0]
    response = 0.1 * (impulse + signal.lfilter(*signal.butter(1, 4000, fs=44_100), impulse))
    soundfile.write(tmp_path / "eq.wav", response, 44_100, "FLOAT")
    hertz = np.array([100, 1000, 4000, 12_000])
    gains = np.abs(signal.freqz(response, 1, hertz, fs=44_100)[1])
    return tmp_path / "eq.wav", hertz, gains / gains[0]


@pytest.mark.parametrize("power", [1, -1])
def test_a_headphone_equaliser_has_the_file_s_response_or_its_inverse(shelf, power):
    path, hertz, gains = shelf
    taps = read_headphone_eq(path, RATE, is_measured=power < 0)[1]
    assert np.abs(signal.freqz(taps, 1, hertz, fs=RATE)[1]) == pytest.approx(gains**power, rel=0.03)
    assert np.abs(taps).argmax() == 0


def test_the_headphone_equaliser_is_heard(start, noise, shelf):
    def treble(**monitor):
        rig = start(session_of(track(noise)), **monitor)
        rig.play()
        return np.diff(rig.run(0.7), 4, axis=0).std()

    assert treble(headphone_eq=str(shelf[0])) == pytest.approx(treble() / 2, rel=0.1)


def test_music_is_no_headphone_equaliser(noise):
    with pytest.raises(CupolaError, match=r"noise\.wav: is not an impulse response"):
        read_headphone_eq(noise, RATE, is_measured=False)
