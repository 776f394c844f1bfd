import numpy as np
import pytest
from msgspec.structs import replace

import cupola
from cupola import Microphone
from cupola.spatial.microphones.array_encoders import design_encoder
from cupola.spatial.microphones.microphone import PRESETS
from support import array_scenes as scenes
from support.signals import RATE, ambix_gains, random_angles, read, write

SOURCES = scenes.unit(*random_angles(3, seed=2))
HORIZON = scenes.unit([11, 100, -127], 0)


@pytest.fixture
def through(tmp_path):
    def convert(microphone, response, source):
        write(tmp_path / "in.wav", scenes.recorded(response, source, scenes.click()))
        done = cupola.convert_array(tmp_path / "in.wav", tmp_path / "out.wav", microphone)
        return read(done.file), done

    return convert


def gains_at(field, hertz):
    """Complex, relative to the click at the array's centre."""
    index = round(hertz * field.shape[1] / RATE)
    return np.fft.rfft(field)[:, index] / np.fft.rfft(scenes.click())[index]


def sphere_of(microphone):
    return scenes.on_a_sphere(scenes.unit(*np.transpose(microphone.capsules)), microphone.radius)


def ring(count, radius, pattern, **options):
    return Microphone(kind="ring", count=count, radius=radius, pattern=pattern, **options)


@pytest.mark.parametrize(
    ("microphone", "response", "sources", "least_hz"),
    [
        ("ambeo", scenes.in_the_open(scenes.CORNERS, 0.014, 0.5), SOURCES, 1500),
        (Microphone(pattern=0.7), scenes.in_the_open(scenes.CORNERS, 0.015, 0.7), SOURCES, 900),
        (
            Microphone(capsule_order="rbu lfu, rfd;lbd"),
            scenes.in_the_open(scenes.CORNERS[[3, 0, 1, 2]], 0.015, 0.5),
            SOURCES,
            1500,
        ),
        (
            Microphone(mounting="inverted"),
            scenes.in_the_open(scenes.CORNERS * (1, -1, -1), 0.015, 0.5),
            SOURCES,
            1500,
        ),
        (
            Microphone(mounting="endfire", rotation=90),  # top to the left, front down
            scenes.in_the_open(scenes.CORNERS[:, [1, 2, 0]] * (-1, 1, -1), 0.015, 0.5),
            SOURCES,
            1500,
        ),
        (
            ring(8, 0.1, 0.5, method="summation"),
            scenes.in_the_open(scenes.circle(8), 0.1, 0.5),
            HORIZON,
            1500,
        ),
        (
            ring(7, 0.05, 1, clockwise=True, rotation=20),
            scenes.in_the_open(scenes.circle(7, 20, -1), 0.05, 1),
            HORIZON,
            1500,
        ),
        ("zm-1", sphere_of(PRESETS["zm-1"].microphone), SOURCES, 2500),
        ("em32", sphere_of(PRESETS["em32"].microphone), SOURCES[:1], 5000),
        (
            "mid-side",
            scenes.in_the_open(scenes.circle(4)[:2], 0, np.c_[[0.5, 0]]),
            scenes.unit([-60, -30, 15, 45], 0),
            0,
        ),
        (
            "mid-side",
            scenes.in_the_open(scenes.circle(4)[:3], 0, np.c_[[0.5, 0, 0.5]]),
            HORIZON,
            0,
        ),
    ],
)
def test_plane_waves_keep_their_direction(through, microphone, response, sources, least_hz):
    for source in sources:
        field, done = through(microphone, response, source)
        top = done.aliasing_hz or 20_000
        assert top >= least_hz
        assert scenes.intensity_errors(field, source, 100, top).max() < 5


@pytest.mark.parametrize(
    ("microphone", "response", "elevation", "order", "hertz"),
    [
        ("em32", sphere_of(PRESETS["em32"].microphone), 25, 4, 3200),
        ("ambeo", scenes.in_the_open(scenes.CORNERS, 0.014, 0.5), 25, 1, 400),
        (ring(12, 0.1, 0.5, order=3), scenes.in_the_open(scenes.circle(12), 0.1, 0.5), 0, 3, 1000),
    ],
)
def test_every_channel_has_the_level_and_the_phase_of_ambix(
    through, microphone, response, elevation, order, hertz
):
    field, done = through(microphone, response, scenes.unit(70, elevation))
    assert (done.order, done.frames) == (order, len(scenes.click()))
    np.testing.assert_allclose(gains_at(field, hertz), ambix_gains(order, 70, elevation), atol=0.08)


