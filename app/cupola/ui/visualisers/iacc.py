"""How alike the two ears are: over the last half minute, and now in each octave."""

from collections import deque

import numpy as np
import pyqtgraph as pg

from cupola.dsp.iacc import DIFFUSE, OCTAVES_HZ, Iacc
from cupola.ui import theme
from cupola.ui.state.studio import Studio
from cupola.ui.visualisers.view import EarsView
from cupola.ui.widgets.plots import Plot, pen

_HISTORY_S = 30
_REDRAW_S = 0.25  # each value is a mean over more than this
_MIDDLE = slice(OCTAVES_HZ.index(500), OCTAVES_HZ.index(2000) + 1)


class IaccView(EarsView):
    """The IACC tab. `history` has rows of seconds, the wideband value and the mid octaves' mean.

    It stands still while nothing plays, so that it can be read.
    """

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.latest: Iacc | None = None
        self.history: deque[tuple[float, float, float]] = deque(maxlen=int(_HISTORY_S / _REDRAW_S))
        self._seconds = 0.0
        self._shown: object = None
        ago = [(-s, f"−{s} s" if s else "now") for s in range(0, _HISTORY_S, 10)]
        over_time = self._plot(ago, -_HISTORY_S, 1.5)
        self._curves = [
            pg.PlotCurveItem(pen=pen(colour), connect="finite")
            for colour in (theme.TEXT, theme.ACCENT)
        ]
        for curve in self._curves:
            over_time.addItem(curve)
        names = [f"{hz / 1000:g}k" if hz >= 1000 else f"{hz:g}" for hz in OCTAVES_HZ]
        by_band = self._plot(list(enumerate(names)), -0.6, len(names) - 0.4)
        brushes = [theme.FAINT] * len(names)
        brushes[_MIDDLE] = [theme.ACCENT] * len(brushes[_MIDDLE])
        self._bars = pg.BarGraphItem(
            x=np.arange(len(names)), height=0, width=0.6, brushes=brushes, pen=pg.mkPen(None)
        )
        by_band.addItem(self._bars)
        self.setToolTip(
            "Interaural cross-correlation: 1 for one clear source, lower as the sound envelops.\n"
            "White is the whole signal, and blue the octaves from 500 Hz to 2 kHz.\n"
            f"Below the dashed line, at {DIFFUSE}, a sound field counts as diffuse."
        )

    def advance(self) -> None:
        ear_correlation, is_playing = self.analyser.ear_correlation, self.studio.transport.playing
        if ear_correlation is None:
            self.latest = None
        if ear_correlation or is_playing:
            self._seconds += self.analyser.elapsed_s
        if not self.history or self._seconds - self.history[-1][0] >= _REDRAW_S:
            self.latest = now = ear_correlation.iacc() if ear_correlation else None
            values = (now.whole, float(now.bands[_MIDDLE].mean())) if now else (np.nan, np.nan)
            self.history.append((self._seconds, *values))

    def refresh(self) -> None:
        now = self.latest if self.analyser.ear_correlation else None
        if now:
            _, whole, middle = self.history[-1]
            self.caption.say(
                f"IACC {whole:.2f}  ·  0.5–2 kHz {middle:.2f}  ·  {self.ears_caption()}"
            )
        else:
            self.caption.say(self.ears_caption())
        if self.history and self._shown != (shown := (self.history[-1][0], now)):
            self._shown = shown
            seconds, *lines = np.transpose(self.history)
            for curve, values in zip(self._curves, lines, strict=True):
                curve.setData(seconds - seconds[-1], values)
            self._bars.setOpts(height=now.bands if now else 0)

    def _plot(self, ticks: list[tuple[int, str]], first: float, last: float) -> Plot:
        plot = Plot()
        plot.setMinimumSize(160, 60)
        plot.setRange(xRange=(first, last), yRange=(-0.1, 1.12), padding=0)
        plot.getAxis("bottom").setTicks([ticks])
        plot.getAxis("left").setTicks([[(value, f"{value:g}") for value in (0, 0.5, 1)]])
        plot.getAxis("left").setWidth(28)
        diffuse = pg.InfiniteLine(DIFFUSE, 0, pen(theme.DIM, dashed=True))
        diffuse.setZValue(1)
        plot.addItem(diffuse)
        self.column.addWidget(plot, 1)
        return plot
