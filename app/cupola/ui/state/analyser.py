"""Reads the bus that the engine shares, and works out what the views in sight have asked for."""

import math
import time
from collections.abc import Collection
from pathlib import Path
from typing import Literal, get_args

import numpy as np
from PySide6.QtCore import QObject, Signal

from cupola.analysis.ear_signals import Ears
from cupola.analysis.gerzon_vectors import GerzonVectors, SourceVectors, moments
from cupola.arrays import Floats, Samples
from cupola.dsp.stereo import CorrelationMeter
from cupola.errors import CupolaError
from cupola.live.pose import head_axes
from cupola.render.output.output import Output, design_output, speaker_encoder
from cupola.spatial.ambisonics.energy_map import covariance, energy_map_db
from cupola.spatial.ambisonics.harmonics import channel_count
from cupola.ui.state.decoders import Decoders
from cupola.ui.state.head import Head
from cupola.ui.state.markers import MarkerCache
from cupola.ui.state.preferences import Preferences
from cupola.ui.state.transport import Transport
from cupola.ui.state.visualiser_options import VisualiserOptions
from cupola.ui.tasks.latest import Latest

Need = Literal["energy", "vectors", "ears"]

_FRAME_S = 1 / 30
_QUIETEST_TOP_DB = -70.0  # a fade must not be scaled up for ever
_FEW_VIEWS = 3
_SILENCE = 1e-6


