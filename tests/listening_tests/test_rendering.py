import numpy as np
import pytest
from msgspec.structs import replace

from cupola.errors import CupolaError, FileError
from cupola.files.layouts.layout_file import load_layout
from cupola.listening_tests.design import Direction, Stimulus, System
from cupola.listening_tests.render_cache import RenderCache
from cupola.listening_tests.speaker_mapping import routes_on
from cupola.listening_tests.templates import TEMPLATES
from cupola.spatial.decoders.decoding import Decoding
from support import signals
from support.listening_tests import SYSTEMS, design_of, session_file


@pytest.fixture
def render_test():
    cache = RenderCache()
    yield lambda design, dome=None: cache.render(design, dome, 48_000, None, lambda _: None)
    cache.clear()


def test_a_system_takes_the_domes_nearest_speakers():
    ring = load_layout("ring-12")
    routes = routes_on(load_layout("5.0"), ring)
    assert [ring.on_output(routes[n]).azimuth % 360 for n in range(1, 6)] == [30, 330, 0, 120, 240]
    muted = replace(ring, members=tuple(replace(s, mute=s.azimuth == 0) for s in ring.members))
    with pytest.raises(CupolaError, match="azimuth 0°"):
        routes_on(load_layout("mono"), muted)


def test_the_templates_can_be_played_on_the_usual_dome():
    for system in {each.layout for t in TEMPLATES for each in t.design.systems} - {None}:
        assert routes_on(load_layout(system), load_layout("dome-24"))


def test_versions_are_matched_and_equally_long(tmp_path, render_test):
    quiet = session_file(tmp_path / "quiet.cupola", np.tile(signals.noise(0.6), 2) / 4)
    systems = System(name="a"), System(name="b", versions={"Zscene": quiet})
    renders = render_test(design := design_of(tmp_path, "ab", systems))
    loud, soft = renders.measured
    assert soft.gain_db - loud.gain_db == pytest.approx(12.04, abs=0.02)
    assert [render.seconds for render in renders.by_name.values()] == [0.6, 0.6]
    assert render_test(design) is renders


def test_a_peak_turns_all_conditions_down_alike(tmp_path, render_test):
    design, spiky = design_of(tmp_path, "rating", loudness_lufs=-20.0), signals.noise(0.6) / 10
    spiky[0, 9000] = 1
    signals.write(tmp_path / "scene.wav", spiky)
    renders = render_test(design)
    reached = [each.loudness_lufs + each.gain_db for each in renders.measured]
    assert max(reached) < -21
    assert np.ptp(reached) < 0.03
    assert renders.measured[0].iacc > 0.99  # mono, in front of a symmetrical head


def test_a_target_is_heard_from_its_direction(tmp_path, render_test):
    stimulus = Stimulus(name="n", end=0.5, target=Direction(azimuth=90))
    systems = (System(name="s", layout="octagon", decoding=Decoding(order=3)),)
    renders = render_test(design_of(tmp_path, "localisation", systems, stimuli=(stimulus,)))
    loudest = signals.read(renders.by_name["n", "s"].file).std(axis=1).argmax()
    assert load_layout("octagon").on_output(loudest + 1).azimuth == 90


def test_what_cannot_be_played_is_explained(tmp_path, render_test, home):
    design = design_of(tmp_path, "ab")
    late = (replace(design.stimuli[0], start=9.0),)
    blumlein = (*SYSTEMS, System(name="b", decoding=Decoding(method="blumlein")))
    for changes, cause in (
        ({"stimuli": late}, "ends at 0.6 s"),
        ({"systems": blumlein}, "“b” cannot be played. A Blumlein"),
        ({"systems": SYSTEMS[:1]}, "needs 2 or more"),
        ({"kind": "matching"}, "no 360° video"),
    ):
        with pytest.raises(CupolaError, match=cause):
            render_test(replace(design, **changes))
    signals.write(tmp_path / "scene.wav", np.zeros((1, 48_000)))
    with pytest.raises(CupolaError, match="is silent"):
        render_test(design)
    (tmp_path / "scene.wav").unlink()
    with pytest.raises(FileError, match=r"scene\.wav"):
        render_test(design)
    assert not list(home.rglob("*.caf"))
