"""What the audio thread does for each block. It knows nothing of devices or of threads."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cupola.arrays import Samples
from cupola.dsp.levels import peaks, smooth_rise
from cupola.dsp.limiter import Limiter
from cupola.dsp.ramps import ramped
from cupola.dsp.zero_phase import FftGrid
from cupola.live.engine.calibration_noise import NoisePlayer
from cupola.live.engine.head_rotator import HeadRotator
from cupola.live.engine.monitoring import MonitorChain, MonitorDesign, MonitorSwitcher
from cupola.live.engine.prelisten import PrelistenPlayer
from cupola.live.engine.read_ahead import LONGEST_FADE, ReadAheadBuffer
from cupola.live.engine.rooms import LiveRoom, LiveRooms
from cupola.live.loudness import LoudnessTap
from cupola.live.meters import Meters, hold
from cupola.render.inserts.master import MasterDesign, MasterDynamics
from cupola.render.inserts.strips import Strips
from cupola.render.mixer import BLOCK, CONTROL_POINTS, Mixer
from cupola.render.output.output import Output
from cupola.render.reverb.room_sends import RoomSend
from cupola.session.parts.processing import Master

CEILING = 0.98
_JUMP_S = 0.005  # start, stop, seek and a lone edit: short, to keep an attack and to be prompt
_GLIDE_S = 0.011  # most of the time between mouse events, so that a drag is a line
_DRAG_S = 0.1  # an edit that follows another so soon is part of a drag
_LEVEL_S = 0.02

_Mixed = tuple[Samples, dict[LiveRoom, Samples]]
"""A block of the bus, and of what is sent to each room."""


@dataclass(frozen=True, eq=False)
class RenderSnapshot:
    """One version of the session, ready to play along a play range."""

    buffer: ReadAheadBuffer
    mixer: Mixer
    sends: Mapping[LiveRoom, RoomSend]


class Player:
    """Plays the `target` snapshot, or silence, and crossfades to it from the present one.

    That one crossfade is why nothing clicks: start, stop, seek and every edit are changes of
    snapshot. Other threads only assign to its public attributes, and to its parts' targets.
    """

    def __init__(self, monitoring: MonitorDesign, rate: int, meters: Meters, gain: float) -> None:
        output = monitoring.output
        self.switcher = MonitorSwitcher(MonitorChain(monitoring))
        self.noise = NoisePlayer(rate)
        self.prelisten = PrelistenPlayer(rate)
        self.rooms = LiveRooms(output.order, rate)
        self.watching = False
        self.target: RenderSnapshot | None = None
        self.gain = gain
        self.probe: int | None = None  # the track whose signal the window wants to see
        self.meter_decoder: Samples | None = None  # lights the speakers while on headphones
        self.snapshot: RenderSnapshot | None = None
        self.played = 0
        self.stalls = 0
        self._rate = rate
        self._lookahead = FftGrid(rate).lookahead
        self._meters = meters
        self._loudness = LoudnessTap(output, rate, meters)
        self._head = HeadRotator(BLOCK / rate)
        self._routing = monitoring.routing()
        self._strips: dict[ReadAheadBuffer, Strips] = {}
        self._master_design = self._no_dynamics = MasterDesign(Master(), rate)
        self._master = MasterDynamics(self._master_design, output)
        self._limiter = Limiter(monitoring.device_channels, rate, CEILING)
        self._gain = gain
        self._leaving: RenderSnapshot | None = None
        self._rises: list[Samples] = []
        self._ringing = 0
        self._drag_ends = 0
        jump, glide = (
            min(BLOCK * max(1, round(s * rate / BLOCK)), LONGEST_FADE) for s in (_JUMP_S, _GLIDE_S)
        )
        self._jump = smooth_rise(np.arange(jump) / jump).reshape(-1, BLOCK)
        self._glide = np.linspace(0, 1, glide, endpoint=False, dtype=np.float32).reshape(-1, BLOCK)

    @property
    def monitoring(self) -> MonitorDesign:
        return self.switcher.target.monitoring

    @property
    def output(self) -> Output:
        return self.monitoring.output

    @property
    def latency(self) -> int:
        return self.output.latency + self._limiter.latency

    @property
    def is_quiet(self) -> bool:
        return self._ringing <= 0 and not self._is_sounding

    def rest(self, seconds: float) -> None:
        """Let time pass while it is quiet, in place of asking for blocks."""
        self._meters.fall(seconds)
        self._head.jump_to(self._meters.head)

    @property
    def _is_sounding(self) -> bool:
        is_playing = self.snapshot is not None or bool(self._rises)
        return is_playing or self._has_extras or self.rooms.is_ringing

    @property
    def _has_extras(self) -> bool:
        return not (self.noise.is_quiet and self.prelisten.is_quiet)

    def next_block(self) -> Samples:
        """The next (channels, BLOCK) for the device."""
        self._meters.fall(BLOCK / self._rate)
        self._head.follow(self._meters.head)
        if self.is_quiet:
            self._gain = self.gain
            self.switcher.skip_to_target()
        if not self._rises:
            self._change_snapshot()
        if self.is_quiet:
            self._meters.rest()
            self._loudness.rest()
            return np.zeros((self.monitoring.device_channels, BLOCK), np.float32)
        tail = self.latency + self.switcher.present.monitoring.tail
        self._ringing = tail if self._is_sounding else self._ringing - BLOCK
        if self.snapshot is None and not self._rises and self._has_extras:
            self._master_design = self._no_dynamics  # or they would not be at their level
        bus, sent = self._bus()
        self.rooms.add(sent, self.output, bus, self._meters.rooms)
        self.noise.add_to(bus)
        self.prelisten.add_to(bus)
        decoded = self.switcher.process(bus, self._head.turn)
        mastered = self._master.process(decoded, bus[-1:], self._master_design)
        self._meter_bus(bus)
        hold(self._meters.mix, peaks(mastered.reshape(1, -1)))
        self._loudness.process(mastered, self.switcher.present.monitoring.output)
        if self._routing is not None:
            decoded = self._routing @ decoded
        block = self._limiter.process(self._at_monitor_level(decoded), self._master.upstream)
        hold(self._meters.outputs, peaks(block))
        np.fmax(self._meters.limiting_db, self._limiter.reduction_db, out=self._meters.limiting_db)
        return block

    def _change_snapshot(self) -> None:
        present, chosen = self.snapshot, self.target
        can_go_on = present is not None and present.buffer.is_ready(self.played)
        if chosen and not chosen.buffer.is_ready(self.played):
            chosen = present if can_go_on else None
            self.stalls += present is not None and not can_go_on
        if chosen is present:
            return
        was_quiet = self.is_quiet
        continues = present and chosen and chosen.buffer.anchor is not None
        if chosen and chosen.buffer.anchor is None:
            chosen.buffer.anchor = self.played
        is_dragged = continues and self.played < self._drag_ends
        self._drag_ends = self.played + round(_DRAG_S * self._rate)
        self._rises = list(self._glide if is_dragged else self._jump)
        self._leaving, self.snapshot = present, chosen
        self._strips = {present.buffer: self._strips[present.buffer]} if present else {}
        if chosen:
            self._master_design = chosen.mixer.master
        if chosen and was_quiet:  # it takes up the settings at once, as an export does
            self._master.retune(self._master_design)
        if chosen and chosen.buffer not in self._strips:
            strips = self._strips[chosen.buffer] = Strips(chosen.mixer.strips)
            window = strips.process(chosen.buffer.preroll(self.played), chosen.mixer.strips)
            if not present and not window[:, : -self._lookahead].any():
                self._rises = []  # nothing is cut into, so an attack at the very start is kept

    def _bus(self) -> _Mixed:
        if self.snapshot is None and not self._rises:
            return self._mixed(None, {})
        windows: dict[ReadAheadBuffer, Samples] = {}
        bus, sent = self._mixed(self.snapshot, windows)
        if self._rises:
            rise = self._rises.pop(0)
            old_bus, old_sent = self._mixed(self._leaving, windows)
            bus = bus * rise + old_bus * (1 - rise)
            for room in sent.keys() | old_sent.keys():
                sent[room] = rise * sent.get(room, 0) + (1 - rise) * old_sent.get(room, 0)
        self.played += BLOCK
        return bus, sent

    def _mixed(
        self, snapshot: RenderSnapshot | None, windows: dict[ReadAheadBuffer, Samples]
    ) -> _Mixed:
        """A snapshot's block. Two on one buffer share its strips, which follow the newer."""
        if snapshot is None:
            return np.zeros((self.output.bus_channels, BLOCK), np.float32), {}
        buffer, mixer = snapshot.buffer, snapshot.mixer
        if buffer not in windows:
            windows[buffer] = self._strips[buffer].process(buffer.block(self.played), mixer.strips)
        points = buffer.play_range.frames(buffer.elapsed(self.played) + CONTROL_POINTS)
        seconds = points / self._rate
        bus = mixer.process(windows[buffer], seconds)
        if snapshot is self.snapshot:
            self._meter_tracks(snapshot, windows[buffer])
        sent = {room: s.process(windows[buffer], seconds) for room, s in snapshot.sends.items()}
        return bus, sent

    def _meter_bus(self, bus: Samples) -> None:
        meters, master = self._meters, self._master
        meters.master_db[:] = master.compression_db, master.limiting_db
        gain = np.float32(1) if master.gains is None else master.gains[0, -1]
        speakers = self.switcher.present.decoder.speakers
        if speakers is None and (decoder := self.meter_decoder) is not None:
            speakers = decoder @ bus[self.output.ambisonic_rows]
        if speakers is not None:
            hold(meters.speakers, peaks(speakers) * gain)
        if self.watching:
            meters.extend_bus(bus[:-1] * gain, self.output.feeds)

    def _meter_tracks(self, snapshot: RenderSnapshot, window: Samples) -> None:
        hold(self._meters.tracks, snapshot.mixer.track_peaks(window))
        self._meters.show_compression(self._strips[snapshot.buffer].reduction_db)
        if (probe := self.probe) is not None:
            self._meters.extend_scope(snapshot.mixer.track_signal(window, probe))

    def _at_monitor_level(self, block: Samples) -> Samples:
        before, target = self._gain, self.gain
        if abs(target - before) < 1e-5:
            self._gain = target
            return block if target == 1 else block * np.float32(target)
        self._gain += (target - before) * min(1, BLOCK / (_LEVEL_S * self._rate))
        return block * ramped(np.array([before, self._gain], np.float32), BLOCK)