class Analyser(QObject):
    """Measures the live mix for the visualisers.

    While no view wants anything, the engine shares nothing and nothing is worked out.
    `energy_db`, `mix` and `ears` are None in silence. `measured` comes `elapsed_s` after the last:
    on every other frame of the transport, or on every third if many views are open.
    """

    measured = Signal()

    def __init__(
        self,
        transport: Transport,
        preferences: Preferences,
        decoders: Decoders,
        marker_cache: MarkerCache,
        head: Head,
    ) -> None:
        super().__init__()
        self.options = VisualiserOptions(preferences)
        self.energy_db: Floats | None = None
        self.mix: GerzonVectors | None = None
        self.ears: Samples | None = None
        self.ear_correlation: CorrelationMeter | None = None
        self.elapsed_s = _FRAME_S
        self.ears_problem = ""
        self._transport, self._preferences = transport, preferences
        self._decoders, self._marker_cache, self._head = decoders, marker_cache, head
        self._needs_by_view: dict[object, Collection[Need]] = {}
        self._needs: set[Need] = set()
        self._means: dict[Need, Floats] = {}
        self.is_skipping = False
        self._frames = 0
        self._measured_at_s = 0.0
        self._ears_key: object = None
        self._ear_filters: Ears | None = None
        self._designer = Latest(self)
        self._designer.succeeded.connect(self._store_ears)
        self._designer.failed.connect(self._fail_ears)
        self._batch: tuple[object, SourceVectors | None] = None, None
        self._latest: tuple[object, dict[int, GerzonVectors]] = None, {}
        transport.metered.connect(self._frame)

    @property
    def is_on_speakers(self) -> bool:
        """Whether speakers are monitored, real or virtual."""
        monitor = self._preferences.monitor
        return monitor.target == "speakers" or monitor.virtual_speakers

    @property
    def is_designing_ears(self) -> bool:
        return self._designer.is_busy

    def want(self, view: object, needs: Collection[Need]) -> None:
        """Set all that this view needs from now on."""
        self._needs_by_view[view] = needs
        self._needs = {need for needs in self._needs_by_view.values() for need in needs}
        self._transport.playback.set_watching(bool(self._needs))
        self._forget(set(get_args(Need)) - self._needs)

    def relative_db(self) -> Floats | None:
        """The energy map, down from its loudest direction."""
        if self.energy_db is None:
            return None
        return self.energy_db - max(float(self.energy_db.max()), _QUIETEST_TOP_DB)

    def sources(self) -> dict[int, GerzonVectors]:
        """Each source's rE and rV at the playhead, by track. They need no signal, nor `want`."""
        markers, output = self._marker_cache.markers, self._speakers()
        now = self._transport.position_s
        if self._batch[0] != (markers, output):
            placed = {
                index: (track, 1 + (index in markers.stereo))
                for index, track in enumerate(markers.session.tracks)
                if markers.kinds[index] == "source"
            }
            rate, points = markers.session.sample_rate, markers.session.listening_points
            batch = SourceVectors(placed, output, rate, points) if placed and output else None
            self._batch = (markers, output), batch
        if self._latest[0] != (key := (batch := self._batch[1], now)):
            found = batch and batch.at(now)
            rows = enumerate(batch.tracks if batch else ())
            self._latest = key, {track: found[row] for row, track in rows if found}
        return self._latest[1]

    def close(self) -> None:
        self._designer.close()

    def _frame(self) -> None:
        self._frames += 1
        stride = 2 if sum(map(bool, self._needs_by_view.values())) <= _FEW_VIEWS else 3
        self.is_skipping = self._transport.playing and self._frames % stride > 0
        if self.is_skipping or not self._needs:
            return
        before, self._measured_at_s = self._measured_at_s, time.monotonic()
        self.elapsed_s = min(max(self._measured_at_s - before, _FRAME_S), 0.25)
        bus = self._transport.meters.bus()
        if bus is None or not _SILENCE < np.abs(np.vstack([bus[0][:1], bus[1]])).max() < np.inf:
            self._forget(self._needs)
        elif self._fits(*bus):
            self._measure(*bus)
        self.measured.emit()

    def _fits(self, field: Samples, feeds: Samples) -> bool:
        """Whether the bus has caught up with the last change of order, layout or monitor."""
        markers = self._marker_cache.markers
        outputs = (markers.layout.outputs if markers.layout else 0) if self.is_on_speakers else 2
        return len(field) == channel_count(markers.session.order) and len(feeds) in (0, outputs)

    def _measure(self, field: Samples, feeds: Samples) -> None:
        markers = self._marker_cache.markers
        # On headphones the feeds are head-locked, and so have no direction.
        direct = feeds if self.is_on_speakers and feeds.any() else None
        if "energy" in self._needs:
            whole = field
            if direct is not None and markers.layout:
                whole = field + speaker_encoder(markers.layout, markers.session.order) @ direct
            mean = self._smoothed("energy", covariance(whole))
            self.energy_db = energy_map_db(mean.astype(np.float32))
        if "vectors" in self._needs:
            sums = moments(output, field, direct) if (output := self._speakers()) else None
            self.mix = (
                None if sums is None else GerzonVectors.of(self._smoothed("vectors", sums.sum(0)))
            )
        if "ears" in self._needs and (ears := self._ears()) and len(feeds) == ears.output.feeds:
            self.ears = ears.hear(field, feeds, head_axes(*self._head.angles))
            self.ear_correlation = self.ear_correlation or CorrelationMeter(self._rate)
            self.ear_correlation.add(self.ears)

    def _smoothed(self, need: Need, latest: Floats) -> Floats:
        mean, seconds = self._means.get(need), self.options.saved.smoothing_s
        if mean is not None and mean.shape == latest.shape and seconds:
            latest = latest + (mean - latest) * math.exp(-self.elapsed_s / seconds)
        self._means[need] = latest
        return latest

    def _forget(self, needs: Collection[Need]) -> None:
        for need in needs:
            self._means.pop(need, None)
        if "energy" in needs:
            self.energy_db = None
        if "vectors" in needs:
            self.mix = None
        if "ears" in needs:
            self.ears = self.ear_correlation = None

    @property
    def _rate(self) -> int:
        status = self._transport.status
        return (status and status.rate) or self._marker_cache.markers.session.sample_rate

    def _speakers(self) -> Output | None:
        """The speaker output, or None for a bad layout or decoder, which is reported elsewhere."""
        session = self._decoders.session()
        try:
            return design_output(session, "speakers", session.sample_rate)
        except CupolaError:
            return None

    def _ears(self) -> Ears | None:
        """The binaural renderer, or None until its filters are designed."""
        session, hrtf = self._decoders.session(), self._preferences.monitor.hrtf
        rate, virtual = self._rate, self.is_on_speakers
        venue = virtual and (self._marker_cache.markers.layout, session.decoding)
        key = session.order, hrtf, rate, venue
        if key != self._ears_key:
            self._forget(["ears"])
            self._ears_key, self._ear_filters, self.ears_problem = key, None, ""
            file = Path(hrtf) if hrtf else None
            self._designer.start(
                lambda _: Ears(design_output(session, "binaural", rate, file, virtual))
            )
        return self._ear_filters

    def _store_ears(self, ears: Ears) -> None:
        self._ear_filters = ears

    def _fail_ears(self, cause: str) -> None:
        self.ears_problem = cause
