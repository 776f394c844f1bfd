from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cupola
from cupola import Automation, Bed, Clip, Position, Track
from cupola.session.automation.curves import value_at
from cupola.session.beds.beam_tracks import beam_track
from cupola.session.beds.rotation import heard_at, turned_to
from support.array_scenes import apart, unit
from support.signals import RATE, ambix_gains, constant, exported, write

AROUND, UP = st.floats(-180, 180), st.floats(-90, 90)
TILTING = Automation(azimuth=((0, 10), (0.2, 200)), elevation=((0, -30), (0.2, 70)))


@pytest.mark.parametrize("elevation", [None, 35])
@pytest.mark.parametrize("automation", [Automation(), TILTING])
def test_the_rendered_sound_is_where_it_was_put(tmp_path, automation, elevation):
    file = write(tmp_path / "bed.wav", np.outer(ambix_gains(1, 80, -15), constant(0.2)))
    bed = Track(
        clips=(Clip(file=file),),
        bed=Bed(mirror=("left_right",), roll=25),
        position=Position(azimuth=-50, elevation=20),
        automation=automation,
    )

    def rendered(track):
        return exported(tmp_path, track, order=1)[[3, 1, 2], RATE // 10]

    before = rendered(bed)
    height = np.degrees(np.arcsin(before[2] / np.linalg.norm(before)))
    after = rendered(turned_to(bed, unit(80, -15), 0.1, -120, elevation))
    assert apart(after, unit(-120, height if elevation is None else elevation)) < 0.1


@given(AROUND, UP, AROUND, UP, AROUND, st.sets(st.sampled_from(["up_down", "front_back"])))
def test_any_sound_can_be_put_anywhere(azimuth, elevation, to_azimuth, to_elevation, roll, mirror):
    bed, sound = (
        Track(bed=Bed(roll=roll, mirror=tuple(mirror)), automation=TILTING),
        unit(azimuth, elevation),
    )
    turned = turned_to(bed, sound, 0.05, to_azimuth, to_elevation)
    assert apart(unit(*heard_at(turned, sound, 0.05)), unit(to_azimuth, to_elevation)) < 0.05
    assert np.ptp(np.array(turned.automation.azimuth)[:, 1]) == pytest.approx(190)


@pytest.mark.parametrize(
    "automation",
    [
        Automation(azimuth=((0, 0), (10, 720))),
        Automation(azimuth=((0, 0), (10, 400)), elevation=((2, 0), (8, 50))),
    ],
)
def test_a_beam_moves_with_its_bed(automation):
    bed, sound = cupola.Track(bed=Bed(roll=10), automation=automation), unit(70, 10)
    beam = beam_track(bed, Clip(file=Path("bed.wav")), Path("beam.wav"), sound, 3)
    for seconds in (0, 3, 5.55, 12):
        place = unit(value_at(beam, "azimuth", seconds), value_at(beam, "elevation", seconds))
        assert apart(place, unit(*heard_at(bed, sound, seconds))) < 0.1
