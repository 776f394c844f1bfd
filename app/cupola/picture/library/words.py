"""Names and descriptions as plain words. The index and what is typed are split alike."""

import re
import unicodedata

# Chinese, Japanese and Thai put no spaces between words, so each character is one.
_UNSPACED = "\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff"
_RUN = re.compile(rf"[{_UNSPACED}]+|[^\W\d_{_UNSPACED}]+|\d+")
_IS_UNSPACED = re.compile(f"[{_UNSPACED}]")
_CAMEL_CASE_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_POSSESSIVE = re.compile(r"(?<=\w)['’]s\b")


def runs_in(text: str) -> list[str]:
    """The runs of letters and of digits, without their accents."""
    if not text.isascii():
        apart = unicodedata.normalize("NFKD", text)
        bare = "".join(c for c in apart if not unicodedata.category(c).startswith("M"))
        text = unicodedata.normalize("NFC", bare)
    return _RUN.findall(_POSSESSIVE.sub("", text))


def spellings(run: str) -> list[str]:
    """A run's lower-case spellings: "FootSteps" is both "foot steps" and "footsteps"."""
    if _IS_UNSPACED.match(run):
        return [" ".join(run)]
    whole = run.casefold()
    if run[1:] == whole[1:]:
        return [whole]
    return list(dict.fromkeys([_CAMEL_CASE_BREAK.sub(" ", run).casefold(), whole]))


def indexed(text: str) -> str:
    return " ".join(spelling for run in runs_in(text) for spelling in spellings(run))
