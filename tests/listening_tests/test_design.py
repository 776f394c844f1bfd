import shutil
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from cupola.errors import CupolaError, FileError
from cupola.files.layouts.layout_file import load_layout
from cupola.listening_tests.answers import Preference, Sitting, append, read_sheet, sheet_path
from cupola.listening_tests.attempt import Attempt
from cupola.listening_tests.design import KINDS, Design, Direction, Stimulus, System
from cupola.listening_tests.design_file import fingerprint, open_design, save_design
from cupola.listening_tests.edits import set_session, set_system
from cupola.listening_tests.render_cache import RenderCache
from cupola.listening_tests.speaker_mapping import routes_on
from cupola.listening_tests.templates import TEMPLATES
from cupola.listening_tests.trials import page_count, trials_for
from cupola.spatial.decoders.decoding import Decoding
from support import signals
from support.listening_tests import SYSTEMS, design_of, session_file
from support.paths import SAMPLES

TEST, ANSWERS = SAMPLES / "test-format-1.cupola-test", SAMPLES / "answers-format-1.jsonl"


@pytest.fixture
def render_test():
    cache = RenderCache()
    yield lambda design, dome=None: cache.render(design, dome, 48_000, None, lambda _: None)
    cache.clear()


def test_the_sample_is_written_back_as_it_was_wherever_it_is(tmp_path):
    moved = Path(shutil.copy(TEST, tmp_path))
    design = open_design(moved)
    assert design.systems[1].layout == str(tmp_path / "venue.json")
    assert design.systems[1].versions == {"Choir": tmp_path / "mixes" / "choir 2.cupola"}
    save_design(design, moved)
    assert moved.read_text("utf-8") == TEST.read_text("utf-8")
    assert fingerprint(design, moved) == fingerprint(open_design(TEST), TEST) == "388db2e8c48c019d"
    assert fingerprint(replace(design, name="Other"), moved) == fingerprint(design, moved)
    assert fingerprint(replace(design, seed=8), moved) != fingerprint(design, moved)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format": 1', '"format": 2', "newer Cupola"),
        ('"rating"', '"mushra"', "kind: expected one of"),
        ('"repeats"', '"repeat"', 'did you mean "repeats"'),
        ('"Venue"', '"Mono"', '"Mono" is there twice'),
        ('{"Choir":', '{"Band":', 'there is no "Band"'),
        ('"mixes/choir.cupola"', "3", "the name of a file"),
    ],
)
def test_a_bad_test_file_is_explained(tmp_path, old, new, cause):
    (path := tmp_path / TEST.name).write_text(TEST.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(FileError, match=cause):
        open_design(path)


def test_the_sample_answers_are_written_back_as_they_were(tmp_path):
    sheet = read_sheet(ANSWERS)
    assert (sheet.listener, sheet.simulated, len(sheet.counted)) == ("S1", True, 5)
    for entry in (*sheet.sittings, *sheet.answers):
        append(tmp_path / "copy.jsonl", entry)
    assert (tmp_path / "copy.jsonl").read_text() == ANSWERS.read_text()


def test_a_kill_at_any_byte_loses_no_whole_answer_and_the_test_goes_on(tmp_path):
    whole, content, path = read_sheet(ANSWERS), ANSWERS.read_bytes(), tmp_path / "torn.jsonl"
    for cut in range(content.index(b"\n") + 1, len(content), 61):
        path.write_bytes(content[:cut])
        kept = read_sheet(path).answers
        assert len(kept) == content[:cut].count(b"\n") - 1 + (content[cut] == ord("\n"))
        for entry in (*whole.sittings, *whole.answers[len(kept) :]):
            append(path, entry)
        assert read_sheet(path).answers == whole.answers


def test_answers_that_were_saved_as_utf_16_are_added_to(tmp_path):
    (path := tmp_path / "wide.jsonl").write_text(ANSWERS.read_text(), "utf-16", newline="\r\n")
    append(path, read_sheet(ANSWERS).sittings[0])
    assert read_sheet(path).answers == read_sheet(ANSWERS).answers


def test_damage_in_the_middle_is_not_passed_over(tmp_path):
    (path := tmp_path / "bad.jsonl").write_text(ANSWERS.read_text().replace('"ab",', '"ab'))
    with pytest.raises(FileError, match="line 3"):
        read_sheet(path)


@given(st.text(min_size=1, max_size=100))
def test_any_name_stays_in_the_answers_folder(name):
    path = sheet_path(Path("/tests/a.cupola-test"), name)
    assert path.parent == Path("/tests/a.answers")
    assert path != sheet_path(Path("/tests/a.cupola-test"), name + "é")


@given(st.sampled_from(list(KINDS)), st.integers(1, 3), st.integers(0, 99))
def test_every_page_comes_once_in_each_repeat(kind, repeats, seed):
    stimuli = Stimulus(name="a"), Stimulus(name="b")
    design = Design(kind=kind, repeats=repeats, seed=seed, stimuli=stimuli, systems=SYSTEMS)
    practice, *trials = trials_for(design, "One")
    assert practice.training
    pages = Counter((t.stimulus, frozenset(t.systems), t.repeat) for t in trials)
    each = 1 if kind in ("rating", "description") else 3
    assert len(pages) == pages.total() == page_count(design) == 2 * each * repeats


def test_the_order_is_even_over_listeners_and_never_changes():
    design = Design(kind="abx", training=False, stimuli=(Stimulus(name="a"),), systems=SYSTEMS[:2])
    orders = Counter(trials_for(design, str(n))[0].systems for n in range(800))
    assert len(orders) == 4
    assert all(160 < count < 240 for count in orders.values())
    # Tests that are half answered depend on this.
    trials = trials_for(replace(design, repeats=4), "One")
    assert ["".join(name[1] for name in trial.systems) for trial in trials] == [
        "sms",
        "smm",
        "sms",
        "mss",
    ]


def begun(design, test, listener, simulated=False):
    """The pages that count, of a listener who answers the first and leaves."""
    attempt = Attempt(design, test, listener, simulated)
    attempt.begin(
        SimpleNamespace(sound="", measured=(), programme=SimpleNamespace(is_virtual=True))
    )
    attempt.record(Preference(trial=attempt.left[0], stimulus="a", a="x", b="y", chosen="x"))
    return [(trial.stimulus, trial.systems) for trial in attempt.trials if not trial.training]


@pytest.mark.parametrize("repeats", [1, 2, 3, 8])
def test_each_pair_is_heard_in_both_orders_equally_often(tmp_path, repeats):
    stimuli, test = (Stimulus(name="a"), Stimulus(name="b")), tmp_path / "a.cupola-test"
    design = Design(kind="ab", repeats=repeats, stimuli=stimuli, systems=SYSTEMS)
    one = begun(design, test, "One")
    begun(design, test, "Try-out", simulated=True)
    two = begun(design, test, "Two")
    assert set(Counter(one + two).values()) == {repeats}
    assert set(Counter(one).values()) <= {repeats // 2, (repeats + 1) // 2}
    assert set(Counter(systems for _, systems in one).values()) == {repeats}
    assert (begun(design, test, "two"), begun(design, test, "ONE")) == (two, one)


def test_a_listener_of_format_1_goes_on_with_the_same_pages(tmp_path):
    design = Design(kind="ab", repeats=6, stimuli=(Stimulus(name="a"),), systems=SYSTEMS[:2])
    test = tmp_path / "a.cupola-test"
    sitting = Sitting(format=1, listener="One", kind="ab", design=fingerprint(design, test))
    append(sheet_path(test, "One"), sitting)
    for _ in range(2):
        assert "".join(systems[0][1] for _, systems in begun(design, test, "One")) == "mmmssm"
    assert {each.format for each in read_sheet(sheet_path(test, "One")).sittings} == {1}


def test_the_sample_of_format_2_has_a_group():
    sheet = read_sheet(SAMPLES / "answers-format-2.jsonl")
    assert (sheet.group, sheet.answers[0].chosen) == (1, "Mono")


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
