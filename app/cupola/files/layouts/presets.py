"""The layouts that ship with Cupola. Each is read when it is first asked for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from cupola.bundle import LAYOUTS
from cupola.files.layouts.iem import read_preset
from cupola.files.text.reading import read_text
from cupola.spatial.layouts.layout import Layout

FAMILIES = ("Stereo and surround", "Rings", "Domes", "Power's arrays", "Solids and t-designs")

# ITU-R BS.2051 names a system by its upper, middle and lower speakers.
_ALIASES = {
    "0+2+0": "stereo", "0+5+0": "5.1", "2+5+0": "5.1.2", "4+5+0": "5.1.4", "4+9+0": "9.1.4",
    "9+10+3": "22.2", "0+7+0": "7.1", "4+7+0": "7.1.4", "2.0": "stereo", "ring-8": "octagon",
}  # fmt: skip


@dataclass(frozen=True)
class LayoutPreset:
    """A layout that ships with Cupola. `key` is what a session or the command line calls it."""

    key: str
    family: str
    description: str
    layout: Layout


class Presets(Mapping[str, Layout]):
    """The presets by key, in the order of the menu. Looking one up reads that one alone."""

    def __getitem__(self, name: str) -> Layout:
        return preset(name).layout

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and _key(name) in _paths()

    def __iter__(self) -> Iterator[str]:
        return (each.key for family in preset_families().values() for each in family)

    def __len__(self) -> int:
        return len(_paths())


def preset(name: str) -> LayoutPreset:
    return _read(_paths()[_key(name)])


@cache
def preset_families() -> dict[str, tuple[LayoutPreset, ...]]:
    """The presets of each family for a menu, smallest first."""
    by_size = sorted(map(preset, _paths()), key=lambda each: each.layout.outputs)
    families = dict.fromkeys([*FAMILIES, *(each.family for each in by_size)])
    return {name: tuple(each for each in by_size if each.family == name) for name in families}


def _key(name: str) -> str:
    return _ALIASES.get(name.lower(), name.lower())


@cache
def _paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(LAYOUTS.glob("*.json"))}


@cache
def _read(path: Path) -> LayoutPreset:
    return LayoutPreset(path.stem, *read_preset(path, read_text(path)))
