"""Edits to a track's equaliser and compressor, and to the master."""

from msgspec.structs import replace

from cupola.session.model import Session, Track
from cupola.session.parts.processing import MAX_EQ_BANDS, Compressor, EqBand, Equaliser

HEADROOM_DB = -9.0
_STEMS = 4  # from so many files on, their sum at unity is likely to pass full scale


def add_band(eq: Equaliser, band: EqBand) -> Equaliser:
    """Add a band last, unless the equaliser is full."""
    return replace(eq, bands=(*eq.bands, band)) if len(eq.bands) < MAX_EQ_BANDS else eq


def set_band(eq: Equaliser, index: int, **values: object) -> Equaliser:
    bands = (replace(band, **values) if i == index else band for i, band in enumerate(eq.bands))
    return replace(eq, bands=tuple(bands))


def remove_band(eq: Equaliser, index: int) -> Equaliser:
    return replace(eq, bands=eq.bands[:index] + eq.bands[index + 1 :])


def switched(compressor: Compressor | None, on: bool) -> Compressor | None:
    """The compressor on or off. One that is switched off keeps its settings."""
    if compressor is None:
        return Compressor() if on else None
    return replace(compressor, bypass=not on)


def with_strip_of(track: Track, source: Track) -> Track:
    return replace(track, eq=source.eq, compressor=source.compressor)


def set_master(session: Session, **values: object) -> Session:
    return replace(session, master=replace(session.master, **values))


def with_headroom(session: Session) -> Session:
    """Turn the master down under a new set of stems, unless someone has set it already."""
    is_needed = len(session.tracks) >= _STEMS and not session.master.gain_db
    return set_master(session, gain_db=HEADROOM_DB) if is_needed else session
