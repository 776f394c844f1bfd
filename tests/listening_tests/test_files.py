import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from cupola.errors import FileError
from cupola.listening_tests.answers import append, read_sheet, sheet_path
from cupola.listening_tests.design_file import fingerprint, open_design, save_design
from support.paths import SAMPLES

TEST, ANSWERS = SAMPLES / "test-format-1.cupola-test", SAMPLES / "answers-format-1.jsonl"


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
