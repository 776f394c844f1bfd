"""Power's diffuse-field simulation, by octave."""

import numpy as np
import pyqtgraph as pg

from cupola.analysis.decoder_evaluation import Envelopment
from cupola.dsp.iacc import DIFFUSE, NOTICEABLE, OCTAVES_HZ
from cupola.ui import theme
from cupola.ui.widgets.plots import Plot, pen

_NAMES = ["Unfiltered", *(f"{hz:g} Hz" if hz < 1000 else f"{hz / 1000:g} kHz" for hz in OCTAVES_HZ)]
_PLACES = np.array([-0.4, *range(1, len(_NAMES))])
_BAR = 0.5


class IaccPlot(Plot):
    """A bar of IACC for each band. A wider one behind it spans what sounds fully diffuse."""

    def __init__(self) -> None:
        super().__init__(left="IACC")
        self.setMinimumSize(200, 90)
        self.setRange(xRange=(-1, len(_NAMES) - 0.4), yRange=(0, 1.12), padding=0)
        self.getAxis("bottom").setTicks([list(zip(_PLACES, _NAMES, strict=True))])
        self.getAxis("bottom").setGrid(False)
        self.getAxis("left").setTicks([[(n / 4, f"{n / 4:g}") for n in range(5)]])
        no_pen, flat = pg.mkPen(None), np.zeros(len(_PLACES))
        self._margins, self.bars = (
            pg.BarGraphItem(x=_PLACES, y0=flat, height=flat, width=width, brush=colour, pen=no_pen)
            for width, colour in ((_BAR + 0.24, theme.FAINT), (_BAR, theme.ACCENT))
        )
        self._figures = [pg.TextItem(color=theme.TEXT, anchor=(0.5, 1)) for _ in _PLACES]
        diffuse = pg.InfiniteLine(DIFFUSE, angle=0, pen=pen(theme.SIGNAL, dashed=True))
        for item in (self._margins, self.bars, diffuse, *self._figures):
            self.addItem(item)

    def show_envelopment(self, found: Envelopment | None) -> None:
        for item in (self._margins, self.bars, *self._figures):
            item.setVisible(found is not None)
        if found is None:
            return
        own, ideal = (
            np.array([each.whole, *each.bands]) for each in (found.layout, found.all_round)
        )
        tops = np.minimum(ideal + NOTICEABLE, 1)
        self.bars.setOpts(height=own)
        self._margins.setOpts(y0=ideal, height=tops - ideal)
        for figure, place, value, top in zip(self._figures, _PLACES, own, tops, strict=True):
            figure.setText(f"{value:.2f}")
            figure.setPos(place, max(value, top, DIFFUSE))


def verdict(found: Envelopment) -> str:
    whole = found.layout.whole
    audible = found.layout.bands - found.all_round.bands > NOTICEABLE
    bands = ", ".join(name for name, is_so in zip(_NAMES[1:], audible, strict=True) if is_so)
    return (
        f"Unrelated noise on every speaker gives an IACC of {whole:.2f}, "
        f"which is {'diffuse' if whole < DIFFUSE else 'not diffuse'}. "
        + (
            f"It is audibly less enveloping than sound from all round at {bands}."
            if bands
            else "No band is audibly less enveloping than sound from all round."
        )
    )
