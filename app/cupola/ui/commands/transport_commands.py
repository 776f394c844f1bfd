"""The Transport menu, and the automation modes."""

from collections.abc import Sequence
from functools import partial

from cupola.ui.feature import Command, Offer
from cupola.ui.state import audition
from cupola.ui.state.parameters import MODES
from cupola.ui.state.studio import Studio
from cupola.ui.timeline.viewport import Viewport


class TransportCommands:
    """Plays, moves the playhead and switches what is heard. A skip is a label of the ruler."""

    def __init__(self, studio: Studio, viewport: Viewport) -> None:
        self._studio, self._viewport = studio, viewport

    def offer(self) -> Offer:
        studio = self._studio
        transport, parameters = studio.transport, studio.parameters

        def has_media() -> bool:
            return studio.document.has_media

        menus: dict[str, Sequence[Command | None]] = {
            "Transport": [
                Command("play", "Play or Stop", transport.play_or_stop, "Space", "play", has_media),
                Command(
                    "pause", "Pause or Resume", transport.toggle, "Ctrl+Space", "pause", has_media
                ),
                Command(
                    "loop",
                    "Loop",
                    lambda: transport.set_looping(not transport.looping),
                    "R L",
                    "repeat",
                    checked=lambda: transport.looping,
                ),
                None,
                Command(
                    "start", "Go to Start", partial(transport.seek, 0.0), "Home W", "skip-previous"
                ),
                Command("end", "Go to End", lambda: transport.seek(transport.end_s), "End"),
                Command("back", "Skip Back", partial(self._skip, -1), "Left"),
                Command("forward", "Skip Forward", partial(self._skip, 1), "Right"),
                None,
                Command(
                    "monitor", "Switch Headphones and Speakers", self._switch_monitor, "Ctrl+H"
                ),
                Command(
                    "audition",
                    "Switch Before and After",
                    studio.audition.toggle,
                    audition.KEY,
                    enabled=lambda: studio.audition.proposal,
                ),
            ],
            "Automation": [
                Command(
                    mode,
                    text,
                    partial(parameters.set_mode, mode),
                    keys,
                    checked=partial(lambda own: parameters.mode == own, mode),
                )
                for (mode, text), keys in zip(MODES, ("Alt+R", "Alt+T", "Alt+L"), strict=True)
            ],
        }
        signals = transport.state_changed, studio.audition.changed, parameters.mode_changed
        return Offer("Transport", menus, signals=signals)

    def _skip(self, labels: int) -> None:
        transport = self._studio.transport
        transport.seek(transport.position_s + labels * self._viewport.grid.label_s)

    def _switch_monitor(self) -> None:
        preferences = self._studio.preferences
        on_speakers = preferences.monitor.target == "speakers"
        preferences.set_monitor(target="binaural" if on_speakers else "speakers")
