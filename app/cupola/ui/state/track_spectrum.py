"""The selected track's spectrum, for an editor to draw behind its curve."""

import numpy as np
from PySide6.QtCore import QObject, Signal

from cupola.analysis.track_image import track_spectrum_db
from cupola.arrays import Floats, read_only
from cupola.dsp.spectrum import FLOOR_DB, band_levels_db
from cupola.session.model import Clip
from cupola.ui.state.document import Document
from cupola.ui.state.transport import Transport
from cupola.ui.tasks.latest import Latest

HERTZ = read_only(np.geomspace(20, 20_000, 240))

_FALL_DB_PER_FRAME = 1.2


class TrackSpectrum(QObject):
    """The selected track's levels in dB at `HERTZ`, worked out only when they are asked for."""

    changed = Signal()

    def __init__(self, document: Document, transport: Transport) -> None:
        super().__init__()
        self._document, self._transport = document, transport
        self._clips: tuple[Clip, ...] = ()
        self._long_term: Floats | None = None
        self._live: Floats = np.full(len(HERTZ), FLOOR_DB)
        self._live_at_s: float | None = None
        self._worker = Latest(self, reports_all=True)
        self._worker.succeeded.connect(self._store)
        document.selection_changed.connect(self._probe)

    def long_term(self) -> Floats | None:
        """The spectrum of all of its clips, before the equaliser, or None until `changed`."""
        track = self._document.track
        if track is None:
            return None
        if track.clips != self._clips:
            self._clips, self._long_term = track.clips, None
            rate = self._document.session.sample_rate
            self._worker.start(lambda _: track_spectrum_db(track, rate, HERTZ))
        return self._long_term

    def live(self) -> Floats | None:
        """The spectrum of what plays, after the equaliser and compressor. Ask on `metered`."""
        transport = self._transport
        if not (transport.playing and transport.status and transport.status.rate):
            return None
        if self._live_at_s != transport.position_s:
            self._live_at_s = transport.position_s
            now = band_levels_db(transport.meters.scope(), transport.status.rate, HERTZ)
            self._live = np.maximum(now, self._live - _FALL_DB_PER_FRAME)
        return self._live

    def close(self) -> None:
        self._worker.close()

    def _probe(self) -> None:
        selected = self._document.selected_tracks
        self._transport.playback.set_probe(selected[-1] if selected else None)
        self._live = np.full(len(HERTZ), FLOOR_DB)

    def _store(self, levels_db: Floats) -> None:
        self._long_term = levels_db
        self.changed.emit()
