import csv
import io

import pytest

from cupola.files.audio.tags import Tags
from cupola.files.library.catalogue import FileIndex, read_catalogue

HEADER = ["location", "description", "secs", "category", "CDNumber", "CDName", "tracknum"]
ROWS = [
    ["07000001.wav", 'Café door; a "slam", twice', "3", "Doors", "", "Town", "2"],
    ["07000002.wav", "Steps on gravel, fading away", "1", "", "", "Town", "1"],
    ["07000003.wav", "A file that is not there", "2", "Other", "", "Town", "3"],
]
NAMES = "07000001.wav", "more/07000002.flac"
EXPECTED = [Tags(ROWS[0][1], "Doors Town"), Tags(ROWS[1][1], "Town")]


def table(rows, mark=","):
    csv.writer(text := io.StringIO(), delimiter=mark).writerows(rows)
    return text.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", names=NAMES):
        files = [tmp_path / name for name in names]
        (path := tmp_path / "list.csv").write_bytes(text.encode(encoding))
        entries = read_catalogue(path, FileIndex(files)).entries
        return [entries.get(file) for file in files]

    return read


@pytest.mark.parametrize("mark", ",;\t|~")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "mac_roman"])
def test_any_delimiter_and_encoding(read, mark, encoding):
    assert read(table([["Our sounds"], [], HEADER, *ROWS], mark), encoding) == EXPECTED


@pytest.mark.parametrize(
    ("words", "encoding"),
    [("Шаги по снегу", "cp1251"), ("犬が吠える", "cp932"), ("Tür – Müller’s", "cp1252")],
)
def test_a_code_page_is_told_by_its_words(read, words, encoding):
    assert read(f"07000001.wav,{words}\n", encoding)[0] == Tags(words)


def test_a_stray_byte_spoils_no_other_word(read):
    text = "07000001.wav,Tür über\n07000002.wav,Steps".encode() + b"\xff"
    assert read(text.decode("latin-1"), "latin-1") == [Tags("Tür über"), Tags("Steps")]


def test_columns_are_found_by_their_contents(read):
    assert [tags.description for tags in read(table(row[::-1] for row in ROWS))] == [
        tags.description for tags in EXPECTED
    ]


def test_a_heading_outweighs_a_longer_text(read):
    text = "licence,title,file\nFree for any use whatever,Door,07000001.wav\n"
    assert read(text)[0] == Tags("Door", "Free for any use whatever")


@pytest.mark.parametrize("name", ["7000001", "D:\\Sounds\\07000001.WAV", " 07000001.aif "])
def test_a_file_is_known_however_it_is_named(read, name):
    assert read(f"file,description\n{name},Door\n")[0] == Tags("Door")


def test_namesakes_are_told_by_their_folders(read):
    text = "cats/1.wav,Purr\ndogs/1.wav,Bark\n"
    assert read(text, names=["dogs/1.wav", "cats/1.wav"]) == [Tags("Bark"), Tags("Purr")]


def test_a_track_number_is_no_file_name(read):
    assert read(table([HEADER, *ROWS]), names=[*NAMES, "1.wav", "2.wav", "3.wav"]) == [
        *EXPECTED, None, None, None,
    ]  # fmt: skip
    assert read(table([HEADER, *ROWS]), names=["1.wav", "2.wav", "3.wav"]) == [None] * 3


def test_a_stray_quote_costs_no_other_row(read):
    text = '07000001.wav,"Door, never closed\n07000002.wav,12" record\n'
    assert read(text) == [Tags("Door, never closed"), Tags('12" record')]


def test_a_plain_list(read):
    assert read("07000001.wav Door slam\n07000002.wav Steps\n") == [
        Tags("Door slam"),
        Tags("Steps"),
    ]
