"""How far back a render must begin to give what a render from the start would give."""

import math

from cupola.dsp.equaliser import Section
from cupola.files.audio.reader import seeks_exactly
from cupola.render.playlist.arrangement import Arrangement
from cupola.session.model import Session
from cupola.session.parts.processing import Compressor, is_flat, sections, working

_TIME_CONSTANTS = 20  # e⁻²⁰ is -174 dB
_OUTPUT_S = 3.0  # for the ears' filters, and a venue's delays, crossovers and near field
_LIMITER_S = 5.0  # in which it lets go of 200 dB


def preroll_frames(session: Session, arrangement: Arrangement, room_tail: int) -> float:
    """The preroll: the sum of the stages' memories, as each must forget before the next can.

    Gains, Doppler and the zero-phase filters have none. A lossy decoder may never forget.
    """
    rate, master = arrangement.rate, session.master
    if not all(map(seeks_exactly, {r.file for part in arrangement.parts for r in part.regions})):
        return math.inf
    strips = (
        (0 if is_flat(track.eq) else sum(map(_ringing_frames, sections(track.eq, rate))))
        + rate * _holding_s(track.compressor)
        for track in session.tracks
    )
    limiter_s = 0 if master.ceiling_db is None else _LIMITER_S
    ending_s = _OUTPUT_S + _holding_s(master.compressor) + limiter_s
    return max(strips, default=0) + room_tail + rate * ending_s


def _ringing_frames(section: Section) -> float:
    """How long a section rings, from a bound on its slower pole."""
    cutoff, damping = section.cutoff, section.damping
    return _TIME_CONSTANTS / (min(cutoff, 1 / cutoff) * min(damping / 2, 1 / damping))


def _holding_s(compressor: Compressor | None) -> float:
    on = working(compressor)
    return _TIME_CONSTANTS * (on.attack_ms + on.release_ms) / 1000 if on else 0.0
