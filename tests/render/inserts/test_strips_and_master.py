import numpy as np
import pytest
from msgspec.structs import replace
from scipy import signal

import cupola
from cupola import Automation, Compressor, EqBand, Equaliser, Group, Master
from cupola.analysis.track_image import track_spectrum_db
from support.signals import (
    RATE,
    blocks_of,
    error_db,
    exported,
    noise,
    read,
    response,
    tone,
    track,
    write,
)

HERTZ = np.geomspace(30, 20_000, 60)


def cookbook(shape, hz, gain_db, q):
    """Bristow-Johnson's analogue prototypes, through scipy's bilinear transform."""
    a = 10 ** (gain_db / 40)
    top, bottom = {
        "bell": ([1, a / q, 1], [1, 1 / (a * q), 1]),
        "low_shelf": ([a, a**1.5 / q, a * a], [a, a**0.5 / q, 1]),
        "high_shelf": ([a * a, a**1.5 / q, a], [1, a**0.5 / q, a]),
        "high_pass": ([1, 0, 0], [1, 1 / q, 1]),
        "low_pass": ([1], [1, 1 / q, 1]),
    }[shape]
    digital = signal.bilinear(top, bottom, 0.5 / np.tan(np.pi * hz / RATE))
    return signal.freqz(*digital, HERTZ, fs=RATE)[1]


@pytest.mark.parametrize("shape", ["bell", "low_shelf", "high_shelf", "high_pass", "low_pass"])
def test_a_band_is_the_usual_biquad(tmp_path, shape):
    eq = Equaliser(bands=(EqBand(shape=shape, hz=900, gain_db=-7, q=1.4),))
    assert response(tmp_path, HERTZ, eq=eq)[0] == pytest.approx(
        cookbook(shape, 900, -7, 1.4), abs=1e-4
    )


def test_the_high_pass_is_a_butterworth_and_bands_follow_it(tmp_path):
    bands = EqBand(hz=3000, gain_db=5, q=2), EqBand(gain_db=12, bypass=True)
    butterworth = signal.butter(4, 120, "highpass", fs=RATE, output="sos")
    expected = signal.sosfreqz(butterworth, HERTZ, fs=RATE)[1] * cookbook("bell", 3000, 5, 2)
    heard = response(tmp_path, HERTZ, eq=Equaliser(high_pass_hz=120, bands=bands))[0]
    assert heard == pytest.approx(expected, abs=1e-4)


def peak_db(sound):
    return 20 * np.log10(np.abs(sound).max())


@pytest.mark.parametrize(("level_db", "out_db"), [(-40, -38), (-20, -18.5625), (-4, -14)])
def test_the_compressor_s_curve(tmp_path, level_db, out_db):
    file = write(tmp_path / "in.wav", tone(1000, 0.5, amplitude=10 ** (level_db / 20)))
    compressor = Compressor(threshold_db=-20, ratio=4, knee_db=6, makeup_db=2)
    heard = exported(tmp_path, track(file, compressor=compressor), order=1)
    assert peak_db(heard[0, -2000:]) == pytest.approx(out_db, abs=0.05)


