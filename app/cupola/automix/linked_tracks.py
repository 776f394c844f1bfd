"""Which sources an automix may change, and which of them change together."""

from dataclasses import dataclass

import numpy as np

from cupola.arrays import Indices
from cupola.automix.settings import AutomixSettings
from cupola.automix.sources import MixSources
from cupola.render.sources.direct_outs import is_direct
from cupola.session.mixing.groups import with_linked_tracks


@dataclass(frozen=True, eq=False)
class LinkedTracks:
    """The *units* of a search: sets of sources that change together.

    `members` has the sources of each unit. `unit_of` has each source's unit, or -1 if it is fixed.
    """

    members: list[list[int]]
    unit_of: Indices
    lead: int | None

    def __len__(self) -> int:
        return len(self.members)

    @property
    def sources(self) -> Indices:
        return np.flatnonzero(self.unit_of >= 0)


def link_tracks(mix: MixSources, settings: AutomixSettings) -> LinkedTracks:
    """Sort the free sources into units, by the session's linked groups and the settings' own."""
    session = mix.session
    source_of_track = {index: source for source, index in enumerate(mix.indices)}
    free = {
        index
        for index, source in source_of_track.items()
        if (settings.tracks is None or index in settings.tracks)
        and not settings.is_locked(index, "all")
        and has_a_place(mix, source)
    }
    joined: list[set[int]] = []
    for group in (*(with_linked_tracks(session, [index]) for index in free), *settings.groups):
        own = free.intersection(group)
        touched = [other for other in joined if other & own]
        joined = [*(other for other in joined if not other & own), own.union(*touched)]
    members = sorted(sorted(source_of_track[index] for index in group) for group in joined if group)
    unit_of = np.full(len(mix), -1)
    for unit, own_sources in enumerate(members):
        unit_of[own_sources] = unit
    lead_source = None if settings.lead is None else source_of_track.get(settings.lead)
    return LinkedTracks(members, unit_of, lead_source)


def has_a_place(mix: MixSources, source: int) -> bool:
    is_bed = any(part.bed for part in mix.spectra[source].parts)
    return not is_bed and not is_direct(mix.tracks[source], mix.session)