def test_the_treble_of_a_diffuse_field_stays_flat_above_aliasing():
    microphone, hertz = PRESETS["em32"].microphone, np.array([3000.0, 9000, 15000])
    encoder, response = design_encoder(microphone, 32), sphere_of(microphone)
    taps = encoder.taps(RATE)
    filters = np.fft.rfft(taps)[:, np.rint(hertz * taps.shape[1] / RATE).astype(int)]
    waves = [encoder.matrix @ response(s, hertz) for s in scenes.unit(*random_angles(150))]
    power = np.mean(np.abs(waves * filters) ** 2, axis=0)
    np.testing.assert_allclose(10 * np.log10([power[0], power[1:4].sum(0)]), 0, atol=1)


@pytest.mark.parametrize("boost_db", [5, 30])
def test_the_capsules_noise_is_raised_no_more_than_is_asked(boost_db):
    encoder = design_encoder(replace(PRESETS["em32"].microphone, max_boost_db=boost_db), 32)
    noise = np.abs(np.fft.rfft(encoder.taps(RATE))) ** 2 * np.square(encoder.matrix).sum(1)[:, None]
    assert 10 * np.log10(noise[16:].sum(axis=0).max()) == pytest.approx(boost_db, abs=0.3)


def test_pillers_check_values():
    summed = design_encoder(ring(8, 0.1, 0.5, method="summation"), 8).matrix
    frontal = [1, 1, -0.5, 0.8660, -0.6124, 0.7906]
    np.testing.assert_allclose(summed[[0, 3, 6, 8, 13, 15], 0], frontal, atol=5e-5)
    np.testing.assert_allclose(summed[[2, 5, 7, 10, 12, 14]], 0, atol=1e-12)
    assert np.linalg.matrix_rank(summed) == 7
    assert [design_encoder(ring(n, 0.1, 0.5), n).order for n in (7, 8, 9)] == [3, 3, 4]


def test_a_rings_least_squares_is_the_solution_in_two_dimensions():
    angles = np.radians(np.arange(8) * 45)
    waves = [2 * part(m * angles) for m in (1, 2, 3) for part in (np.sin, np.cos)]
    solved = np.linalg.pinv(np.transpose([np.ones(8), *waves]))
    matrix = design_encoder(ring(8, 0.1, 0.5, equalise=False), 8).matrix
    sn3d = np.c_[[1, 1, 1, 0.8660254, 0.8660254, 0.7905694, 0.7905694]]
    np.testing.assert_allclose(matrix[[0, 1, 3, 4, 8, 9, 15]], sn3d * solved, atol=1e-6)


def test_unequalised_a_format_is_the_sums_and_differences():
    signs = [[1, 1, 1, 1], [1, -1, 1, -1], [1, -1, -1, 1], [1, 1, -1, -1]]
    matrix = design_encoder(Microphone(equalise=False), 4).matrix
    np.testing.assert_allclose(matrix, signs * np.c_[[1, 3**0.5, 3**0.5, 3**0.5]] / 2)


def test_summed_omnis_are_said_to_give_no_direction():
    encoder = design_encoder(ring(8, 0.1, 1, method="summation"), 8)
    assert encoder.aliasing_hz == 0
    assert "least squares" in encoder.notes[-1]


@pytest.mark.parametrize("radius", [0, 1e-6, 2])
@pytest.mark.parametrize("pattern", [0, 0.5, 1])
def test_filters_are_finite_at_the_extremes(radius, pattern):
    assert np.isfinite(design_encoder(ring(21, radius, pattern), 21).taps(8000)).all()


@pytest.mark.parametrize(
    ("microphone", "inputs", "cause"),
    [
        (Microphone(), 5, "has 4 channels, and the recording has 5"),
        (Microphone(capsule_order="FLU,FRU,BLD,BRD"), 4, "corners of a tetrahedron"),
        (Microphone(capsule_order=""), 4, "corners of a tetrahedron"),
        (Microphone(pattern=1), 4, "between omni and figure-8"),
        (ring(8, 0.1, 0.5, order=4), 8, "order 3 at most"),
        (Microphone(kind="sphere", capsules=tuple((60 * n, 0) for n in range(6))), 6, "one plane"),
        (Microphone(kind="ambisonic"), 8, "not 8"),
    ],
)
def test_what_does_not_fit_is_explained(microphone, inputs, cause):
    with pytest.raises(cupola.CupolaError, match=cause):
        design_encoder(microphone, inputs)
