import numpy as np
import pytest

import cupola
from cupola.errors import FileError
from cupola.spatial.ambisonics.plane_waves import steering_for
from cupola.spatial.microphones.microphone import PRESETS
from support import array_scenes as scenes
from support.array_scenes import apart, clap, placed, unit
from support.signals import RATE, ambix_gains, error_db, noise, read, write


@pytest.fixture
def located(tmp_path):
    def run(field, seconds=0.6, name="a.wav", rate=RATE):
        write(tmp_path / "written.wav", field, rate).replace(tmp_path / name)
        return cupola.locate(tmp_path / name, seconds)

    return run


def off(peak, azimuth, elevation):
    return apart(unit(peak.azimuth, peak.elevation), unit(azimuth, elevation))


@pytest.mark.parametrize(
    ("seed", "order", "at"), [(0, 1, 0.4), (1, 1, 0.85), (2, 1, 0.6), (3, 3, 0.7)]
)
def test_a_clap_in_a_room_is_found_within_two_degrees(located, seed, order, at):
    field, truth = scenes.clap_in_a_room(seed, order, noise_db=-25)
    found = located(field, at)
    assert apart(unit(found.peaks[0].azimuth, found.peaks[0].elevation), truth) < 2
    assert found.onset_s == pytest.approx(0.6, abs=0.002)


@pytest.mark.parametrize(("order", "way"), [(1, (179, -40)), (3, (-20, 88)), (7, (63, 12))])
def test_side_lobes_are_not_listed(located, order, way):
    found = located(placed(clap(), 0.6, order, *way, seconds=0.8))
    assert (len(found.peaks), found.warnings) == (1, ())
    assert off(found.peaks[0], *way) < 0.2


@pytest.mark.parametrize(
    "weights", [(1, 0.861, 0.612, 0.304), (1, 3**0.5, 5**0.5, 7**0.5), (1, 1, 0, 0)]
)
def test_orders_at_the_wrong_level_give_one_peak(located, weights):
    found = located(placed(clap(), 0.6, 3, 50, 20) * np.repeat(weights, [1, 3, 5, 7])[:, None])
    assert [off(peak, 50, 20) < 0.2 for peak in found.peaks] == [True]


@pytest.mark.parametrize(
    ("order", "level_db", "later_s"), [(3, -2, 0), (3, -7, 0), (1, -1, 0), (3, -2, 0.015)]
)
def test_a_rival_is_listed_and_warned_of_within_3_db(located, order, level_db, later_s):
    one, other = clap(1, decay_s=0.01), clap(2, decay_s=0.01)
    other *= 10 ** (level_db / 20) * one.std() / other.std()
    found = located(placed(one, 0.6, order, 30, 10) + placed(other, 0.6 + later_s, order, -90, 25))
    first, second = found.peaks
    assert max(off(first, 30, 10), off(second, -90, 25)) < 2
    assert second.level_db == pytest.approx(level_db, abs=0.7)
    assert any("within 3 dB" in warning for warning in found.warnings) == (level_db > -3)


def test_the_nearer_clap_is_meant_and_a_steady_noise_is_not(located):
    fan = placed(noise(1.5, amplitude=0.05)[0], 0, 2, 170, 0)
    field = fan + placed(clap(), 0.4, 2, 60, 20) + placed(clap(1) / 2, 0.8, 2, -45, -10)
    assert off(located(field, 0.45).peaks[0], 60, 20) < 2
    assert off(located(field, 0.75).peaks[0], -45, -10) < 2
    steady = located(field, 1.35)
    assert steady.onset_s is None
    assert off(steady.peaks[0], 170, 0) < 2


@pytest.mark.parametrize(
    ("rows", "elevation"), [([0, 3, 1, 2], 30), ([0, 3, 1], 0), ([0, 3, 1, 2, 8, 4], 30)]
)
def test_fuma_of_any_shape(located, rows, elevation):
    fuma = (
        placed(clap(), 0.6, 2, -110, 30)[rows]
        * np.c_[[0.5**0.5, 1, 1, 1, 1.1547, 1.1547][: len(rows)]]
    )
    found = located(fuma, name="a.amb")
    assert [off(peak, -110, elevation) < 0.2 for peak in found.peaks] == [True]
    assert found.horizontal == (elevation == 0)


