"""What the user asks for each track. It stays with the track through every edit and undo."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from msgspec.structs import replace

from cupola.automix.settings import AutomixSettings, Lockable
from cupola.session.model import Track
from cupola.session.track_matching import matched


@dataclass(eq=False)
class TrackConstraint:
    """What is asked of one track. Tracks with the same `group`, other than 0, change as one."""

    track: Track
    is_chosen: bool = True
    is_lead: bool = False
    group: int = 0
    locks: set[Lockable] = field(default_factory=set)


class TrackConstraints:
    """Every track's constraint. `per_track` is in the order of the tracks last followed."""

    def __init__(self) -> None:
        self.per_track: list[TrackConstraint] = []
        self._gone: list[TrackConstraint] = []  # an undo may bring them back
        self._takes_all = True

    def follow(self, tracks: Sequence[Track]) -> None:
        known = self.per_track + self._gone
        found = matched([each.track for each in known], tracks)
        there = {new: known[old] for old, new in found.items()}
        self._gone = [each for old, each in enumerate(known) if old not in found]
        self.per_track = [
            there.get(i) or TrackConstraint(t, self._takes_all) for i, t in enumerate(tracks)
        ]
        for each, track in zip(self.per_track, tracks, strict=True):
            each.track = track

    def choose(self, selected: Collection[int]) -> None:
        """Choose the selected tracks, or all if fewer than two are selected."""
        self._takes_all = len(selected) < 2
        for index, each in enumerate(self.per_track + self._gone):
            each.is_chosen = self._takes_all or index in selected

    def set_lead(self, lead: int | None) -> None:
        for index, each in enumerate(self.per_track + self._gone):
            each.is_lead = index == lead

    def group(self, rows: Collection[int], together: bool) -> None:
        taken = {r.group for i, r in enumerate(self.per_track + self._gone) if i not in rows}
        number = min(set(range(1, len(taken) + 2)) - taken) if together else 0
        for index in rows:
            self.per_track[index].group = number

    def applied(self, settings: AutomixSettings) -> AutomixSettings:
        indexed = list(enumerate(self.per_track))
        numbers = sorted({each.group for each in self.per_track} - {0})
        return replace(
            settings,
            tracks=tuple(index for index, each in indexed if each.is_chosen),
            lead=next((index for index, each in indexed if each.is_lead), None),
            locks=tuple((index, name) for index, each in indexed for name in sorted(each.locks)),
            groups=tuple(tuple(i for i, each in indexed if each.group == n) for n in numbers),
        )
