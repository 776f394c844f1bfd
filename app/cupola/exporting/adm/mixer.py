"""Mixes the strips' signals to the channels of an ADM file: the mixer, short of its panners."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.dsp.levels import to_gain
from cupola.dsp.ramps import ramped
from cupola.dsp.zero_phase import FftGrid
from cupola.exporting.adm.paths import Aim, cartesian_channel, offset_aim, polar_path
from cupola.files.adm import common
from cupola.files.adm.common import SpeakerPosition
from cupola.files.adm.writing import AudioObject, ObjectChannel
from cupola.files.layouts.layout_file import load_layout
from cupola.render.mixer import track_trims
from cupola.render.output.output import Output
from cupola.render.playlist.arrangement import Arrangement, Part
from cupola.render.sources.allocentric import cube_directions
from cupola.render.sources.beds import BedPanner
from cupola.render.sources.direct_outs import LfeSends, is_direct, sends_to_lfe
from cupola.render.sources.listening_points import ListeningPointPanner
from cupola.render.sources.source_panner import SourcePanner
from cupola.session.automation.curves import Curves, with_value, without_lane
from cupola.session.edits import track_name
from cupola.session.model import Session, Track
from cupola.session.panning.listening_points import goes_through_points
from cupola.session.parts.imaging import own_axes, zone_gains
from cupola.spatial.ambisonics.harmonics import channel_count, order_of
from cupola.spatial.coordinates import local_axes, to_angles, to_vectors, wrapped

_FIRST_ORDER = Output("ambix", 1)
_REMARKS = {
    "muted": "Tracks that are not heard are left out",
    "spread": "Spread becomes extent, which a renderer does not decorrelate",
    "near": "The opening out within 0.5 m becomes an ADM distance under 1, of about the same width",
    "swung": "Panning by frequency becomes an object for each of its directions",
    "points": "A track that goes through listening points becomes a still object at each point, "
    "so its own place and movement are not in the file",
    "head_locked": "Head-locked tracks become objects in front, or at ±30°, that are marked "
    "headLocked. A renderer that ignores the mark plays them from there",
    "direct": "Direct outs become channels at their speakers' places, with no output numbers",
    "lfe": "LFE sends share one LFE channel, which a renderer drops on a layout with none",
    "turning": "A bed that turns becomes an object for each speaker",
    "order": "Sound fields are cut to the session's order",
}


@dataclass(frozen=True)
class _Stage:
    """Some ADM objects, each with its track. `signals(window, seconds)` gives their channels."""

    items: list[tuple[int, AudioObject]]
    signals: Callable[[Samples, Floats], Samples]


class AdmMixer:
    """Gives the channels of its `items`, which are in the order of the tracks."""

    def __init__(self, session: Session, arrangement: Arrangement, span: range) -> None:
        self._session, self._span, self._grid = session, span, FftGrid(arrangement.rate)
        self._trims = track_trims(session)
        self._remarked: dict[str, dict[str, None]] = {}
        tracks, placed, staged, self._stages = session.tracks, [], [], []
        heard = [part for part in arrangement.parts if self._trims[part.track]]
        for part in arrangement.parts:
            if not self._trims[part.track]:
                self._remark("muted", part)
            elif part.bed:
                stage = self._field if part.bed.is_ambisonic else self._channel_bed
                self._stages.append(stage(part))
                if part.bed.head_locked:
                    pair = Part(part.track, part.rows.stop - 2, 2)
                    self._stages.append(self._head_locked(pair, " head-locked"))
            elif is_direct(tracks[part.track], session):
                self._stages.append(self._pinned(part))
            elif goes_through_points(tracks[part.track], session):
                staged.append(part)
            else:
                placed.append(part)
        if staged:
            self._stages.append(self._through_points(staged))
        if placed:
            self._stages.append(self._objects(placed))
        if sending := [part for part in heard if sends_to_lfe(tracks[part.track])]:
            self._stages.append(self._lfe(sending))
        listed = [entry for stage in self._stages for entry in stage.items]
        self.items = [item for _, item in sorted(listed, key=lambda entry: entry[0])]
        owners = [track for track, item in listed for _ in item.channels]
        self._rows = np.argsort(owners, kind="stable")

    @property
    def remarks(self) -> list[str]:
        """What is approximated or lost, and of which tracks."""
        return [
            f"{_REMARKS[what]}: {common.some(names)}." for what, names in self._remarked.items()
        ]

    def process(self, window: Samples, seconds: Floats) -> Samples:
        return np.concatenate([stage.signals(window, seconds) for stage in self._stages])[
            self._rows
        ]

    def _objects(self, parts: list[Part]) -> _Stage:
        """Placed tracks as objects. Spread sums to its channel; spectral pans stay apart."""
        tracks = [self._session.tracks[part.track] for part in parts]
        points = [with_value(without_lane(track, "spread", 0), "spread", 0) for track in tracks]
        sources = SourcePanner(parts, points, self._trims_of(parts), _FIRST_ORDER, self._grid)
        virtual = sources.virtual_sources
        keys = np.array([virtual.owners, virtual.sides, virtual.offsets_deg])
        firsts = np.flatnonzero(np.diff(keys, prepend=np.inf).any(axis=0))
        owners, items = virtual.owners[firsts], []
        for owner in dict.fromkeys(owners.tolist()):
            own = firsts[owners == owner]
            sides, offsets = virtual.sides[own].tolist(), virtual.offsets_deg[own].tolist()
            item = self._object(parts[owner], sides, offsets)
            items.append((parts[owner].track, item))

        def signals(window: Samples, seconds: Floats) -> Samples:
            sources.move_to(seconds)
            summed = virtual.signals(window, seconds)
            if len(firsts) < len(summed):
                summed = np.add.reduceat(summed, firsts)
            return summed * ramped(sources.levels.T[owners].astype(np.float32), summed.shape[1])

        return _Stage(items, signals)

    def _object(self, part: Part, sides: list[float], offsets: list[float]) -> AudioObject:
        track, channels = self._session.tracks[part.track], []
        for side, offset in zip(sides, offsets, strict=True):
            name = self._name(part) + (" L" if side > 0 else " R" if side else "")
            name = f"{name} {offset:+.0f}°" if any(offsets) else name
            channels.append(self._object_channel(name, track, offset_aim(side, offset)))
        is_polar = not channels[0].settings
        for what, applies in {
            "spread": is_polar and channels[0].path[:, 4].any(),
            "near": is_polar and channels[0].path[:, 3].min() < 1,
            "swung": any(offsets),
        }.items():
            if applies:
                self._remark(what, part)
        return self._item(part, channels)

    def _object_channel(
        self, name: str, track: Track, aim: Aim, opens: bool = True
    ) -> ObjectChannel:
        if track.panner == "allocentric":
            return cartesian_channel(name, track, aim, self._span, self._grid.rate, opens)
        return ObjectChannel(name, polar_path(track, aim, self._span, self._grid.rate, opens))

    def _through_points(self, parts: list[Part]) -> _Stage:
        points, items = self._session.listening_points, []
        paths = [np.array([[0.0, wrapped(p.azimuth), p.elevation, 1, 0]]) for p in points]
        for part in parts:
            self._remark("points", part)
            name = self._name(part)
            channels = [ObjectChannel(f"{name} point {n}", path) for n, path in enumerate(paths, 1)]
            items.append((part.track, self._item(part, channels)))
        trims = self._trims_of(parts)
        heard = ListeningPointPanner(parts, self._session, trims, _FIRST_ORDER, self._grid)
        return _Stage(items, heard.signals)

    def _pinned(self, part: Part) -> _Stage:
        track = self._session.tracks[part.track]
        if track.panner == "head_locked":
            return self._head_locked(part)
        self._remark("direct", part)
        layout = load_layout(self._session.layout)
        numbers = track.output, track.output + bool(layout.on_output(track.output + 1))
        speakers = map(layout.on_output, numbers[: part.channels])
        item = self._item(part, [common.speaker_position(each) for each in speakers if each])
        return _Stage([(part.track, item)], self._faded(part))

    def _head_locked(self, part: Part, suffix: str = "") -> _Stage:
        self._remark("head_locked", part)
        name = self._name(part) + suffix
        sides = {" L": 30, " R": -30} if part.channels == 2 else {"": 0}
        paths = {side: np.array([[0.0, azimuth, 0, 1, 0]]) for side, azimuth in sides.items()}
        item = AudioObject(name, [ObjectChannel(name + side, paths[side], True) for side in paths])
        return _Stage([(part.track, item)], self._faded(part))

    def _field(self, part: Part) -> _Stage:
        track, highest = self._session.tracks[part.track], self._session.order
        assert part.bed
        own = order_of(len(part.bed.to_ambix(part.channels))) or 1
        if own > highest:
            self._remark("order", part)
        # Zones sharpen a field.
        order = highest if track.bed.zones else min(own, highest)
        output = Output("ambix", order, head_locked=True)  # which keeps a pair out of the field
        bed = BedPanner(part, track, self._trims[part.track], output, self._grid)
        item = self._item(part, range(channel_count(output.order)))
        return _Stage([(part.track, item)], self._on_a_bus(bed, output, output.ambisonic_rows))

    def _channel_bed(self, part: Part) -> _Stage:
        assert part.bed
        track = self._session.tracks[part.track]
        wired = {row: speaker for row, speaker in enumerate(part.bed.speakers) if speaker}
        # A lone LFE channel is a bed whose other channels are silent.
        sounding = [
            (speaker.channel, row)
            for row, speaker in wired.items()
            if any(not region.channels or region.channels[row] for region in part.regions)
        ]
        outputs, rows = np.transpose(sorted(sounding) or [(1, min(wired))]).tolist()
        positions = [common.speaker_position(wired[row]) for row in rows]
        angles = np.transpose([position[:2] for position in positions])
        directions = to_vectors(*angles) @ own_axes(track.bed)
        ways, name = directions, self._name(part)
        if in_room := track.panner == "allocentric":
            ways = cube_directions(part.bed.speakers)[rows] @ own_axes(track.bed)
        is_lfe = np.array([position.is_lfe for position in positions])
        channels = [
            self._object_channel(f"{name} {output}", track, partial(_turned, way), opens=False)
            for output, way in zip(outputs, ways, strict=True)
        ]
        order = np.arange(len(positions))
        if all(len(channel.path) == 1 for channel in channels) or is_lfe.all():
            places = [
                position if position.is_lfe else _first_position(channel)
                for position, channel in zip(positions, channels, strict=True)
            ]
            numbers = [list(map(common.speaker_number, each)) for each in (places, positions)]
            is_whole = len(positions) == part.channels and numbers[0] == numbers[1] and not in_room
            items = [self._item(part, places, part.bed.name if is_whole else "")]
        else:
            self._remark("turning", part)
            order = np.argsort(is_lfe, kind="stable")
            items = [self._item(part, [channels[i] for i in np.flatnonzero(~is_lfe)])]
            if is_lfe.any():
                items.append(AudioObject(f"{name} LFE", [common.LFE] * is_lfe.sum()))
        faded, front = self._faded(part), Curves([track], ("azimuth", "elevation"))

        def signals(window: Samples, seconds: Floats) -> Samples:
            block: Samples = faded(window, seconds)[rows]
            if track.bed.zones:
                turned = directions @ local_axes(*front.at(seconds)[..., 0])
                shades = np.where(is_lfe, 1, zone_gains(track.bed.zones, turned))
                block *= ramped(shades.T.astype(np.float32), block.shape[1])
            return block[order]

        return _Stage([(part.track, item) for item in items], signals)

    def _lfe(self, parts: list[Part]) -> _Stage:
        for part in parts:
            self._remark("lfe", part)
        sends = LfeSends(parts, self._session, self._trims_of(parts), _FIRST_ORDER, self._grid)
        last = len(self._session.tracks), AudioObject("LFE sends", [common.LFE])
        return _Stage([last], self._on_a_bus(sends, _FIRST_ORDER, slice(0, 1)))

    def _on_a_bus(
        self, stage: BedPanner | LfeSends, output: Output, rows: slice
    ) -> Callable[[Samples, Floats], Samples]:
        def signals(window: Samples, seconds: Floats) -> Samples:
            frames = window.shape[1] - 2 * self._grid.lookahead
            bus = np.zeros((output.bus_channels, frames), np.float32)
            stage.mix(window, seconds, bus)
            return bus[rows]

        return signals

    def _faded(self, part: Part) -> Callable[[Samples, Floats], Samples]:
        fader = Curves([self._session.tracks[part.track]], ("gain_db",))
        reach = self._grid.lookahead

        def signals(window: Samples, seconds: Floats) -> Samples:
            block = window[part.rows, reach:-reach]
            levels = to_gain(fader.at(seconds)[0]) * self._trims[part.track]
            return block * ramped(levels.T.astype(np.float32), block.shape[1])

        return signals

    def _item(
        self,
        part: Part,
        channels: Sequence[ObjectChannel] | Sequence[SpeakerPosition] | range,
        preset: str = "",
    ) -> AudioObject:
        is_ambisonic = self._session.tracks[part.track].panner == "ambisonic"
        return AudioObject(self._name(part), channels, preset, is_ambisonic)

    def _trims_of(self, parts: list[Part]) -> Floats:
        return self._trims[[part.track for part in parts]]

    def _name(self, part: Part) -> str:
        return track_name(self._session.tracks[part.track], part.track)

    def _remark(self, what: str, part: Part) -> None:
        self._remarked.setdefault(what, {})[f"“{self._name(part)}”"] = None


def _first_position(channel: ObjectChannel) -> SpeakerPosition:
    place = channel.path[0, 1:4]
    if channel.settings:
        return common.cube_position(place)
    return SpeakerPosition(*place[:2].round(4).tolist())


def _turned(way: Floats, azimuth: Floats, elevation: Floats, _: Floats) -> tuple[Floats, Floats]:
    return to_angles(way @ local_axes(azimuth, elevation))
