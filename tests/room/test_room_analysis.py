import numpy as np
import pytest

from cupola.files.rooms.room_import import open_room, room_plot_data
from cupola.room.bands import MIDDLES_S, WIDTHS_S, ThirdOctaveBank
from cupola.room.capture import capture
from cupola.room.model import PRESETS
from cupola.room.noise_floor import STEP_S, find_floor
from cupola.room.presets import SHOEBOXES
from cupola.room.rsao import describe_arrivals
from cupola.room.synthesis import as_recorded
from cupola.spatial.coordinates import to_vectors
from support import rooms
from support.signals import RATE, error_db, noise, power_db, write


def test_the_bands_keep_a_signal_and_its_energy():
    signal = noise(0.3)[0]
    bank = ThirdOctaveBank(len(signal), RATE)
    powers = bank.powers(signal)
    assert (powers @ WIDTHS_S).sum() == pytest.approx(signal @ signal, rel=1e-3)
    assert error_db(bank.scaled(signal, np.ones_like(powers)), signal) < -100
    again = bank.noise(powers * (MIDDLES_S < 0.3), 1, seed=3)
    assert power_db(again) == pytest.approx(power_db(signal), abs=0.4)


def test_the_noise_floor_is_met_where_the_lines_cross():
    times = np.arange(0, 3, STEP_S)
    floor = find_floor(10 ** (-5 * times) + 1e-5)
    assert floor.time_s == pytest.approx(1, abs=0.06)
    assert floor.slope_db_per_s == pytest.approx(50, rel=0.06)
    assert find_floor(np.ones(500)) is None


@pytest.mark.parametrize("floor_db", [-200, -45])
def test_the_measures_of_an_exponential_decay(tmp_path, floor_db):
    field = rooms.decaying(1.0, 2.0, arrivals=[(0, 1, 0, 0)], floor_db=floor_db)
    measured = open_room(write(tmp_path / "a.wav", field), "sn3d").measured
    after_50, after_80 = 10 ** (-6 * np.array([0.02, 0.05]))  # shares of the tail
    high = slice(3, None)  # where one noise is near its expectation
    assert measured.means()["rt60_s"] == pytest.approx(1, rel=0.05)
    clarity = 10 * np.log10((2 - after_50) / after_50)
    assert np.mean(measured.c50_db[high]) == pytest.approx(clarity, abs=0.5)
    lateral = (1 - after_80) / 3 / (2 - after_80)
    assert np.mean(measured.lateral_fraction[high]) == pytest.approx(lateral, rel=0.15)
    edt_s = rooms.iso_figures(field[0])[1, high]
    assert measured.edt_s[high] == pytest.approx(edt_s, rel=0.05)


def test_a_side_wall_lowers_the_iacc(tmp_path):
    def iacc(azimuth):
        field = rooms.decaying(arrivals=[(0, 9, 0, 0), (0.011, 8, azimuth, 0)])
        return open_room(write(tmp_path / f"{azimuth}.wav", field), "sn3d").measured.means()["iacc"]

    assert iacc(0) > 0.95
    assert iacc(70) < 0.75


@pytest.mark.parametrize(
    "box",
    [
        ((7.0, 5.0, 3.0), (4.9, 3.1, 1.6), (2.0, 1.7, 1.1)),
        ((12.0, 8.5, 4.2), (3.0, 6.1, 1.7), (7.4, 3.0, 1.2)),  # two come 0.2 ms apart
        ((19.0, 11.0, 7.0), (15.0, 4.0, 1.5), (3.1, 6.3, 1.2)),  # the floor's comes within 1 ms
    ],
)
def test_a_shoeboxs_first_six_images_are_found(box):
    field, delays, directions = rooms.shoebox(*box)
    captured = capture(field, RATE, "sn3d")
    direct, reflections = describe_arrivals(captured)
    for found, delay, direction in zip(
        (direct, *reflections[:6]), delays, directions, strict=False
    ):
        vector = to_vectors(found.azimuth + captured.origin.azimuth, found.elevation)
        assert found.time_s == pytest.approx(delay, abs=0.0001)
        assert rooms.degrees_between(vector, direction) < 5
    assert len(reflections) >= 6


@pytest.mark.parametrize("method", ["combined", "rsao"])
def test_the_mixing_time_is_where_the_noise_begins(room_by, method):
    assert 0.025 < room_by(method).mixing_time_s < 0.06


def test_the_plot_data_shows_what_was_put_in(room_by):
    plot_data = room_plot_data(room_by("combined"))
    assert plot_data.times_s[np.abs(plot_data.waveform).argmax()] == 0
    levels = [plot_data.reflections[index].level_db for index in range(3)]
    assert levels == pytest.approx(20 * np.log10([0.5, 0.4, 0.3]), abs=0.2)
    assert plot_data.diffuseness[0] < 0.05
    assert np.median(plot_data.diffuseness[plot_data.diffuseness_times_s > 0.05]) > 0.6
    shown = plot_data.measured_decay_db > -35  # as far as RT60 looks
    assert np.abs(plot_data.measured_decay_db - plot_data.rebuilt_decay_db)[shown].max() < 1.5


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_decays_as_it_was_designed_to(name):
    rt60s = rooms.iso_figures(as_recorded(open_room(name), 1)[0])[0]
    assert np.mean(rt60s / SHOEBOXES[name].rt60_s) == pytest.approx(1, abs=0.08)
