import numpy as np
import pytest

import cupola
from cupola.ui import theme
from support import signals
from support.gestures import choose, click, colour_at, hover, press, settle

LONG_MS = 60_000


def test_a_pair_is_mapped_both_ways_and_automix_still_tells_of_a_flaw(
    window, document, tmp_path, qtbot
):
    def rest():
        qtbot.waitUntil(lambda: not view.is_busy, timeout=LONG_MS)
        settle()

    loud, soft = signals.tone(1000, 1, amplitude=0.5), signals.tone(1000, 1, amplitude=0.005)
    sounds = {"Ann": np.hstack([loud, soft]), "Bob": np.hstack([soft, loud])}
    sounds["Bob"][0, 480] = np.nan
    files = [signals.write(tmp_path / f"{name}.wav", sound) for name, sound in sounds.items()]
    document.load(cupola.Session(order=1, tracks=tuple(map(signals.track, files))))
    press("Alt+K")
    view = window.automix.masking.view
    rest()
    click(view.matrix.viewport(), view.matrix.cell(0, 1))
    choose(view.map_kind, "Hidden by")
    rest()
    for seconds, top, bottom in zip(
        (0.5, 1.5), document.session.tracks, ("Bob", "Ann"), strict=True
    ):
        hover(view.map, at := view.map.point(seconds, 1000))
        assert view.caption.text.endswith(f"{top.name} hides 99% of {bottom}")
        beside = colour_at(view.map, (at.x() + 4, at.y() + 1))
        assert beside.hue() == pytest.approx(theme.track_colour(top).hue(), abs=4)

    click(view.automix)  # the map has read the tracks already
    dialog = window.automix.dialog
    click(dialog.run_button)
    qtbot.waitUntil(dialog.keep_button.isEnabled, timeout=LONG_MS)
    assert "Bob.wav has invalid samples, the first at 0.010 s" in dialog.warnings.text()

    document.load(cupola.Session())
    assert (view.matrix.isVisible(), view.mode) == (False, None)
    assert view.empty.text().startswith("Drop some stems")
