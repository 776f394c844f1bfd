from collections import Counter
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from cupola.listening_tests.answers import Preference, Sitting, append, read_sheet, sheet_path
from cupola.listening_tests.attempt import Attempt
from cupola.listening_tests.design import KINDS, Design, Stimulus
from cupola.listening_tests.design_file import fingerprint
from cupola.listening_tests.trials import page_count, trials_for
from support.listening_tests import SYSTEMS
from support.paths import SAMPLES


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
