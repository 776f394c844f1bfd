"""The loop that moves blocks from the player to the device."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from cupola.live.audio_io.devices import DeviceError, SilentClock, SoundCard
from cupola.live.engine.player import Player
from cupola.live.messages import Problem
from cupola.live.meters import Meters
from cupola.render.mixer import BLOCK

_AWAKE_S = 2.5  # of silence, in which the meters fall smoothly out of sight
_SPARE = 1 / 6  # the share of a full queue that may run out while an edit is waited for


class AudioThread(threading.Thread):
    """Plays blocks until `finish`. The `player` may be swapped while it is quiet."""

    def __init__(
        self,
        sink: SoundCard | SilentClock,
        player: Player,
        meters: Meters,
        on_failure: Callable[[Problem], None],
    ) -> None:
        super().__init__(name="audio", daemon=True)
        self.sink = sink
        self.player = player
        self._meters = meters
        self._on_failure = on_failure
        self._finishing = False
        self._woken, self._unedited = threading.Event(), threading.Event()
        self._unedited.set()

    @contextmanager
    def editing(self) -> Iterator[None]:
        """Hold a due block back a little, so that it gets the snapshot that is being built.

        That costs the block next to nothing, as the two would share the interpreter lock.
        """
        self._unedited.clear()
        try:
            yield
        finally:
            self._unedited.set()

    def wake(self) -> None:
        """End a rest. Call it after asking anything of the player."""
        self._woken.set()

    def finish(self) -> None:
        self._finishing = True
        self.wake()
        self.join()
        self.sink.close()

    def run(self) -> None:
        quiet_s = 0.0
        while not self._finishing:
            player, sink = self.player, self.sink
            if self._woken.is_set() or player.target or not player.is_quiet:
                self._woken.clear()
                quiet_s = 0.0
            try:
                if quiet_s < _AWAKE_S:
                    self._play_block(player, sink)
                    quiet_s += BLOCK / sink.rate
                else:
                    self._rest(player, sink)
            except DeviceError as error:
                self.sink = SilentClock(sink.rate)
                self._on_failure(error.problem)
            self._meters.blocks += 1

    def _play_block(self, player: Player, sink: SoundCard | SilentClock) -> None:
        meters = self._meters
        if not player.is_quiet and sink.wait_for_room():
            self._unedited.wait(min(sink.queued_s * _SPARE, BLOCK / sink.rate))
        began = time.perf_counter()
        missed = sink.dropouts + player.stalls
        sounding = not player.is_quiet
        block = player.next_block()
        load = (time.perf_counter() - began) * sink.rate / BLOCK
        meters.load += 0.02 * (load - meters.load)
        self._publish_position(player)
        sink.write(block)
        if sounding:
            meters.dropouts += sink.dropouts + player.stalls - missed

    def _rest(self, player: Player, sink: SoundCard | SilentClock) -> None:
        began = time.perf_counter()
        sink.rest(self._woken)
        player.rest(time.perf_counter() - began)

    def _publish_position(self, player: Player) -> None:
        """Publish the time that is being heard, which is behind the one being rendered."""
        if snapshot := player.snapshot:
            buffer, rate = snapshot.buffer, self.sink.rate
            behind = player.latency + round(self.sink.queued_s * rate)
            elapsed = buffer.elapsed(player.played) - behind
            heard = buffer.play_range.frame(elapsed if buffer.continues else max(elapsed, 0))
            self._meters.position_s[...] = max(heard, 0) / rate
            self._meters.serial[...] = buffer.serial
