"""What an automix tells the user: which tracks it leaves and why, and any limit that it misses."""

from collections.abc import Iterator, Sequence

import numpy as np

from cupola.arrays import Floats
from cupola.automix.balance import LIMITS
from cupola.automix.linked_tracks import LinkedTracks, has_a_place
from cupola.automix.search_space import travels
from cupola.automix.settings import AutomixSettings
from cupola.automix.sources import MixSources
from cupola.phrases import listed
from cupola.session.automation.curves import value_at
from cupola.session.edits import track_name
from cupola.session.model import Session
from cupola.spatial.coordinates import wrapped

_MOST_NAMES = 6
_LOUDNESS_DB = 1.0
_LITTLE_GAIN = 0.95


def on_tracks(mix: MixSources, linked: LinkedTracks, settings: AutomixSettings) -> Iterator[str]:
    session, indices = mix.session, mix.indices
    if len(mix) < 2:
        heard = "Only one track is heard" if indices else "No track is heard"
        yield f"{heard}, so nothing is masked and nothing was changed."
        return
    chosen = range(len(session.tracks)) if settings.tracks is None else settings.tracks
    placeless = [index for source, index in enumerate(indices) if not has_a_place(mix, source)]
    travelling = [i for i in indices if settings.placing_amount and travels(session.tracks[i])]
    for reason, some in {
        "Silent and muted tracks are left as they are": set(chosen) - set(indices),
        "Beds, head-locked tracks and direct outs are left as they are": placeless,
        "Tracks that already move keep their paths": set(travelling) - set(placeless),
    }.items():
        if named := sorted(set(some) & set(chosen)):
            yield f"{reason}: {_names(session, named)}."
    if not len(linked):
        yield "None of the chosen tracks can be changed."
    if settings.points and settings.method == "directivity" and settings.blend:
        yield "Listening points do not hear panning by frequency, so none was blended in."


def on_result(
    mix: MixSources,
    settings: AutomixSettings,
    changed: Sequence[int],
    moves_db: Floats,
    balance: Floats,
) -> Iterator[str]:
    if moved := [mix.indices[source] for source in np.flatnonzero(moves_db > _LOUDNESS_DB)]:
        names = _names(mix.session, moved)
        yield f"The loudness moved by up to {moves_db.max():.1f} dB: {names}."
    worst = balance[np.argmax(np.abs(balance - 0.5))]
    if changed and not settings.placing_amount and not LIMITS[0] <= worst <= LIMITS[1]:
        side = "left" if worst > 0.5 else "right"
        yield f"In stereo, the mix leans to the {side} in some band, with a balance of {worst:.2f}."


def on_masking(
    session: Session, settings: AutomixSettings, before: float, after: float
) -> Iterator[str]:
    if not settings.placing_amount and is_spread(session) and after > before * _LITTLE_GAIN:
        yield "Panning gains little, as the tracks are already spread. Placing may do more."


def is_spread(session: Session) -> bool:
    """Whether many tracks lie beyond a pair of speakers, where panning in stereo has no hold."""
    azimuths = np.array([value_at(track, "azimuth", 0) for track in session.tracks])
    return 3 * int(np.count_nonzero(np.abs(wrapped(azimuths)) > 30)) > len(azimuths)


def _names(session: Session, indices: Sequence[int]) -> str:
    names = (f"“{track_name(session.tracks[index], index)}”" for index in indices)
    return listed(names, _MOST_NAMES + 1)
