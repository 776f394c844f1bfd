"""Edits of a test, and the copies of sessions that it keeps beside it."""

from collections.abc import Iterable
from itertools import count
from pathlib import Path
from string import digits
from typing import Any

from msgspec.structs import replace

from cupola.files.disk.file_names import safe_name
from cupola.files.sessions.saving import save_session
from cupola.files.sessions.session_file import SUFFIX
from cupola.listening_tests.descriptions import layout_name
from cupola.listening_tests.design import MAX_EXCERPT_S, Design, Direction, Kind, Stimulus, System
from cupola.session.model import Session
from cupola.spatial.decoders.methods import DESCRIPTIONS

_LONGEST_NAME = 90
_ORDER_WORDS = {None: ("Full order",), 1: ("Order 1", "First order")}


def keep_copy(session: Session, title: str, test: Path) -> Path:
    """Save a session beside the test, so that the mix may move on. No audio is copied."""
    folder, stem = test.with_suffix(".sessions"), safe_name(title)
    paths = (folder / f"{stem}{f' {n}' if n > 1 else ''}{SUFFIX}" for n in count(1))
    save_session(session, path := next(path for path in paths if not path.exists()))
    return path


def add_stimulus(design: Design, file: Path | None, loop: tuple[float, float] | None) -> Design:
    """Add a session as a stimulus, with its loop as the range."""
    name = _unique_name(_name_after(file), (each.name for each in design.stimuli))
    stimulus = Stimulus(name=name, session=file)
    if loop:
        stimulus = replace(stimulus, start=loop[0], end=min(loop[1], loop[0] + MAX_EXCERPT_S))
    return with_kind(replace(design, stimuli=(*design.stimuli, stimulus)), design.kind)


def with_kind(design: Design, kind: Kind) -> Design:
    """Change the kind of test. For localisation, each stimulus is given a target."""
    front = Direction() if kind == "localisation" else None
    stimuli = (replace(each, target=each.target or front) for each in design.stimuli)
    return replace(design, kind=kind, stimuli=tuple(stimuli))


def add_system(design: Design) -> Design:
    system = System(name=_unique_name("System", (each.name for each in design.systems)))
    return replace(design, systems=(*design.systems, system))


def set_stimulus(design: Design, index: int, **values: Any) -> Design:
    stimuli = list(design.stimuli)
    stimuli[index] = replace(stimuli[index], **values)
    return replace(design, stimuli=tuple(stimuli))


def set_session(design: Design, index: int, file: Path | None) -> Design:
    """Change a stimulus's session, and a name taken from it, which the matching game shows."""
    old = design.stimuli[index]
    design = set_stimulus(design, index, session=file)
    if _unnumbered(old.name) != _unnumbered(_name_after(old.session)):
        return design
    return rename_stimulus(design, index, _name_after(file)) if file != old.session else design


def set_system(design: Design, index: int, **values: Any) -> Design:
    """Change a system. Where its name tells its layout, decoder or order, the name follows.

    Otherwise the results would credit one decoder with what was heard of another.
    """
    systems = list(design.systems)
    old = systems[index]
    new = systems[index] = replace(old, **values)
    design = replace(design, systems=tuple(systems))
    pairs = zip(_name_words(old), _name_words(new), strict=True)
    changes = {word.lower(): now[0] for was, now in pairs if was != now for word in was}

    def followed(part: str) -> str:
        return changes.get(part.lower()) or changes.get(_unnumbered(part).lower(), part)

    name = ", ".join(map(followed, new.name.split(", ")))
    return design if name == new.name else rename_system(design, index, name)


def set_version(design: Design, system: int, stimulus: str, file: Path | None) -> Design:
    versions = {**design.systems[system].versions, stimulus: file}
    return set_system(design, system, versions={k: v for k, v in versions.items() if v})


def rename_stimulus(design: Design, index: int, wanted: str) -> Design:
    old = design.stimuli[index].name
    others = (each.name for each in design.stimuli if each.name != old)
    name = _unique_name(wanted.strip() or old, others)
    return _with_versions_of(set_stimulus(design, index, name=name), old, name)


def rename_system(design: Design, index: int, wanted: str) -> Design:
    old = design.systems[index].name
    others = (each.name for each in design.systems if each.name != old)
    name = _unique_name(wanted.strip() or old, others)
    return set_system(design, index, name=name)


def remove_stimulus(design: Design, index: int) -> Design:
    rest = replace(design, stimuli=design.stimuli[:index] + design.stimuli[index + 1 :])
    return _with_versions_of(rest, design.stimuli[index].name, None)


def remove_system(design: Design, index: int) -> Design:
    return replace(design, systems=design.systems[:index] + design.systems[index + 1 :])


def _name_words(system: System) -> list[tuple[str, ...]]:
    """The words for its layout, its decoder and its order. The first of each is the usual one."""
    layout, decoding = system.layout, system.decoding
    order = decoding.order if decoding else None
    return [
        (layout_name(layout),) if layout else ("Whole layout", "Dome"),
        (DESCRIPTIONS[decoding.method][0] if decoding else "Session's decoder",),
        _ORDER_WORDS.get(order, (f"Order {order}",)),
    ]


def _with_versions_of(design: Design, old: str, new: str | None) -> Design:
    """Rename a stimulus in every system's versions, or with None drop it from them."""
    for index, system in enumerate(design.systems):
        file = system.versions.get(old)
        design = set_version(design, index, old, None)
        if new:
            design = set_version(design, index, new, file)
    return design


def _name_after(file: Path | None) -> str:
    return file.stem if file else "Target"


def _unnumbered(name: str) -> str:
    """A name without the number that made it unique."""
    return name.rstrip(digits).rstrip()


def _unique_name(wanted: str, taken: Iterable[str]) -> str:
    stem, used = wanted[:_LONGEST_NAME], set(taken)
    return next(name for n in count(1) if (name := f"{stem} {n}" if n > 1 else stem) not in used)
