"""What the user asks for each track. It stays with the track through every edit and undo."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from msgspec.structs import replace

from cupola.automix.settings import AutomixSettings, Lockable
from cupola.session.model import Track
from cupola.session.track_matching import matched


@dataclass(eq=False)
class TrackConstraint:
    """Tracks with the same `group`, other than 0, change as one."""

    track: Track
    is_chosen: bool = True
    is_lead: bool = False
    group: int = 0
    locks: set[Lockable] = field(default_factory=set)


class TrackConstraints:
    """`roles` are in the order of the tracks that it last followed."""

    def __init__(self) -> None:
        self.roles: list[TrackConstraint] = []
        self._gone: list[TrackConstraint] = []  # an undo may bring them back
        self._takes_all = True

    def follow(self, tracks: Sequence[Track]) -> None:
        known = [*self.roles, *self._gone]
        found = matched([role.track for role in known], tracks)
        there = {new: known[old] for old, new in found.items()}
        self._gone = [role for old, role in enumerate(known) if old not in found]
        self.roles = [
            there.get(i) or TrackConstraint(t, self._takes_all) for i, t in enumerate(tracks)
        ]
        for role, track in zip(self.roles, tracks, strict=True):
            role.track = track

    def choose(self, selected: Collection[int]) -> None:
        """All of them, if fewer than two are selected."""
        self._takes_all = len(selected) < 2
        for index, role in enumerate([*self.roles, *self._gone]):
            role.is_chosen = self._takes_all or index in selected

    def set_lead(self, lead: int | None) -> None:
        for index, role in enumerate([*self.roles, *self._gone]):
            role.is_lead = index == lead

    def group(self, rows: Collection[int], together: bool) -> None:
        taken = {r.group for i, r in enumerate([*self.roles, *self._gone]) if i not in rows}
        number = min(set(range(1, len(taken) + 2)) - taken) if together else 0
        for index in rows:
            self.roles[index].group = number

    def applied(self, settings: AutomixSettings) -> AutomixSettings:
        roles = list(enumerate(self.roles))
        numbers = sorted({role.group for role in self.roles} - {0})
        return replace(
            settings,
            tracks=tuple(index for index, role in roles if role.is_chosen),
            lead=next((index for index, role in roles if role.is_lead), None),
            locks=tuple((index, name) for index, role in roles for name in sorted(role.locks)),
            groups=tuple(tuple(i for i, role in roles if role.group == n) for n in numbers),
        )
