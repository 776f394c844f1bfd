import numpy as np
import pytest
import soundfile

from cupola import CupolaError
from cupola.files.rooms.room_file import room_bytes
from cupola.files.rooms.room_import import open_room, room_plot_data
from cupola.room.model import METHODS
from cupola.room.synthesis import as_recorded, rebuild
from support import rooms
from support.signals import RATE, error_db, noise, power_db, tone, write

FIELD = rooms.decaying(0.3, 0.4, floor_db=-60)
FROM_AMBIX = {"fuma": rooms.FUMA, "sn3d": np.eye(4), "n3d": np.diag(np.sqrt([1, 3, 3, 3]))}
TIMES = np.arange(2 * RATE) / RATE
FRONT = np.array([[1], [0.1], [0], [1]])


@pytest.fixture
def opened(tmp_path):
    return lambda field, *choices, rate=RATE, name="a.wav": open_room(
        write(tmp_path / name, field, rate), *choices
    )


@pytest.mark.parametrize("convention", FROM_AMBIX)
def test_the_convention_is_guessed(opened, convention):
    room = opened(FROM_AMBIX[convention] @ FIELD, None, "convolution")
    assert room.origin.convention == convention
    assert "guess" in room.notes[0]
    assert error_db(as_recorded(room, 1), FIELD) < -40


def test_the_guess_can_be_overruled_and_a_name_settles_a_doubt(opened):
    assert opened(FIELD, "fuma").origin.convention == "fuma"
    aside = rooms.decaying(0.3, 0.4, arrivals=[(0, 1, 90, 0)])
    assert opened(aside, name="hall AmbiX.wav").origin.convention == "sn3d"


def test_the_shared_responses_are_guessed(data):
    files = [file for file in sorted(data.glob("rir/*/*.wav")) if "09-16" not in file.name]
    for file in files:
        expected = "n3d" if "Gewandhaus" in file.name or "room_2" in file.name else "fuma"
        assert open_room(file, None, "rsao").origin.convention == expected, file.name
    assert files


@pytest.mark.parametrize("gain", [0.5, 1.6])
def test_an_odd_w_gain_is_put_right(opened, gain):
    room = opened(FIELD * np.array([[gain], [1], [1], [1]]), "sn3d", "convolution")
    assert room.origin.w_gain_db == pytest.approx(20 * np.log10(gain), abs=0.3)
    assert error_db(as_recorded(room, 1), FIELD * gain) < -30


@pytest.mark.parametrize(
    "changed",
    [
        np.pad(FIELD, [(0, 0), (RATE, 0)]),
        np.pad(FIELD, [(0, 0), (0, RATE)]),
        np.hstack([noise(1, 4, amplitude=1e-5), FIELD]),
        FIELD[:, 480:],
        FIELD * 1e-4,
        -FIELD,
        FIELD + 0.01,
    ],
    ids=["late", "padded", "hiss first", "no lead", "quiet", "inverted", "offset"],
)
def test_how_it_lies_in_the_file_changes_nothing(opened, changed):
    plain, room = opened(FIELD, "sn3d", name="plain.wav"), opened(changed, "sn3d")
    assert room.measured.means() == pytest.approx(plain.measured.means(), rel=0.02)
    assert room.origin.azimuth == pytest.approx(30, abs=0.5)
    assert as_recorded(room, 1).shape == changed.shape


@pytest.mark.parametrize("rate", [8000, 22_050, 192_000])
def test_any_rate_gives_a_small_file(opened, rate):
    field = rooms.decaying(0.3, 0.4, rate)
    room = opened(field, "sn3d", rate=rate)
    assert room_plot_data(room).rebuilt.means()["rt60_s"] == pytest.approx(0.3, rel=0.15)
    assert len(room_bytes(room)) <= 40_000
    assert len(room_bytes(opened(field, "sn3d", "rsao", rate=rate, name="b.wav"))) <= 12_000


