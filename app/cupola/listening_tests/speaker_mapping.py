"""Which of the room's speakers, real or virtual, plays each speaker of a system."""

from collections.abc import Iterable

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats
from cupola.errors import CupolaError
from cupola.spatial.coordinates import degrees_between, to_vectors, wrapped
from cupola.spatial.layouts.layout import MAX_OUTPUTS, Layout, Speaker

FARTHEST_DEG = 10.0

Routes = dict[int, int]
"""The room's output for each output of a system's layout."""


def uncalibrated(layout: Layout) -> Layout:
    """The layout with no calibration. The room's own is applied once, to every system alike."""
    members = (
        replace(speaker, gain_db=0.0, delay_ms=0.0, high_pass_hz=None, inverted=False)
        for speaker in layout.members
    )
    return replace(layout, members=tuple(members), align=False, bass_hz=None)


def playable_on(layout: Layout, dome: Layout) -> Layout:
    """The layout without its subwoofers, if the room has none."""
    if dome.subwoofers or not layout.subwoofers:
        return layout
    return replace(layout, members=tuple(s for s in layout.members if s.role != "subwoofer"))


def routes_on(layout: Layout, dome: Layout) -> Routes:
    """Route each speaker to the nearest free real one. Raises CupolaError if there is none."""
    if uncalibrated(layout) == uncalibrated(dome):
        return {speaker.channel: speaker.channel for speaker in layout.wired}
    gains = dome.trims()[0]
    real = [s for s in dome.wired if s.role != "subwoofer" and gains[s.channel - 1]]
    wanted = [s for s in layout.wired if s.role != "subwoofer"]
    angles = degrees_between(_directions(wanted)[:, None], _directions(real))
    routes: Routes = {}
    for place in np.argsort(angles, axis=None, kind="stable"):
        row, column = divmod(int(place), len(real))
        is_free = wanted[row].channel not in routes and real[column].channel not in routes.values()
        if is_free and angles[row, column] <= FARTHEST_DEG + 1e-6:
            routes[wanted[row].channel] = real[column].channel
    if missing := [speaker for speaker in wanted if speaker.channel not in routes]:
        first, more = missing[0], len(missing) - 1
        raise CupolaError(
            f"{dome.name or 'The room'} has no speaker within {FARTHEST_DEG:g}° of azimuth "
            f"{wrapped(first.azimuth):.0f}°, elevation {first.elevation:.0f}°"
            f"{f', nor of {more} more' if more else ''}. Choose another layout, or use headphones"
        )
    for index, subwoofer in enumerate(layout.subwoofers):
        routes[subwoofer.channel] = dome.subwoofers[index % len(dome.subwoofers)].channel
    return routes


def virtual_room(layouts: Iterable[Layout]) -> Layout:
    """A layout with all the layouts' speakers, so that a switch changes only the feeds."""
    places = dict.fromkeys(_place(speaker) for layout in layouts for speaker in layout.wired)
    if len(places) > MAX_OUTPUTS:
        raise CupolaError(
            f"The systems have speakers in {len(places)} places, and a test may use {MAX_OUTPUTS}"
        )
    # Only direct outs play, but a layout needs one speaker that pans.
    members = (
        Speaker(number, *place, role="direct" if number > 1 else "main")
        for number, place in enumerate(places, 1)
    )
    return Layout(name="Virtual speakers", members=tuple(members))


def virtual_routes(layout: Layout, room: Layout) -> Routes:
    channels = {_place(speaker): speaker.channel for speaker in room.wired}
    return {speaker.channel: channels[_place(speaker)] for speaker in layout.wired}


def rewired(layout: Layout, routes: Routes, dome: Layout) -> Layout:
    """The room with its calibration, in which only the system's speakers take part in panning."""
    if uncalibrated(layout) == uncalibrated(dome):
        return dome
    used = {routes[speaker.channel] for speaker in layout.speakers}
    members = (
        s if s.role == "subwoofer" else replace(s, role="main" if s.channel in used else "direct")
        for s in dome.wired
    )
    matrix = layout.matrix and replace(
        layout.matrix, channels=tuple(routes.get(n, n) for n in layout.matrix.channels)
    )
    everything = (*members, *layout.with_role("imaginary"))
    return replace(dome, members=everything, matrix=matrix, estimated=layout.estimated)


def _place(speaker: Speaker) -> tuple[float, float]:
    return round(wrapped(speaker.azimuth), 2), round(speaker.elevation, 2)


def _directions(speakers: list[Speaker]) -> Floats:
    return to_vectors([s.azimuth for s in speakers], [s.elevation for s in speakers]).reshape(-1, 3)
