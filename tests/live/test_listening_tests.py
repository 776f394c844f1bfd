"""What a listener hears of a test, recorded from the engine's device."""

import numpy as np
import pytest
from msgspec.structs import replace

from cupola.files.layouts.layout_file import load_layout
from cupola.listening_tests.conditions import plan_programme
from cupola.listening_tests.design import Stimulus, System
from cupola.listening_tests.render_cache import RenderCache
from cupola.listening_tests.rendering import render_conditions
from cupola.session.parts.picture import Video
from cupola.spatial.decoders.decoding import Decoding
from support import signals
from support.ebur128 import ffmpeg_levels
from support.engine_rig import RATE, TONE_HZ, click_db, decibels, peak
from support.listening_tests import SYSTEMS, design_of, session_file

ON_A_RING = (*SYSTEMS[:2], System(name="Zring", decoding=Decoding(order=1)))


@pytest.fixture
def prepared(tmp_path):
    cache = RenderCache()

    def prepared(samples, systems=SYSTEMS, dome=None):
        stimulus = Stimulus(name="S", session=session_file(tmp_path / "s.cupola", samples))
        design = design_of(tmp_path, "rating", systems, stimuli=(stimulus,))
        renders = cache.render(design, dome, RATE, None, lambda _: None)
        names = [system.name for system in systems]
        return {name: renders.page("S", names, name) for name in names}

    yield prepared
    cache.clear()


def monitor(dome):
    return {"target": "speakers"} if dome else {"virtual_speakers": True}


@pytest.mark.parametrize("dome", [None, "ring-12"])
def test_switches_have_no_click_and_no_gap(start, prepared, dome):
    pages = prepared(signals.tone(TONE_HZ, 10), ON_A_RING, dome and load_layout(dome))
    rig = start(pages["Zmono"], **monitor(dome))
    rig.play()
    rig.run(0.3)
    first = len(rig.sound)
    for name in ("Zstereo", "Zring", "Zmono", "Zring", "Zring", "Zstereo"):
        rig.want(session=pages[name])
        rig.run(0.2)
    sound = rig.sound
    assert click_db(sound) < -70
    pressure = sound[first:].sum(axis=1) if dome else sound[first:, 0]
    cycles = np.abs(pressure[: len(pressure) // 256 * 256]).reshape(-1, 256).max(axis=1)
    assert decibels(cycles.min() / cycles.max()) > -5


def test_versions_stay_in_sync_to_the_sample_through_switches(start, prepared):
    ticks = signals.noise(10, amplitude=0.01)
    ticks[0, 2400::4800] = 0.9
    pages = prepared(ticks, ON_A_RING, load_layout("ring-12"))
    rig = start(pages["Zmono"], target="speakers")
    rig.play()
    for name in [*pages] * 2:
        rig.want(session=pages[name])
        rig.run(0.2)
    pressure = np.abs(rig.sound).max(axis=1)
    times = np.flatnonzero(pressure > 0.05 * pressure.max())
    assert len(times) >= 10
    assert set(np.diff(times)) == {4800}
    assert len({tuple(rig.sound[time] != 0) for time in times}) >= 3


def test_versions_are_equally_loud_on_headphones(start, prepared):
    pages = prepared(np.tile(signals.noise(0.1), 20))
    rig, found = start(pages["Zmono"], virtual_speakers=True), []
    for page in pages.values():
        rig.want(session=page)
        rig.play()
        rig.run(0.3)
        found.append(ffmpeg_levels(rig.run(0.8).T, RATE, "stereo")[0])
    assert found == pytest.approx([-26] * 3, abs=0.15)


def test_the_head_turns_the_virtual_speakers(start, prepared):
    rig = start(prepared(signals.noise(3))["Zmono"], virtual_speakers=True)
    rig.play()
    assert decibels(np.divide(*rig.settled().std(axis=0))) == pytest.approx(0, abs=0.5)
    rig.meters.head[:] = -90, 0, 0
    assert decibels(np.divide(*rig.settled().std(axis=0))) > 6


def test_the_domes_calibration_is_applied_once(start, prepared):
    ring = load_layout("ring-12")
    front, *rest = ring.members
    trimmed, levels = replace(ring, members=(replace(front, gain_db=-6), *rest)), []
    for dome in (ring, trimmed):
        rig = start(prepared(signals.tone(TONE_HZ, 2), ON_A_RING, dome)["Zring"], target="speakers")
        rig.play()
        levels.append([peak(channel) for channel in rig.settled().T[:2]])
        rig.close()
    assert 20 * np.log10(np.divide(*levels)) == pytest.approx([6, 0], abs=0.05)


def test_the_games_field_turns_on_the_systems_share_of_the_dome(start, tmp_path):
    video = Video(file=tmp_path / "unseen.mp4", projection="equirectangular")
    file = session_file(tmp_path / "s.cupola", signals.noise(3), azimuth=0, video=video)
    systems, ring = (System(name="Five", layout="power-5.0"),), load_layout("ring-12")
    design = design_of(tmp_path, "matching", systems, stimuli=(Stimulus(name="S", session=file),))
    renders = render_conditions(
        plan_programme(design, ring, tmp_path), RATE, None, tmp_path, lambda _: None
    )
    rig = start(renders.page("S", ["Five"], "Five", 120), target="speakers")
    rig.play()
    levels = rig.settled().std(axis=0)
    assert np.count_nonzero(levels) == 5
    assert ring.on_output(levels.argmax() + 1).azimuth == 120