@pytest.mark.parametrize("method", METHODS)
def test_a_few_echoes_with_no_tail_gain_none(opened, method):
    field = np.zeros((4, RATE // 2))
    for time, gain, *angles in [*rooms.ARRIVALS, (0.06, 0.3, 0, 50)]:
        field[:, round(time * RATE)] = gain * rooms.gains(1, *angles)
    whole = rooms.summed(rebuild(opened(field, "sn3d", method), 1, RATE))[0]
    assert whole @ whole == pytest.approx(0.59, rel=0.1)
    assert np.square(whole[RATE // 10 :]).sum() < 1e-4


def test_first_order_images_alone_are_a_room(opened):
    room = opened(rooms.shoebox((4, 3, 2.5), (3, 2, 1.5), (1, 1.2, 1.1), seconds=0.02)[0], "sn3d")
    assert len(room.reflections) >= 6


@pytest.mark.parametrize("method", METHODS)
def test_a_distant_echo_outlasts_the_noise_floor(opened, method):
    field = rooms.decaying(0.1, 1.2, floor_db=-75)
    field[:, 33_600:] += rooms.decaying(0.1, 0.5, seed=1) / 5
    rebuilt = as_recorded(opened(field, "sn3d", method), 1)
    assert power_db(rebuilt[0, 24_000:]) == pytest.approx(power_db(field[0, 24_000:]), abs=1)


@pytest.mark.parametrize(
    ("field", "cause"),
    [
        (FIELD[:1], "has 1 channel, but"),
        (FIELD[:2], "has 2 channels"),
        (np.vstack([FIELD, FIELD[:2]]), "has 6 channels"),
        (FIELD * 0, "is silent"),
        (FIELD * [[0], [1], [1], [1]], "silent in its first channel"),
        (FIELD * [[1], [0], [0], [0]], "not B-format"),
        (FIELD[[0, 0, 0, 0]], "not B-format"),
        (np.eye(1, 9000) * FRONT, "holds no room"),
        (noise(1, 4), "not an impulse response"),
        (noise(0.2, 4), "not an impulse response"),
        (noise(2, 4) * np.minimum(1, 4 - 2 * TIMES) ** 4, "not an impulse response"),
        (tone(440, 1) * FRONT, "not an impulse response"),
        (np.sin(100 * np.exp(3 * TIMES)) * FRONT, "not an impulse response"),
        (np.hstack([FIELD, 0 * FIELD, FIELD * 0.7]), "not an impulse response"),
    ],
)
def test_what_is_no_response_is_refused_by_name(opened, field, cause):
    with pytest.raises(CupolaError, match=f"a.wav: .*{cause}"):
        opened(field)


def test_fuma_ends_at_the_third_order(opened):
    with pytest.raises(CupolaError, match="FuMa has 16 at most"):
        opened(rooms.decaying(0.1, 0.1, order=4), "fuma")


def test_an_amb_file_is_fuma_and_may_be_horizontal(tmp_path):
    soundfile.write(tmp_path / "a.amb", (rooms.FUMA @ FIELD)[:3].T, RATE, "FLOAT", format="WAVEX")
    assert open_room(tmp_path / "a.amb").origin.azimuth == pytest.approx(30, abs=1)


def test_a_split_response_is_joined_from_either_part(tmp_path):
    field = rooms.decaying(0.2, 0.3, order=3)
    second = write(tmp_path / "hall_09-16ch.wav", field[8:])
    with pytest.raises(CupolaError, match="begins with channel 1 is not beside it"):
        open_room(second)
    first = write(tmp_path / "hall_01-08ch.wav", field[:8])
    room = open_room(second, None, "convolution")
    assert room is open_room(first, None, "convolution")
    assert room.name == "hall"
    assert error_db(as_recorded(room, 3), field) < -50


def test_a_room_is_kept_until_its_file_changes(tmp_path):
    file = write(tmp_path / "a.wav", FIELD)
    room = open_room(file)
    assert open_room(str(file)) is room
    assert open_room(write(file, FIELD[:, :-9])) is not room
