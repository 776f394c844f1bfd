"""Text in an encoding that nothing states, for where a wrong guess only misspells a word."""

import re

# On a tie the earlier wins.
_PAGES = {
    "cp1252": "Windows-1252",
    "cp1250": "Windows-1250",
    "mac_roman": "Mac Roman",
    "cp850": "DOS 850",
    "cp1251": "Windows-1251",
    "cp932": "Shift JIS",
    "gbk": "GBK",
}
_SAMPLE_LINES = 200
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
_PUNCTUATION = re.compile(r"(?<=[A-Za-z])’(?=[A-Za-z]|$)|^[‘“«¿¡£€©®°–—…\xa0]+|[”»©®°™–—…\xa0]+$")
_LATIN = re.compile(r"[A-Za-zÀ-ÖØ-öø-ž]+")
_OTHER_SCRIPT = re.compile(r"[А-яЁё]+|[A-Za-z]*[、-ヿ一-鿿！-～][A-Za-z、-ヿ一-鿿！-～]*")


def guess_text(content: bytes) -> tuple[str, str]:
    """The text, and the name of the code page in which most of its words look like words."""
    lines = [line for line in content.splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:_SAMPLE_LINES])
    as_utf8 = sample.decode(errors="replace")
    if sum(c > "\x7f" for c in as_utf8) > 2 * as_utf8.count("\ufffd"):
        return content.decode(errors="ignore").lstrip("\ufeff"), "UTF-8 with stray bytes"
    page = max(_PAGES, key=lambda page: _plausibility(sample.decode(page, "replace")))
    return content.decode(page, "replace"), _PAGES[page]


def _plausibility(text: str) -> float:
    words = [_PUNCTUATION.sub("", word) for word in _WORD.findall(text) if not word.isascii()]
    return sum(map(_is_word, words)) / max(len(words), 1)


def _is_word(word: str) -> bool:
    if word[1:] not in (word[1:].lower(), word[1:].upper()) or (
        word[:1].islower() > word.islower()
    ):
        return False
    if _LATIN.fullmatch(word):  # another script, misread, is nothing but accents
        return len(word) == 1 or any(map(str.isascii, word))
    return not word or bool(_OTHER_SCRIPT.fullmatch(word))