def test_the_compressor_s_times_and_its_linked_channels(tmp_path):
    steps = np.repeat([[1.0, 0.01], [0.001, 0.001]], RATE // 2, axis=1).astype(np.float32)
    compressor = Compressor(threshold_db=-20, ratio=2, knee_db=0, attack_ms=20, release_ms=400)
    pair = track(write(tmp_path / "in.wav", steps), compressor=compressor)
    left, right = 20 * np.log10(exported(tmp_path, pair, to="stereo") / steps)
    assert right == pytest.approx(left, abs=0.01)
    assert left[960] == pytest.approx(-10 * (1 - 1 / np.e), abs=0.05)
    assert left[RATE // 2 + 19_200] == pytest.approx(-10 / np.e, abs=0.25)


@pytest.fixture
def busy(tmp_path):
    """Everything at once."""
    swell = np.linspace(0.2, 8, RATE // 2, dtype=np.float32)
    mono, pair, four, six = (
        write(tmp_path / f"{n}.wav", noise(0.5, n, seed=n) * swell) for n in (1, 2, 4, 6)
    )
    moving = Automation(
        azimuth=((0, 0, 0.5), (0.5, 200)),
        distance=((0, 6), (0.3, 0.1), (0.5, 2)),
        yaw=((0, 0), (0.5, 300)),
        lfe_db=((0, -20), (0.5, 0)),
    )
    tracks = (
        track(mono, automation=moving, doppler=True, directivity=cupola.Directivity(facing="path")),
        track(pair, 60, spread=90, eq=Equaliser(high_pass_hz=90), compressor=Compressor()),
        track(mono, -40, panner="vbap", spectral_pan=cupola.SpectralPan(), group="Band"),
        track(pair, panner="head_locked", group="Band"),
        track(mono, panner="direct", output=3),
        track(four, automation=moving),
        track(six, automation=moving, panner="vbap"),
    )
    master = Master(gain_db=2, compressor=Compressor(makeup_db=9), ceiling_db=-6)
    groups = (Group(name="Band", gain_db=-3),)
    return cupola.Session(tracks=tracks, order=2, layout="7.1.4", master=master, groups=groups)


@pytest.mark.parametrize("to", ["ambix", "binaural", "speakers", "stereo"])
def test_stems_sum_to_the_limited_master_at_any_block_size(tmp_path, busy, to):
    report = cupola.export(busy, tmp_path / "master.wav", to=to)
    master = read(tmp_path / "master.wav")
    assert -6.01 < report.peak_db <= -6
    stems = cupola.export(busy, tmp_path / "stems", to=to, stems=True).files
    assert error_db(sum(map(read, stems)), master) < -100
    assert error_db(np.hstack(list(blocks_of(busy, to, 256))), master) < -100


def test_the_master_s_dynamics_keep_the_image(busy):
    shaped = np.hstack(list(blocks_of(busy, "ambix", 2048)))
    plain = np.hstack(list(blocks_of(replace(busy, master=Master()), "ambix", 2048)))
    gains = (shaped * plain).sum(axis=0) / np.square(plain).sum(axis=0)
    assert gains.min() < gains.max() / 3
    assert error_db(plain * gains, shaped) < -100


def test_a_group_s_fader_and_switches(tmp_path):
    sound = noise(0.02)
    file = write(tmp_path / "in.wav", sound)
    tracks = track(file, group="A", gain_db=-6), track(file, group="A"), track(file)

    def gain(**values):
        session = cupola.Session(tracks=tracks, groups=(Group(name="A", **values),))
        return next(blocks_of(session, "ambix", 1024))[0, 5] / sound[0, 5]

    assert gain(gain_db=-20) == pytest.approx(1.15, abs=0.001)
    assert gain(mute=True) == pytest.approx(1)
    assert gain(solo=True) == pytest.approx(1.501, abs=0.001)


def test_a_bypassed_lane_is_not_exported_and_a_bent_one_curves(tmp_path):
    file = write(tmp_path / "in.wav", np.ones((1, RATE), np.float32))
    fading = Automation(gain_db=((0, 0, 0.5), (1, -40)))
    heard = exported(tmp_path, track(file, automation=fading), order=1)[0]
    assert peak_db(heard[RATE // 2]) == pytest.approx(-40 / (1 + np.exp(1.5)), abs=0.02)
    bypassed = track(file, gain_db=-20, automation=replace(fading, bypassed=("gain_db",)))
    assert exported(tmp_path, bypassed, order=1)[0] == pytest.approx(0.1, rel=1e-6)


def test_clip_gain_and_a_linear_crossfade(tmp_path):
    sound = noise(0.3)
    clip = cupola.Clip(
        file=write(tmp_path / "in.wav", sound),
        gain_db=-20,
        fade_in_shape="linear",
        fade_out_shape="linear",
    )
    halves = (
        replace(clip, length=0.2, fade_out=0.1),
        replace(clip, start=0.1, offset=0.1, fade_in=0.1),
    )
    assert error_db(exported(tmp_path, cupola.Track(clips=halves))[:1], sound / 10) < -120


def test_a_track_s_spectrum_shows_its_tone(tmp_path):
    source = track(write(tmp_path / "in.wav", tone(1000, 8, amplitude=0.1)))
    low, at, high = track_spectrum_db(source, RATE, np.array([300, 1000, 3000.0]))
    assert at == pytest.approx(-20, abs=0.1)
    assert max(low, high) < -80
