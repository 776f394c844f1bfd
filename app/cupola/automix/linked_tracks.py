"""Which voices an automix may change, and which of them change together."""

from dataclasses import dataclass

import numpy as np

from cupola.arrays import Indices
from cupola.automix.settings import AutomixSettings
from cupola.automix.sources import MixSources
from cupola.render.sources.direct_outs import is_direct
from cupola.session.mixing.groups import with_linked_tracks


@dataclass(frozen=True, eq=False)
class LinkedTracks:
    """`members` are voices. `of_voice` has each voice's unit, or -1 if it stays as it is."""

    members: list[list[int]]
    of_voice: Indices
    lead: int | None

    def __len__(self) -> int:
        return len(self.members)

    @property
    def voices(self) -> Indices:
        return np.flatnonzero(self.of_voice >= 0)


def units_of(ensemble: MixSources, settings: AutomixSettings) -> LinkedTracks:
    """The session's linked groups count as well as the settings' own."""
    session = ensemble.session
    voices = {index: voice for voice, index in enumerate(ensemble.indices)}
    free = {
        index
        for index, voice in voices.items()
        if (settings.tracks is None or index in settings.tracks)
        and not settings.is_locked(index, "all")
        and has_a_place(ensemble, voice)
    }
    joined: list[set[int]] = []
    for group in (*(with_linked_tracks(session, [index]) for index in free), *settings.groups):
        own = free.intersection(group)
        touched = [other for other in joined if other & own]
        joined = [*(other for other in joined if not other & own), own.union(*touched)]
    members = sorted(sorted(voices[index] for index in group) for group in joined if group)
    of_voice = np.full(len(ensemble), -1)
    for unit, own_voices in enumerate(members):
        of_voice[own_voices] = unit
    return LinkedTracks(
        members, of_voice, None if settings.lead is None else voices.get(settings.lead)
    )


def has_a_place(ensemble: MixSources, voice: int) -> bool:
    is_bed = any(part.bed for part in ensemble.spectra[voice].parts)
    return not is_bed and not is_direct(ensemble.tracks[voice], ensemble.session)
