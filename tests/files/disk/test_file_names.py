import sys
import unicodedata
from pathlib import PureWindowsPath

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cupola.files.disk.file_names import portable_names, safe_name

COMPOSED, DECOMPOSED = (unicodedata.normalize(form, "Flûte.wav") for form in ("NFC", "NFD"))


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("../x", "_x"),
        ("CON", "_CON"),
        ("nul .txt", "_nul .txt"),
        ("COM¹", "_COM¹"),
        ("Console", "Console"),
        ("<b>Bass</b>", "_b_Bass__b_"),
        ("a\u202evaw.exe", "avaw.exe"),
        ("صوت 声", "صوت 声"),
    ],
)
def test_names_that_a_system_would_misread(monkeypatch, text, name):
    monkeypatch.setattr(sys, "getfilesystemencoding", lambda: "utf-8")
    assert safe_name(text) == name


@given(st.text(st.characters() | st.sampled_from('/\\. :"\ud800')).map(lambda text: text * 30))
def test_any_text_makes_a_file_name(text):
    name = safe_name(text)
    assert 0 < len(name.encode()) < 200
    assert not set(name) & set('<>:"/\\|?*\0\n')
    assert name == name.strip(". ")


@pytest.mark.parametrize(("encoding", "name"), [("utf-8", "Flûte"), ("ascii", "Fl_te")])
def test_a_name_keeps_what_the_locale_can_spell(monkeypatch, encoding, name):
    monkeypatch.setattr(sys, "getfilesystemencoding", lambda: encoding)
    assert safe_name("Flûte") == name


@given(
    st.lists(
        st.text()
        | st.sampled_from(
            ["CON", "con.wav", "nul .a.wav", "a.wav", "A.WAV", "a 2.wav", "..", "../x", "x. "]
        )
        | st.sampled_from([COMPOSED, DECOMPOSED, "\udce9.wav", "語" * 300 + ".amb", "a:b?.wav"])
    )
)
def test_collected_names_hold_on_every_system(names):
    safe = list(portable_names(names))
    assert len({unicodedata.normalize("NFC", name).lower() for name in safe}) == len(names)
    for name in safe:
        assert name.split(".")[0].strip().upper() not in ("", "CON", "NUL", "AUX", "PRN", "COM1")
        assert PureWindowsPath(name).parts == (name,)
        assert not set(name) & {*'<>:"|?*', *map(chr, range(32))}
        assert name == name.rstrip(". ")
        assert len(name.encode()) < 255
