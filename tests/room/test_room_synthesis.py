from dataclasses import replace

import numpy as np
import pytest

from cupola.files.rooms.room_import import open_room
from cupola.room.model import METHODS, ReflectionEdit, Shaping
from cupola.room.synthesis import as_recorded, rebuild
from support import rooms
from support.signals import RATE, error_db, power_db, write

every_method = pytest.mark.parametrize("method", METHODS)
FIRST, SECOND = round(0.008 * RATE), round(0.015 * RATE)


def heard(room, order=1, rate=RATE, **shaping):
    return rooms.summed(rebuild(room, order, rate, Shaping(**shaping)))


def near(field, frame):
    return field[:, frame - 24 : frame + 48]


def energy_db(samples):
    return 10 * np.log10(np.square(samples, dtype=float).sum() + 1e-30)


@every_method
def test_the_rebuilt_response_has_the_figures_and_the_level_of_the_measured(room_by, method):
    measured, rebuilt = rooms.decaying(floor_db=-60), as_recorded(room_by(method), 1)
    before, after = rooms.iso_figures(measured[0]), rooms.iso_figures(rebuilt[0])
    assert after[:2].mean(axis=1) == pytest.approx(before[:2].mean(axis=1), rel=0.04)
    assert after[2] == pytest.approx(before[2], abs=1)
    assert power_db(rebuilt, axis=1) == pytest.approx(power_db(measured, axis=1), abs=0.6)
    assert rooms.onset(rebuilt[0]) == rooms.onset(measured[0])
    assert rooms.degrees_between(rooms.direction(measured), rooms.direction(rebuilt)) < 1


def test_a_decay_with_a_bend_and_an_echo_is_followed_in_every_band(tmp_path):
    field = rooms.decaying(0.3, 1.5) + rooms.decaying(1.4, 1.5, arrivals=[], seed=1) / 6
    field[:, round(0.4 * RATE) :] += rooms.decaying(0.2, 1.1, arrivals=[], seed=2) / 4
    rebuilt = as_recorded(open_room(write(tmp_path / "a.wav", field), "sn3d"), 1)
    for hertz in rooms.OCTAVES:
        bands = [rooms.octave(f[0], hertz)[:38_400].reshape(8, -1) for f in (field, rebuilt)]
        assert power_db(bands[1], axis=1) == pytest.approx(power_db(bands[0], axis=1), abs=1.5)


@every_method
def test_the_decay_goes_on_below_the_noise_floor(tmp_path, method):
    file = write(tmp_path / "a.wav", rooms.decaying(floor_db=-40))
    end = slice(round(0.5 * RATE), round(0.6 * RATE))
    rebuilt = as_recorded(open_room(file, "sn3d", method), 1)
    assert power_db(rebuilt[0, end]) == pytest.approx(power_db(rooms.decaying()[0, end]), abs=6)


