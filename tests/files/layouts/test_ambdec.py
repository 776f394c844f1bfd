import numpy as np
import pytest

from cupola.errors import FileError
from cupola.files.layouts.layout_file import load_layout, parse_layout
from cupola.spatial.coordinates import degrees_between
from cupola.spatial.decoders.measures import measure

PRESET = """/description Bob's "pair  # of two
/version 3
/dec/chan_mask 109
/dec/freq_bands 2
/dec/speakers 2
/dec/coeff_scale sn3d
/opt/input_scale fuma
/opt/delay_comp off
/opt/level_comp off
/opt/xover_freq 300
/opt/xover_ratio 40
/speakers/{
add_spkr L 2.0 30 0 system:playback_7
add_spkr R 4.0 -30 5 system:playback_3  # far
/}
/lfmatrix/{
order_gain 1 1 1 1
add_row 10 20 30
add_row 10 0 0
/}
/hfmatrix/{
order_gain 1 0.5 0.25 0
add_row 0.1 0.2 0.4
add_row 0 0 0
/}
/end
"""


def read(*changes):
    text = PRESET
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        text = text.replace(old, new)
    return parse_layout(text).layout


@pytest.mark.parametrize(
    ("scale", "gains"),
    [("sn3d", (1, 1, 1)), ("n3d", (1, 3**0.5, 5**0.5)), ("fuma", (0.5**0.5, 1, 2 / 3**0.5))],
)
def test_both_bands_in_each_scaling(scale, gains):
    matrix = read("sn3d", scale).matrix
    high, low = np.zeros((2, 9))
    high[[0, 3, 8]], low[[0, 3, 8]] = gains, np.multiply(gains, (1, 2, 3))
    np.testing.assert_allclose([matrix.rows[0], matrix.low_rows[0]], [high, low])
    assert (matrix.channels, matrix.crossover_hz) == ((7, 3), 300)


def test_one_band_and_ports_of_two_devices():
    layout = read("bands 2", "bands 1", "/hfmatrix", "/matrix", "system:playback_3", "other:out_3")
    assert (layout.matrix.low_rows, layout.matrix.channels) == ((), (1, 2))


def test_delay_and_level_compensation():
    assert not read().align
    assert read("comp off", "comp on").align
    delayed, levelled = (read(f"{kind}_comp off", f"{kind}_comp on") for kind in ("delay", "level"))
    assert (delayed.members[0].gain_db, levelled.members[0].delay_ms) == (0, 0)
    assert delayed.members[0].delay_ms == pytest.approx(2000 / 343, abs=0.01)
    assert levelled.members[0].gain_db == pytest.approx(-6.02, abs=0.01)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("version 3", "version 2", "line 2: /version is 2"),
        ("109", "xyz", "line 3: expected a hexadecimal"),
        ("speakers 2", "speakers 3", "is 3, but 2"),
        ("10 20 30", "10 20", "line 18: has 2 values"),
        ("10 20 30", "10 20 nan", 'line 18: "nan"'),
        ("add_row 0 0 0", "", "1 rows for 2"),
        ("/}\n/end", "", "cut short"),
        ("2.0 30", "-2 30", "line 13: distance"),
        ("freq 300", "freq 0", "line 10"),
    ],
)
def test_a_bad_preset_says_why(old, new, cause):
    with pytest.raises(FileError, match=cause):
        read(old, new)


def test_real_low_bands_rebuild_the_velocity(data):
    for file in data.glob("layouts/ambdec/*"):
        layout = load_layout(file)
        directions, low = layout.directions(), np.array(layout.matrix.low_rows)
        vectors = measure(layout, low, directions).velocity_vector
        assert np.median(np.linalg.norm(vectors, axis=1)) == pytest.approx(1, abs=0.15), file
        assert np.median(degrees_between(vectors, directions)) < 6, file
