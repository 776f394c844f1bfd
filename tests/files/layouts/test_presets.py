import re

import numpy as np
import pytest
from scipy.special import eval_legendre

from cupola.files.channels.bed_formats import format_key, formats_for, named_bed
from cupola.files.identification.identify import usual_format
from cupola.files.layouts.layout_file import load_layout, presets
from cupola.files.layouts.presets import FAMILIES, preset, preset_families
from support.paths import ROOT

DESIGNS = {
    "tetrahedron": (4, 2), "octahedron": (6, 3), "cube": (8, 3), "icosahedron": (12, 5),
    "dodecahedron": (20, 5), "t-design-24": (24, 7), "t-design-48": (48, 9),
    "t-design-72": (72, 11), "t-design-96": (96, 13), "t-design-120": (120, 15),
}  # fmt: skip


def test_each_has_a_family_a_description_and_a_line_in_the_manual():
    manual = (ROOT / "docs" / "reference" / "layouts.md").read_text("utf-8")
    assert tuple(preset_families()) == FAMILIES
    for key, layout in presets().items():
        assert preset(key).description
        assert layout.outputs == len(layout.members)
        assert f"`{key}`" in manual
    assert load_layout("Quad") == presets()["quad"]


@pytest.mark.parametrize("key", DESIGNS)
def test_a_t_design_is_one(key):
    count, strength = DESIGNS[key]
    points = load_layout(key).directions()
    # By the addition theorem, this is the power in the mean of all harmonics of an order.
    powers = [eval_legendre(n, points @ points.T).mean() for n in range(1, strength + 2)]
    assert len(points) == count
    assert np.abs(powers[:-1]).max() < 1e-12
    assert powers[-1] > 1e-4


def test_the_itu_systems_are_ears(data):
    systems = (data / "layouts/ear/2051_layouts.yaml").read_text().split("\n- name: ")
    assert len(systems) == 10
    for system in systems:
        layout = load_layout(system.removeprefix("- name: ").split()[0])
        channels = system.split("  - name: ")[1:]
        assert layout.outputs == len(channels)
        for number, channel in enumerate(channels, 1):
            speaker = layout.on_output(number)
            place = re.search(r"az: (\S+), el: (\S+)}", channel).groups()
            assert (speaker.azimuth, speaker.elevation) == tuple(map(float, place))
            assert (speaker.role == "subwoofer") == ("is_lfe" in channel)


@pytest.mark.parametrize(("key", "delay_ms"), [("2x6", 1.17), ("4-oct-4", 1.02), ("9.0", 2.48)])
def test_powers_radii_give_his_delays(key, delay_ms):
    metres = [speaker.distance for speaker in load_layout(f"power-{key}").speakers]
    assert np.ptp(metres) / 0.343 == pytest.approx(delay_ms, abs=0.005)


def test_a_bed_is_taken_for_a_dome_only_when_asked():
    assert {"22.2", "dome-24", "t-design-24"} <= set(formats_for(24))
    usual = {8: "7.1", 9: "ambix", 12: "7.1.4", 16: "ambix", 24: "22.2", 64: "ambix"}
    assert {channels: usual_format(channels) for channels in usual} == usual
    assert [s.channel for s in named_bed("dome-32").speakers] == [*range(1, 33)]
    assert format_key("4+7+0") == "7.1.4"
    assert not any(map(usual_format, (7, 11, 13, 20, 32)))
