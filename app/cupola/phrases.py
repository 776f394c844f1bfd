"""Counts, lists and names, worded alike in every message."""

from collections.abc import Iterable, Sequence


def counted(count: int, noun: str) -> str:
    """As in "1 track" and "2 tracks"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[object], most: int = 8) -> str:
    """As in "A, B and C". Beyond `most` items, the last says how many more there are."""
    shown = [str(name) for name in names]
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def numbered(noun: str, numbers: Sequence[int], most: int = 12) -> str:
    """As in "output 4" and "outputs 4 and 10"."""
    return f"{noun}{'' if len(numbers) == 1 else 's'} {listed(numbers, most)}"


def abridged(lines: Sequence[str], most: int) -> str:
    """The first lines, and one that counts the rest."""
    rest = len(lines) - most
    return "\n".join([*lines[:most], f"And {rest} more."] if rest > 0 else lines)


def printable(text: str) -> str:
    """With spaces for what a terminal would obey, and for line breaks."""
    return "".join(character if character.isprintable() else " " for character in text)


def with_minus(figures: str) -> str:
    """With the minus sign that the window shows. It is for numbers, never for a user's text."""
    return figures.replace("-", "−")
