"""Ranked search. Whatever is typed is only words: nothing in it reaches FTS5 as syntax."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from cupola.files.audio.tags import one_line
from cupola.picture.library.classes import SOUNDS, class_among
from cupola.picture.library.index import Entry, Index, open_index
from cupola.picture.library.words import runs_in, spellings

_MOST_WORDS = 12
_OF_EACH_SOUND = 25  # or a thousand footsteps would hide a person's voice
_SHORTEST_STEM = 3


@dataclass(frozen=True)
class Sound:
    """A sound that was found. It is not `online` if its drive was away at the search."""

    file: Path
    description: str
    seconds: float
    channels: int
    rate: int
    online: bool

    @property
    def title(self) -> str:
        """Its file's name, unless that is only a catalogue number."""
        name = one_line(self.file.stem)
        return name if sum(map(str.isalpha, name)) > 2 else self.description or name


def search(text: str, limit: int = 200) -> list[Sound]:
    """The sounds that match, best first. With no words, the library from its beginning."""
    runs = runs_in(text)[:_MOST_WORDS]
    with open_index() as index:
        found: dict[int, None] = {}
        for tier in _tiers(index, runs, limit) if runs else [index.first(limit)]:
            found |= dict.fromkeys(tier)
            if len(found) >= limit:
                break
        entries = index.entries(list(found)[:limit])
    return list(map(_sound, entries))


def _sound(entry: Entry) -> Sound:
    file, info, description = entry.file, entry.info, entry.tags.description
    is_online = os.access(file, os.R_OK)
    return Sound(file, description, info.seconds, info.channels, info.rate, is_online)


def _tiers(index: Index, runs: list[str], limit: int) -> Iterator[list[int]]:
    """Matches from the closest kind to the loosest. A tier is looked up only if it is needed."""
    terms = [_any_of(spellings(run)) for run in runs]
    named = class_among([run.casefold() for run in runs])
    is_only_class = named is not None and named[1] == slice(0, len(runs))
    hits: list[list[int]] = []

    def best(parts: Sequence[str], joint: str = " AND ") -> list[int]:
        hits.append(index.best(joint.join(parts), limit))
        return hits[-1]

    if not is_only_class:
        yield best(terms)
    if named:
        name, place = named
        others = terms[: place.start] + terms[place.stop :]
        for sound in SOUNDS[name]:
            yield best([*(f'"{word}"' for word in sound.split()), *others])[:_OF_EACH_SOUND]
        if is_only_class:
            yield best(terms)
        yield list(chain(*hits))
    begun = [_prefix_query(index, run) for run in runs]
    yield best([*terms[:-1], begun[-1]])
    if len(runs) > 1:
        yield best(begun)
        if not any(hits):
            yield best(terms, " OR ")


def _any_of(phrases: Sequence[str]) -> str:
    return "(" + " OR ".join(f'"{phrase}"' for phrase in phrases) + ")"


def _prefix_query(index: Index, run: str) -> str:
    """A query for a word's start. The index holds stems, so "barki" needs whole words added."""
    forms = spellings(run)
    longer = index.completions(forms[-1]) if len(run) > _SHORTEST_STEM else []
    return "(" + " OR ".join([*(f'"{form}"*' for form in forms), *map('"{}"'.format, longer)]) + ")"