@every_method
def test_the_parts_are_scaled_and_turned_to_the_direct_sound(room_by, method):
    direct, early, late = rebuild(room_by(method), 3, RATE)
    np.testing.assert_allclose(direct[:, 0], rooms.gains(3, 0, 10), atol=0.01)
    assert early.dtype == late.dtype == direct.dtype == np.float32
    assert early.shape[1] <= 0.12 * RATE
    assert energy_db(early[0, :48]) < -30
    assert not late[:, : RATE // 50].any()
    channels = 4 if method == "convolution" else 16
    expected = 0.5 * rooms.gains(3, 70, 0)[:channels]
    np.testing.assert_allclose(early[:channels, FIRST], expected, atol=0.04)


@pytest.mark.parametrize("method", ["combined", "sirr", "rsao"])
def test_every_order_of_the_tail_is_as_loud_as_w(room_by, method):
    tail = rebuild(room_by(method), 3, RATE).late
    orders = [energy_db(tail[n * n : (n + 1) ** 2]) for n in range(4)]
    assert orders == pytest.approx([orders[0]] * 4, abs=0.7)
    assert np.abs(np.corrcoef(tail) - np.eye(16)).max() < (0.25 if method == "sirr" else 0.1)


@every_method
def test_another_rate_has_the_same_frequency_response(room_by, method):
    def at_1k(rate):
        return energy_db(rooms.octave(heard(room_by(method), rate=rate)[0], 1000, rate) * rate**0.5)

    assert at_1k(96_000) == pytest.approx(at_1k(RATE), abs=0.1)
    assert at_1k(44_100) == pytest.approx(at_1k(RATE), abs=0.1)


@every_method
def test_a_room_always_rebuilds_the_same(room_by, method):
    room = room_by(method)
    np.testing.assert_array_equal(heard(room, 2), heard(replace(room), 2))
    assert error_db(heard(room, 2)[:1], heard(room, 1)[:1]) < -100


@every_method
@pytest.mark.parametrize(
    ("shaping", "scales"),
    [
        ({"decay": 0.5}, [0.5] * 3),
        ({"decay": 3}, [3] * 3),
        ({"low_decay": 2, "high_decay": 0.5}, [2, 1, 0.5]),
    ],
)
def test_the_decay_is_scaled(room_by, method, shaping, scales):
    def rt60s(**edits):
        late = rebuild(room_by(method), 1, RATE, Shaping(**edits)).late[0]
        return rooms.iso_figures(late, octaves=(125, 1000, 8000))[0]

    assert rt60s(**shaping) / rt60s() == pytest.approx(scales, rel=0.2)


@every_method
def test_levels_and_pre_delay(room_by, method):
    room = room_by(method)
    plain, shaped = (
        rebuild(room, 1, RATE, s) for s in (Shaping(), Shaping(early_db=-6, late_db=3))
    )
    assert error_db(shaped.early[:, :960], plain.early[:, :960] * 10 ** (-6 / 20)) < -80
    assert error_db(shaped.late[:, 6000:], plain.late[:, 6000:] * 10 ** (3 / 20)) < -80
    delayed = rebuild(room, 1, RATE, Shaping(pre_delay_ms=100))
    assert delayed.early.shape[1] <= 0.12 * RATE
    assert error_db(rooms.summed(delayed)[:, 4800:14_400], rooms.summed(plain)[:, :9600]) < -80


@every_method
def test_single_reflections_are_edited(room_by, method):
    def edited(**edit):
        return heard(room_by(method), reflections=(ReflectionEdit(index=0, **edit),))

    plain = heard(room_by(method))
    level = energy_db(near(plain, FIRST))
    np.testing.assert_array_equal(edited(), plain)
    assert energy_db(near(edited(mute=True), FIRST)) < level - 25
    assert energy_db(near(edited(gain_db=6), FIRST)) == pytest.approx(level + 6, abs=0.1)
    moved = edited(delay_ms=3, azimuth=-90, elevation=0)
    assert energy_db(near(moved, FIRST)) < level - 25
    assert rooms.degrees_between(rooms.direction(moved, at=FIRST + 144), (0, -1, 0)) < 3
    np.testing.assert_array_equal(near(moved, SECOND), near(plain, SECOND))


@every_method
def test_the_wildest_edits_stay_finite_and_die_away(room_by, method):
    edits = [ReflectionEdit(index=k, delay_ms=(-100, 100)[k % 2], gain_db=24) for k in range(24)]
    field = heard(room_by(method), decay=4, low_decay=0.25, high_decay=4, reflections=tuple(edits))
    assert energy_db(field[:, -4800:]) < energy_db(field) - 60


def test_convolution_keeps_every_measured_channel(tmp_path):
    field = rooms.decaying(order=3)
    room = open_room(write(tmp_path / "a.wav", field), "sn3d", "convolution")
    rebuilt = as_recorded(room, 4)
    assert error_db(rebuilt[:16], field) < -60
    assert not rebuilt[16:].any()
    assert error_db(as_recorded(room, 1), field[:4]) < -60
