import numpy as np
import pytest

from cupola.files.layouts.layout_file import load_layout
from cupola.spatial.decoders.decoding import METHODS, Decoding
from cupola.spatial.decoders.design import design_decoder
from cupola.spatial.decoders.measures import summarise_layout
from cupola.spatial.decoders.methods import ignored_options, why_ignored
from cupola.spatial.metrics.decoder_maps import (
    CUTS,
    MEASURE_SCALES,
    common_span,
    map_decoder,
)


def mapped(name, order, seat=None, **options):
    layout = load_layout(name)
    return map_decoder(name, layout, design_decoder(layout, order, Decoding(**options)), seat)


def test_the_cuts_run_through_their_planes():
    front, left, up = np.eye(3)
    assert CUTS[:, [0, 90]] == pytest.approx(np.array([[front, left], [up, front], [up, left]]))


def test_a_first_order_octagon_has_a_rear_lobe_in_anti_phase():
    found = mapped("octagon", 1, method="sampling", weights="basic")
    ahead = found.gains[load_layout("octagon").directions()[:, 0].argmax(), 0]
    assert ahead[180] / ahead[0] == pytest.approx(-1 / 3)
    assert found.cuts["re"][0] == pytest.approx(2 / 3)
    assert found.cuts["energy"][0] == pytest.approx(0, abs=1e-6)


def test_rv_is_of_the_low_band():
    one, two = (mapped("octagon", 2, method="sampling", dual_band_hz=hz) for hz in (None, 400))
    assert one.cuts["rv"][0] == pytest.approx(np.cos(np.pi / 6))
    assert two.cuts["rv"][0] == pytest.approx(1)
    assert two.cuts["re"] == pytest.approx(one.cuts["re"])


def test_two_decoders_share_the_scale_that_holds_both():
    good, bad = mapped("dome-24", 3), mapped("dome-24", 1, method="sampling")
    for which in MEASURE_SCALES:
        (low, high), own = common_span([good, bad], which), common_span([good], which)
        assert low <= own[0] < own[1] <= high
    assert common_span([good, bad], "error")[1] >= bad.summary.max_error_deg


@pytest.mark.parametrize("name", ["mono", "stereo", "5.1", "cube"])
def test_all_is_finite_even_from_inside_a_speaker(name):
    layout = load_layout(name)
    seat = tuple(layout.directions()[0] * layout.speakers[0].distance)
    panner = design_decoder(layout, 1, Decoding()).panner
    vbap = map_decoder("VBAP", layout, panner, seat)
    assert vbap.summary == summarise_layout(layout, panner, seat)
    for found in (vbap, mapped(name, 3, seat)):
        assert np.isfinite([*found.maps.values(), found.weakness]).all()


@pytest.mark.parametrize("name", ["stereo", "dome-24"])
def test_every_ignored_option_has_a_reason(name):
    layout = load_layout(name)
    options = "weights", "order", "vertical_order", "dimensions", "dual_band_hz"
    for decoding in (Decoding(method=method, weights="basic") for method in METHODS):
        explained = {option for option in options if why_ignored(layout, decoding, option)}
        assert explained == ignored_options(layout, decoding)
