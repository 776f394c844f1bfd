"""What a view offers to the menus and to Help."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Command:
    """`keys` are separated by spaces. With `checked`, it is a switch."""

    name: str
    text: str
    run: Callable[[], object]
    keys: str = ""
    icon: str = ""
    enabled: Callable[[], object] | None = None
    checked: Callable[[], bool] | None = None
    submenu: str = ""


@dataclass(frozen=True)
class Offer:
    """`commands` are by menu, with None for a dividing line. `gestures` say what each one does."""

    title: str
    commands: Mapping[str, Sequence[Command | None]] = field(default_factory=dict)
    gestures: Mapping[str, str] = field(default_factory=dict)
