"""Times and values as the timeline writes them."""

from cupola.phrases import with_minus
from cupola.session.automation.curves import TURNING
from cupola.session.model import Parameter, Tempo
from cupola.session.snapping import bar_and_beat
from cupola.spatial.coordinates import wrapped
from cupola.ui.timeline.surface import Surface
from cupola.ui.widgets.quantity import PARAMETERS, clock


def bars(tempo: Tempo, seconds: float, fields: int = 3) -> str:
    """Such as 17.3.50: the bar, the beat, and hundredths of a beat."""
    bar, beat = bar_and_beat(tempo, seconds)
    return ".".join((str(bar), str(int(beat)), f"{int(beat % 1 * 100 + 1e-6):02}")[:fields])


def moment(surface: Surface, seconds: float) -> str:
    """In the units of the ruler."""
    return bars(surface.document.session.tempo, seconds) if surface.view.in_bars else clock(seconds)


def value_text(parameter: Parameter, value: float) -> str:
    """An angle that has wound up is written as its direction and its turns: 30.0° +2 turns."""
    quantity = PARAMETERS[parameter][1]
    turns = round((value - wrapped(value)) / 360) if parameter in TURNING else 0
    if not turns:
        return quantity.text(value)
    count = with_minus(f"{turns:+} turn{'s' * (abs(turns) > 1)}")
    return f"{quantity.text(wrapped(value))} {count}"
