"""The engine's control thread, which prepares each state and hands it to the audio thread."""

import dataclasses
import time
from contextlib import suppress

from msgspec.structs import replace

from cupola.arrays import Samples, keep_freed_memory
from cupola.dsp.levels import to_gain
from cupola.dsp.zero_phase import FftGrid
from cupola.errors import CupolaError
from cupola.live.audio_io.devices import DeviceError, SilentClock, SoundCard, list_devices
from cupola.live.engine.audio_thread import AudioThread
from cupola.live.engine.calibration_noise import burst
from cupola.live.engine.monitoring import MonitorChain, MonitorDesign, design_monitoring
from cupola.live.engine.player import Player, RenderSnapshot
from cupola.live.engine.prelisten import prelisten_sound
from cupola.live.engine.read_ahead import SHORTEST_LOOP, DiskThread, PlayRange, ReadAheadBuffer
from cupola.live.messages import EngineState, Problem, Status
from cupola.live.meters import Meters
from cupola.render.mixer import Mixer
from cupola.render.output.optimiser import DecoderOptimiser
from cupola.render.output.output import Output, design_output
from cupola.render.playlist.arrangement import arrange, arrangement_key
from cupola.render.playlist.clip_reader import ClipReader, OpenFiles
from cupola.session.model import Track


