import pytest
from msgspec.structs import replace

from cupola.listening_tests.design import Design, Stimulus, System
from cupola.listening_tests.edits import set_session, set_system
from cupola.spatial.decoders.decoding import Decoding


@pytest.mark.parametrize(
    ("system", "change", "name"),
    [
        (System(name="AllRAD", decoding=Decoding(method="allrad")), "epad", "EPAD"),
        (System(name="AllRAD", decoding=Decoding(method="allrad")), "sampling", "Sampling 2"),
        (System(name="AllRAD 2", decoding=Decoding(method="allrad")), "epad", "EPAD"),
        (System(name="Ours", decoding=Decoding(method="allrad")), "epad", "Ours"),
        (System(name="Order 2", decoding=Decoding(order=2)), 5, "Order 5"),
        (System(name="Dome, first order", decoding=Decoding(order=1)), 3, "Dome, Order 3"),
        (System(name="Dome, first order", decoding=Decoding(order=1)), "epad", "Dome, first order"),
    ],
)
def test_a_name_that_tells_the_decoding_follows_it(system, change, name):
    design = Design(kind="ab", systems=(system, System(name="Sampling")))
    decoding = replace(system.decoding, **{"order" if change in range(8) else "method": change})
    assert set_system(design, 0, decoding=decoding).systems[0].name == name


def test_a_name_that_tells_the_layout_follows_it():
    design = Design(kind="ab", systems=(System(name="Mono", layout="mono"), System(name="Dome")))
    design = set_system(set_system(design, 0, layout=None), 1, layout="stereo")
    assert [system.name for system in design.systems] == ["Whole layout", "Stereo"]


@pytest.mark.parametrize(("old", "new"), [("mix", "Forest"), ("mix 2", "Forest"), ("Ours", "Ours")])
def test_a_name_that_tells_the_session_follows_it(tmp_path, old, new):
    design = Design(kind="matching", stimuli=(Stimulus(name=old, session=tmp_path / "mix.cupola"),))
    assert set_session(design, 0, tmp_path / "Forest.cupola").stimuli[0].name == new
