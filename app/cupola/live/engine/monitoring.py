"""Monitoring: the path from the bus to the device's channels."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cupola.arrays import Samples
from cupola.dsp.convolution import MatrixConvolver
from cupola.dsp.levels import smooth_rise
from cupola.files.headphones.headphone_eq import read_headphone_eq
from cupola.files.settings import Monitor
from cupola.render.mixer import BLOCK
from cupola.render.output.output import Output, OutputStage, Turn, design_output
from cupola.session.model import Session

_FADE_BLOCKS = 4
_RISES = smooth_rise(np.arange(_FADE_BLOCKS * BLOCK) / (_FADE_BLOCKS * BLOCK)).reshape(-1, BLOCK)


@dataclass(frozen=True, eq=False)
class MonitorDesign:
    """An output, the headphones' equaliser (2, taps), and each channel's place on the device."""

    output: Output
    equaliser: Samples | None = None
    patch: tuple[int, ...] = ()

    @property
    def device_channels(self) -> int:
        return max((1, *self.patch)) if self.patch else self.output.channels

    @property
    def tail(self) -> int:
        return self.output.tail + (0 if self.equaliser is None else self.equaliser.shape[1])

    def routing(self) -> Samples | None:
        """The matrix (device channels, channels), unless they are one to one."""
        if self.patch in ((), tuple(range(1, self.output.channels + 1))):
            return None
        return np.equal.outer(np.arange(self.device_channels) + 1, self.patch).astype(np.float32)

    def can_glide_to(self, other: "MonitorDesign") -> bool:
        """Whether the two take the same bus and give the same channels, just as late."""
        ours, theirs = (
            (m.output.order, m.output.feeds, m.output.channels, m.output.latency, m.patch)
            for m in (self, other)
        )
        return ours == theirs and self.output.target == other.output.target


def design_monitoring(session: Session, monitor: Monitor, rate: int) -> MonitorDesign:
    hrtf = Path(monitor.hrtf) if monitor.hrtf else None
    output = design_output(session, monitor.target, rate, hrtf, monitor.virtual_speakers)
    if monitor.target == "speakers":
        assert output.layout
        own = monitor.patches.get(output.layout.name, {})
        wired = {speaker.channel for speaker in output.layout.wired}
        numbers = range(1, output.channels + 1)
        patch = (own.get(n, n) if n in wired or not own else 0 for n in numbers)
        return MonitorDesign(output, patch=tuple(patch))
    equaliser = None
    if monitor.headphone_eq:
        file = Path(monitor.headphone_eq)
        equaliser = read_headphone_eq(file, rate, monitor.headphone_eq_inverse)
    return MonitorDesign(output, equaliser, monitor.headphone_channels)


class MonitorChain:
    """Runs a `MonitorDesign`: the output stage, and then the headphones' equaliser."""

    def __init__(self, monitoring: MonitorDesign) -> None:
        self.monitoring = monitoring
        self.decoder = OutputStage(monitoring.output, BLOCK)
        taps = monitoring.equaliser
        both = None if taps is None else np.eye(2, dtype=np.float32)[..., None] * taps
        self._equaliser = None if both is None else MatrixConvolver(both, BLOCK)

    def process(self, bus: Samples, turn: Turn) -> Samples:
        decoded = self.decoder.process(bus, turn)
        return self._equaliser.process(decoded) if self._equaliser else decoded


class MonitorSwitcher:
    """Plays the `target` chain.

    A new one first runs unheard until its delays and filters are full, and is then faded to.
    """

    def __init__(self, chain: MonitorChain) -> None:
        self.target = self.present = chain
        self._coming: MonitorChain | None = None
        self._blocks = 0

    def skip_to_target(self) -> None:
        """Switch at once, as there is nothing to fade in silence."""
        self.present, self._coming = self.target, None

    def process(self, bus: Samples, turn: Turn) -> Samples:
        if self._coming is None and (target := self.target) is not self.present:
            self._coming = target
            self._blocks = -(target.monitoring.tail + target.monitoring.output.latency) // BLOCK
        block = self.present.process(bus, turn)
        if self._coming:
            coming = self._coming.process(bus, turn)
            if self._blocks >= 0:
                block = block + (coming - block) * _RISES[self._blocks]
            self._blocks += 1
            if self._blocks == _FADE_BLOCKS:
                self.present, self._coming = self._coming, None
        return block
