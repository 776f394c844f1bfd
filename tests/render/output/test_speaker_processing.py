from math import factorial

import numpy as np
import pytest
from msgspec.structs import replace

import cupola
from cupola import Decoding, Layout, Speaker
from cupola.dsp import equaliser
from cupola.dsp.crossover import dual_band_pair
from cupola.spatial.decoders.near_field import compensation
from support.signals import (
    RATE,
    blocks_of,
    error_db,
    noise,
    power_db,
    read,
    response,
    tone,
    track,
    write,
)

HERTZ = np.geomspace(25, 10_000, 40)
RING = tuple(Speaker(n + 1, 90 * n) for n in range(4))


def with_first(**values):
    return (replace(RING[0], **values), *RING[1:])


def heard(folder, layout, **values):
    return response(folder, HERTZ, to="speakers", layout=layout, **values)


@pytest.mark.parametrize(("near", "far", "delay_ms"), [(1.3, 1.7, 1.17), (1.35, 2.2, 2.48)])
def test_alignment_from_distance_gives_power_s_delays(tmp_path, near, far, delay_ms):
    members = (
        Speaker(1, 0, 0, near),
        Speaker(2, 0, 35, far),
        Speaker(3, 0, 0, 9, role="subwoofer"),
    )
    front = heard(tmp_path, Layout(members=members, align=True), panner="vbap")[0]
    assert np.abs(front) == pytest.approx(near / far, abs=1e-5)
    assert -np.angle(front[0]) / (2 * np.pi * HERTZ[0]) == pytest.approx(
        delay_ms / 1000, abs=1.5e-5
    )
    assert heard(tmp_path, Layout(members=members), panner="vbap")[0] == pytest.approx(1, abs=1e-5)


def test_trims_mute_and_solo(tmp_path):
    plain = heard(tmp_path, Layout(members=RING))
    trimmed = heard(tmp_path, Layout(members=with_first(gain_db=-20, inverted=True, delay_ms=1)))
    assert trimmed[0] == pytest.approx(-0.1 * plain[0] * np.exp(-2e-3j * np.pi * HERTZ), abs=1e-6)
    assert trimmed[1:] == pytest.approx(plain[1:])
    for switch, playing in (("mute", [1, 2, 3]), ("solo", [0])):
        feeds = heard(tmp_path, Layout(members=with_first(**{switch: True})))
        assert np.flatnonzero(np.abs(feeds).max(axis=1)).tolist() == playing


def test_bass_management_sums_flat_and_leaves_direct_speakers_out(tmp_path):
    others = Speaker(6, role="subwoofer"), Speaker(7, role="subwoofer"), Speaker(9, role="direct")
    layout = Layout(members=(*RING, *others))
    assert not heard(tmp_path, layout, panner="vbap")[4:].any()
    feeds = heard(tmp_path, replace(layout, bass_hz=100), panner="vbap")
    assert np.abs(feeds.sum(axis=0)) == pytest.approx(1, abs=1e-3)
    assert np.abs(feeds[5]) == pytest.approx(0.5 / (1 + (HERTZ / 100) ** 4), abs=1e-3)
    assert not feeds[8].any()


@pytest.mark.parametrize("order", [1, 2, 3, 6, 10])
def test_near_field_compensation_is_the_inverse_of_a_spherical_wave(order):
    s, hertz = 2j * np.pi * HERTZ[:25], HERTZ[:25]
    boost = sum(
        factorial(order + k) / factorial(order - k) / factorial(k) * (343 / (2 * 2.0 * s)) ** k
        for k in range(order + 1)
    )
    filtered = equaliser.response(compensation(order, 2.0, RATE), hertz, RATE)
    assert filtered == pytest.approx(1 / boost, abs=3e-3)


def test_the_two_bands_are_in_phase():
    s = 1j * HERTZ[:28] / 400
    low, both = (equaliser.response(c, HERTZ[:28], RATE) for c in dual_band_pair(400, RATE))
    assert low == pytest.approx(1 / (1 + s) ** 2, abs=2e-3)
    assert both - low == pytest.approx(-(s**2) / (1 + s) ** 2, abs=3e-3)


def test_a_calibrated_venue_does_not_depend_on_the_block_size(tmp_path):
    members = (*with_first(distance=3, high_pass_hz=150), Speaker(5, role="subwoofer"))
    session = cupola.Session(
        tracks=(track(write(tmp_path / "in.wav", noise(0.2)), 30),),
        layout=Layout(members=members, align=True, bass_hz=80),
        decoding=Decoding(dual_band_hz=400, near_field=True),
    )
    small, large = (np.hstack(list(blocks_of(session, "speakers", b))) for b in (256, 4096))
    assert error_db(small, large) < -100
    assert power_db(large[:, -100:]) < power_db(large) - 80
    cupola.save_session(session, tmp_path / "a.cupola")
    assert cupola.open_session(tmp_path / "a.cupola") == session


def test_a_virtual_speaker_sounds_like_a_source_in_its_place(tmp_path):
    file = write(tmp_path / "in.wav", noise(0.1))

    def ears(source, **options):
        session = cupola.Session(tracks=(source,), layout="stereo", order=10)
        cupola.export(session, tmp_path / "out.wav", to="binaural", **options)
        return read(tmp_path / "out.wav")

    centre = ears(track(file, panner="vbap"), virtual_speakers=True)
    assert error_db(centre, (ears(track(file, 30)) + ears(track(file, -30))) / 2**0.5) < -100


@pytest.mark.parametrize("layout", ["7.1.4", "ring-12", "dome-24"])
@pytest.mark.parametrize("order", [1, 5])
def test_many_virtual_speakers_are_no_louder_than_a_phantom_centre(tmp_path, layout, order):
    file = write(tmp_path / "in.wav", tone(150, 0.2))
    session = cupola.Session(tracks=(track(file, 20),), layout=layout, order=order)
    levels = []
    for is_virtual in (False, True):
        cupola.export(session, tmp_path / "out.wav", to="binaural", virtual_speakers=is_virtual)
        levels.append(power_db(read(tmp_path / "out.wav")[:, :9600]))
    assert levels[1] - levels[0] == pytest.approx(3, abs=1.5)
