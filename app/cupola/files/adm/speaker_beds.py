"""The bed that holds a set of DirectSpeakers channels."""

from collections import Counter
from collections.abc import Iterator, Sequence

from cupola.files.adm import common
from cupola.files.adm.common import SpeakerPosition
from cupola.files.channels.bed_formats import formats_for, named_bed
from cupola.spatial.coordinates import wrapped
from cupola.spatial.layouts.layout import MAX_OUTPUTS, Layout, Speaker


def bed_for(
    spots: Sequence[SpeakerPosition],
) -> tuple[str | Layout, Sequence[SpeakerPosition]] | None:
    """A bed's format and each channel's place, or None if the channels need a track each.

    Room-centred speakers are a bed only in a format that has their places, with others left silent.
    """
    wanted, in_room = Counter(spots), any(spot.cube for spot in spots)
    for name, own in _named(len(spots), in_room):
        if wanted == Counter(own):
            return name, own
    if in_room:
        packs = ((name, common.in_cube(common.pack_spots(name))) for name in common.PACKS)
        larger = [(name, own) for name, own in packs if wanted <= Counter(own)]
        return min(larger, key=lambda pack: len(pack[1])) if larger and len(spots) > 1 else None
    if not 2 < len(spots) <= MAX_OUTPUTS or all(spot.is_lfe for spot in spots):
        return None
    speakers = (
        Speaker(n, wrapped(s.azimuth), s.elevation, role="subwoofer" if s.is_lfe else "main")
        for n, s in enumerate(spots, 1)
    )
    return Layout("", tuple(speakers)), spots


def _named(channels: int, in_room: bool) -> Iterator[tuple[str, Sequence[SpeakerPosition]]]:
    """The formats of so many channels, with the standard's own first."""
    for name in dict.fromkeys((*common.PACKS, *formats_for(channels))):
        if name in common.PACKS:
            spots = common.pack_spots(name)
        else:
            spots = tuple(common.speaker_spot(s) for s in named_bed(name).speakers if s)
        if len(spots) == channels > 2:
            yield name, common.in_cube(spots) if in_room else spots
