"""Playing a session with no window."""

import os
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from cupola.errors import CupolaError
from cupola.exporting.plan import overridden
from cupola.files.headphones.sofa import hrtf_warnings
from cupola.files.layouts.decoder_cache import decoder_for
from cupola.files.layouts.layout_file import load_layout
from cupola.files.settings import Monitor
from cupola.live.messages import Status
from cupola.live.playback import Playback
from cupola.progress import Progress
from cupola.render.playlist.arrangement import arrange
from cupola.render.reverb.rooms import heard_rooms
from cupola.session.model import Session
from cupola.spatial.decoders.decoding import Method
from cupola.spatial.layouts.layout import Layout

_BUFFER_MS = 80.0  # nobody is turning a control, so safety is worth more than response
_POLL_S = 0.01
_RING_OUT_S = 0.02


@dataclass(frozen=True, kw_only=True)
class PlayReport:
    """How playback went. `device` is None if there was none; `load` is a share of one core."""

    device: str | None
    sample_rate: int
    channels: int
    seconds: float
    dropouts: int
    load: float
    warnings: tuple[str, ...]


def play(
    session: Session,
    *,
    to: Literal["binaural", "speakers"] = "binaural",
    order: int | None = None,
    layout: str | os.PathLike[str] | Layout | None = None,
    decoder: Method | None = None,
    hrtf: str | os.PathLike[str] | None = None,
    virtual_speakers: bool = False,
    device: str | None = None,
    seconds: float | None = None,
    progress: Progress | None = None,
    warn: Callable[[str], None] | None = None,
) -> PlayReport:
    """Play from the start, for `seconds` or to the end. With no device at all, it runs silently.

    `warn` hears each of the report's warnings as it arises.
    """
    session = overridden(session, order, layout, decoder)
    if to not in ("binaural", "speakers"):
        raise CupolaError(f'Cannot play to "{to}". Choose binaural or speakers.')
    if seconds is None:
        arrangement = arrange(session, session.sample_rate)
        if not arrangement.frames:
            raise CupolaError(f"There is nothing to play: {arrangement.why_empty}")
        frames = arrangement.frames + heard_rooms(session, arrangement).tail
        seconds = frames / session.sample_rate + _RING_OUT_S
    hrtf_path = str(Path(hrtf).absolute()) if hrtf else None
    monitor = Monitor(
        target=to,
        device=device,
        buffer_ms=_BUFFER_MS,
        hrtf=hrtf_path,
        virtual_speakers=virtual_speakers,
    )
    if to == "speakers" or virtual_speakers:  # or the engine would begin on a stand-in
        decoder_for(load_layout(session.layout), session.order, session.decoding)
    warnings: list[str] = []
    with closing(Playback(session, monitor)) as playback:
        while (status := _healthy_status(playback)).preparing_rooms:
            time.sleep(_POLL_S)
        about_ears = hrtf_warnings(Path(hrtf)) if hrtf and to == "binaural" else ()
        playback.play()
        while playback.position_s < seconds:
            time.sleep(_POLL_S)
            status = _healthy_status(playback)
            if not playback.playing:
                raise CupolaError("The audio device went away while playing.")
            for warning in (*about_ears, *_warnings(status)):
                if warning not in warnings:
                    warnings.append(warning)
                    if warn:
                        warn(warning)
            if progress:
                progress(min(playback.position_s / seconds, 1.0))
        return PlayReport(
            device=status.device.label if status.device else None,
            sample_rate=status.rate,
            channels=status.channels,
            seconds=playback.position_s,
            dropouts=int(playback.meters.dropouts) + playback.restarts,
            load=float(playback.meters.load),
            warnings=tuple(warnings),
        )


def _healthy_status(playback: Playback) -> Status:
    playback.supervise()
    while (status := playback.status) is None:
        time.sleep(_POLL_S)
        playback.supervise()
    if status.problem and status.problem.kind != "no device":
        raise CupolaError(status.problem.message)
    return status


def _warnings(status: Status) -> list[str]:
    silent = [f"{status.problem.message} Playing silently, on a clock."] if status.problem else []
    problems = (*status.file_problems, *status.room_problems)
    return silent + [f"{problem}. It is left out." for problem in problems]