class Engine:
    """Owns the device, the audio thread and the disk thread."""

    def __init__(self, state: EngineState, meters: Meters) -> None:
        keep_freed_memory()
        self._optimiser = DecoderOptimiser()
        state = self._state = self._playable(state)
        self._meters = meters
        self._design_problem: Problem | None = None
        self._device_problem: Problem | None = None
        self._mix_problem: Problem | None = None
        self._disk = DiskThread()
        self._disk.start()
        self._audio = self._open(state)
        self._files, self._prelisten_files = OpenFiles(self._rate), OpenFiles(self._rate)
        self._arrangement = arrange(state.session, self._rate)
        self._update_targets()
        self._start_snapshot(round(state.transport.position_s * self._rate))

    @property
    def status(self) -> Status:
        sink, player = self._audio.sink, self._audio.player
        return Status(
            devices=tuple(list_devices()),
            device=sink.device,
            rate=sink.rate,
            channels=player.monitoring.device_channels,
            latency_s=sink.queued_s + player.latency / sink.rate,
            problem=self._design_problem or self._mix_problem or self._device_problem,
            file_problems=(*self._arrangement.problems, *self._files.problems.values()),
            optimising=self._optimiser.is_busy,
            preparing_rooms=player.rooms.is_designing,
            room_problems=player.rooms.problems,
        )

    def apply(self, state: EngineState) -> None:
        """Bring the engine to this state. Repeat it now and then, to pick up a finished decoder."""
        state = self._playable(state)
        self._audio.player.rooms.sweep()
        if state != self._state:
            before, self._state = self._state, state
            self._change(before, state)
            self._audio.wake()

    def close(self) -> None:
        self._fade_out()
        self._audio.finish()
        self._prelisten(None)
        self._disk.retire(self._files)
        self._disk.finish()

    def _change(self, before: EngineState, state: EngineState) -> None:
        rate = self._rate
        resume = self._reconnect(before, state)
        reread = state.reload != before.reload or self._rate != rate
        if reread:
            self._disk.retire(self._files)
            self._files = OpenFiles(self._rate)
        rearranged = reread or arrangement_key(state.session) != arrangement_key(before.session)
        if rearranged:
            self._arrangement = arrange(state.session, self._rate)

        self._update_targets()
        if state.prelisten != before.prelisten:
            self._prelisten(state.prelisten[1] if state.prelisten else None)
        player = self._audio.player
        if state.transport.serial != before.transport.serial:
            self._start_snapshot(round(state.transport.position_s * self._rate))
        elif resume is not None:
            self._start_snapshot(round(resume * self._rate))
        elif (snapshot := player.target) is None:
            return
        elif rearranged or self._loop() != snapshot.buffer.play_range.loop:
            buffer, played = snapshot.buffer, player.played
            anchor = None if buffer.anchor is None else played
            self._start_snapshot(buffer.play_range.frame(buffer.elapsed(played)), anchor)
        elif state.session != before.session or player.output is not snapshot.mixer.output:
            with self._audio.editing():
                player.target = self._snapshot(snapshot.buffer)

    @property
    def _rate(self) -> int:
        return self._audio.sink.rate

    def _playable(self, state: EngineState) -> EngineState:
        return dataclasses.replace(state, session=self._optimiser.playable(state.session))

    def _reconnect(self, before: EngineState, state: EngineState) -> float | None:
        """Change the output or the device if need be. Returns the time at which sound stopped."""
        same_device = _device_choice(state) == _device_choice(before)
        if same_device and _output_choice(state) == _output_choice(before):
            return None
        had_problem = self._design_problem
        monitoring = self._design(state, self._rate)  # while the old one is still playing
        sink, player = self._audio.sink, self._audio.player
        is_usable = same_device and not (had_problem or self._design_problem)
        if is_usable and player.monitoring.can_glide_to(monitoring):
            player.switcher.target = MonitorChain(monitoring)
            player.meter_decoder = self._meter_decoder(monitoring.output, self._rate)
            return None
        # A JACK stream with ports to spare stays open, so the user's own connections survive.
        has_spare = sink.device is not None and sink.device.host == "JACK"
        needed = monitoring.device_channels
        resume = self._fade_out()
        fits = sink.channels == needed or (has_spare and sink.channels > needed)
        if is_usable and fits and not self._device_problem:
            self._audio.player = self._player(monitoring, sink.rate)
        else:
            self._audio.finish()
            self._audio = self._open(state)
        return resume

    def _open(self, state: EngineState) -> AudioThread:
        monitor, rate = state.monitor, state.session.sample_rate
        channels = self._design(state, rate).device_channels
        sink: SoundCard | SilentClock = SilentClock(rate)
        self._device_problem = None
        if not self._design_problem:
            try:
                sink = SoundCard(monitor.device, channels, rate, monitor.buffer_ms)
            except DeviceError as error:
                self._device_problem = error.problem
        player = self._player(self._design(state, sink.rate), sink.rate)
        audio = AudioThread(sink, player, self._meters, self._lose_device)
        audio.start()
        return audio

    def _design(self, state: EngineState, rate: int) -> MonitorDesign:
        """The monitoring, or if that fails, a stand-in that keeps the clock and meters running."""
        try:
            monitoring = design_monitoring(state.session, state.monitor, rate)
        except CupolaError as error:
            self._design_problem = Problem("design", str(error))
            return MonitorDesign(design_output(state.session, "ambix", rate))
        self._design_problem = None
        return monitoring

    def _player(self, monitoring: MonitorDesign, rate: int) -> Player:
        gain = float(to_gain(self._state.monitor.level_db))
        player = Player(monitoring, rate, self._meters, gain)
        player.meter_decoder = self._meter_decoder(monitoring.output, rate)
        return player

    def _meter_decoder(self, output: Output, rate: int) -> Samples | None:
        """A decoder that lights the speakers while headphones play."""
        if not output.speaker_processing:
            with suppress(CupolaError):  # the window reports a bad layout, which is only drawn here
                speakers = design_output(self._state.session, "speakers", rate).speaker_processing
                return speakers.matrix if speakers else None
        return None

    def _update_targets(self) -> None:
        """Pass on the settings that the player glides to by itself."""
        state, player = self._state, self._audio.player
        player.gain = float(to_gain(state.monitor.level_db))
        player.rooms.follow(state.session, state.reload)
        player.probe, player.watching = state.probe, state.watching
        player.noise.set_target(state.noise and burst(*state.noise, state.session, player.output))

    def _prelisten(self, track: Track | None) -> None:
        """Start or stop a prelisten. Its file is opened anew each time, and closed at the end."""
        player, files, sound = self._audio.player, OpenFiles(self._rate), None
        if track:
            with suppress(CupolaError):  # the mix has the same fault, and reports it
                session = self._state.session
                sound = prelisten_sound(track, session, player.output, files, self._rate)
        player.prelisten.target = sound
        self._disk.serve_prelisten(sound.buffer if sound else None)
        self._disk.retire(self._prelisten_files)
        self._prelisten_files = files

    def _fade_out(self) -> float | None:
        player = self._audio.player
        snapshot, player.target = player.target, None
        player.noise.set_target(None)
        player.prelisten.target = None
        player.rooms.is_fading_out = True
        while not player.is_quiet:
            time.sleep(0.002)
        if snapshot is None:
            return None
        return snapshot.buffer.play_range.frame(snapshot.buffer.elapsed(player.played)) / self._rate

    def _start_snapshot(self, frame: int, anchor: int | None = None) -> None:
        transport = self._state.transport
        if not transport.playing:
            self._audio.player.target = None
            self._disk.serve()
            return
        clips = ClipReader(self._arrangement, self._files)
        play_range, lookahead = PlayRange(frame, self._loop()), FftGrid(self._rate).lookahead
        buffer = ReadAheadBuffer(clips, play_range, transport.serial, anchor, lookahead)
        player = self._audio.player
        snapshot = player.snapshot
        self._disk.serve(buffer, snapshot.buffer if snapshot else None)
        player.target = self._snapshot(buffer)

    def _snapshot(self, buffer: ReadAheadBuffer) -> RenderSnapshot:
        player = self._audio.player
        mixer, session = self._mixer(player.output), self._state.session
        sends = {} if self._mix_problem else player.rooms.sends(session, self._arrangement)
        return RenderSnapshot(buffer, mixer, sends)

    def _mixer(self, output: Output) -> Mixer:
        """The mixer. A mix that is too large plays muted, until an edit makes it smaller."""
        session, self._mix_problem = self._state.session, None
        try:
            return Mixer(session, self._arrangement, output)
        except CupolaError as error:
            self._mix_problem = Problem("design", str(error))
            muted = tuple(replace(track, mute=True) for track in session.tracks)
            return Mixer(replace(session, tracks=muted), self._arrangement, output)

    def _loop(self) -> tuple[int, int] | None:
        """The loop range, or the whole session if it has none."""
        if not self._state.transport.looping:
            return None
        first, last = 0, self._arrangement.frames
        if loop := self._state.session.loop:
            first, last = (round(seconds * self._rate) for seconds in loop)
        return first, max(last, first + SHORTEST_LOOP)

    def _lose_device(self, problem: Problem) -> None:
        self._device_problem = problem


def _device_choice(state: EngineState) -> object:
    return state.monitor.device, state.monitor.buffer_ms, state.session.sample_rate


def _output_choice(state: EngineState) -> object:
    session = state.session
    monitor = replace(state.monitor, level_db=0.0)
    return monitor, session.order, session.layout, session.decoding, state.reload
