import pytest

from cupola.phrases import abridged, counted, listed, numbered, printable


@pytest.mark.parametrize(
    ("phrase", "expected"),
    [
        (counted(1, "track"), "1 track"),
        (counted(0, "track"), "0 tracks"),
        (counted(20000, "sound"), "20,000 sounds"),
        (listed([]), ""),
        (listed("A"), "A"),
        (listed("ABC", 3), "A, B and C"),
        (listed("ABCD", 3), "A, B and 2 more"),
        (numbered("output", [4]), "output 4"),
        (numbered("output", [4, 10]), "outputs 4 and 10"),
        (abridged(["A.", "B."], 2), "A.\nB."),
        (abridged(["A.", "B.", "C."], 1), "A.\nAnd 2 more."),
        (printable("a\x1b[2J\nü"), "a [2J ü"),
    ],
)
def test_phrases(phrase, expected):
    assert phrase == expected
