"""Which of the device's channels each output of a layout is wired to."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from cupola.errors import CupolaError
from cupola.files.settings import Monitor
from cupola.spatial.layouts.layout import MAX_OUTPUTS, Layout
from cupola.ui.editors.speaker_wording import outputs


@dataclass(frozen=True)
class Patch:
    """The device channel of each output, or 0. `available` is the device's count, if known."""

    channels: Mapping[int, int]
    available: int | None = None

    @classmethod
    def of(cls, layout: Layout, monitor: Monitor, available: int | None = None) -> "Patch":
        own = monitor.patches.get(layout.name, {})
        return cls({s.channel: own.get(s.channel, s.channel) for s in layout.wired}, available)

    @property
    def offset(self) -> int | None:
        """What is added to every connected output, if that is the same for all."""
        offsets = {channel - output for output, channel in self.channels.items() if channel}
        return offsets.pop() if len(offsets) == 1 else None

    @cached_property
    def outputs_by_channel(self) -> dict[int, list[int]]:
        found: dict[int, list[int]] = {}
        for output, channel in self.channels.items():
            found.setdefault(channel, []).append(output)
        return found

    def shifted(self, offset: int) -> dict[int, int]:
        channels = {output: output + offset for output in self.channels}
        if not all(1 <= channel <= MAX_OUTPUTS for channel in channels.values()):
            raise CupolaError(f"That offset would leave the channels from 1 to {MAX_OUTPUTS}.")
        return channels

    def fault(self, output: int) -> str:
        channel = self.channels.get(output)
        if not channel:
            return "Not connected"
        if self._is_missing(channel):
            return "Not on device"
        return "Shared" if len(self.outputs_by_channel[channel]) > 1 else ""

    def warnings(self) -> list[str]:
        connected = {output: channel for output, channel in self.channels.items() if channel}
        missing = [output for output, channel in connected.items() if self._is_missing(channel)]
        clashing = [
            output for output, c in connected.items() if len(self.outputs_by_channel[c]) > 1
        ]
        found = (
            (missing, f"The device has {self.available} channels, and none for {{}}."),
            (clashing, "Summed on a shared channel: {}."),
            (self.outputs_by_channel.get(0), "Not connected: {}."),
        )
        return [sentence.format(outputs(some)) for some, sentence in found if some]

    def _is_missing(self, channel: int) -> bool:
        return self.available is not None and channel > self.available


def repatched(
    monitor: Monitor, name: str, channels: Mapping[int, int]
) -> dict[str, dict[int, int]]:
    """The monitor's patches, with these `channels` for the layout of that name."""
    others = {other: patch for other, patch in monitor.patches.items() if other != name}
    own = {output: channel for output, channel in channels.items() if channel != output}
    return {**others, name: own} if own else others