@pytest.mark.parametrize(
    ("microphone", "response", "elevation"),
    [
        ("ambeo", scenes.in_the_open(scenes.CORNERS, 0.014, 0.5), 20),
        (
            "em32",
            scenes.on_a_sphere(unit(*np.transpose(PRESETS["em32"].microphone.capsules)), 0.042),
            20,
        ),
        (
            cupola.Microphone(kind="ring", radius=0.04),
            scenes.in_the_open(scenes.circle(8), 0.04, 0.5),
            0,
        ),
        (
            cupola.Microphone(kind="ring", radius=0.04, method="summation"),
            scenes.in_the_open(scenes.circle(8), 0.04, 0.5),
            0,
        ),
    ],
)
def test_a_clap_through_an_array_is_one_peak(tmp_path, microphone, response, elevation):
    sound = np.pad(clap(), (4800, 1856))
    write(tmp_path / "in.wav", scenes.recorded(response, unit(75, elevation), sound))
    done = cupola.convert_array(tmp_path / "in.wav", tmp_path / "out.wav", microphone)
    peaks = cupola.locate(done.file, 0.1).peaks
    assert [off(peak, 75, elevation) < 5 for peak in peaks] == [True], peaks


def test_pillers_width_of_the_third_order_response():
    steering, angles = steering_for(3, np.ones(16), is_flat=False), np.arange(0, 60, 0.01)
    wave = ambix_gains(3, 0, 0) * steering.scales
    power = steering.response_power(np.outer(wave, wave), unit(angles, 0))
    assert 2 * angles[np.argmax(power < power[0] / 2)] == pytest.approx(47.6, abs=0.05)


def test_diffuse_sound_is_said_to_have_no_direction(located):
    assert "all round" in located(scenes.diffuse(2, RATE, 0.1)).warnings[0]


@pytest.mark.parametrize(
    ("field", "seconds", "cause"),
    [
        (np.zeros((4, RATE)), 0.5, "is silent at 0.5 s"),
        (placed(clap(), 0.1, 1, 0, 0), 1.2, "is silent at 1.2 s"),
        (noise(0.1, 4), 3, "lasts 0.100 s, so there is nothing at 3 s"),
        (noise(0.1, 2), 0, "has 2 channels"),
        (noise(0.1, 4) * np.c_[[1, 0, 0, 0]], 0, "only in W"),
    ],
)
def test_what_cannot_be_located_is_explained(located, field, seconds, cause):
    with pytest.raises(FileError, match=cause):
        located(field, seconds)


def test_a_measured_response_gives_its_direct_sound(data):
    found = cupola.locate(data / "rir/spaudiopy/IR_Gewandhaus_SH1.wav", 0.1, convention="n3d")
    assert off(found.peaks[0], 0, np.degrees(np.arctan2(-0.3, 1.71))) < 2


@pytest.mark.parametrize(
    ("pattern", "order", "gain"),
    [
        ("cardioid", 1, 0.75),
        ("cardioid", 3, 0.75**3),
        ("hypercardioid", 1, 0.625),
        ("supercardioid", 1, 0.683),
    ],
)
def test_a_beam_has_its_textbook_gain_60_degrees_off(tmp_path, pattern, order, gain):
    wanted, other = noise(0.8, 2)
    field = np.outer(ambix_gains(3, 40, 20), wanted) + np.outer(ambix_gains(3, 40, -40), other)
    source = write(tmp_path / "a.wav", field)
    done = cupola.extract_beam(source, tmp_path / "b.wav", 40, 20, pattern=pattern, order=order)
    assert error_db(read(done.file)[0], wanted + gain * other) < -70


def test_a_guess_at_fuma_is_followed_and_said(located, tmp_path):
    fuma = placed(clap(), 0.6, 1, 50, 20)[[0, 3, 1, 2]] * np.c_[[0.5**0.5, 1, 1, 1]]
    found = located(fuma)
    assert off(found.peaks[0], 50, 20) < 0.2
    beam = cupola.extract_beam(tmp_path / "a.wav", tmp_path / "beam.wav", 50, 20)
    for (warning,) in (found.warnings, beam.warnings):
        assert "a.wav is guessed to be" in warning
        assert "FuMa" in warning
    assert cupola.locate(tmp_path / "a.wav", 0.6, convention="fuma").warnings == ()


@pytest.mark.parametrize("w_db", [-2.3, -2.7, -3.5])
def test_ambix_with_a_weak_w_and_a_sound_in_front_is_not_taken_for_fuma(located, w_db):
    found = located(placed(clap(), 0.6, 1, 15, 5) * np.c_[[10 ** (w_db / 20), 1, 1, 1]])
    assert off(found.peaks[0], 15, 5) < 0.2
