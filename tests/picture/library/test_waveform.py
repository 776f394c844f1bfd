import numpy as np
import pytest

from cupola.picture.library.waveform import prelisten_track
from support import signals
from support.signals import RATE


@pytest.mark.parametrize("channels", [1, 2, 4, 7])
@pytest.mark.parametrize(("peak", "gain_db"), [(10.0, -32), (1.0, -12), (0.1, 0)])
def test_a_prelisten_peaks_at_a_safe_level(tmp_path, channels, peak, gain_db):
    samples = np.zeros((channels, RATE))
    samples[-1, -1] = -peak
    track = prelisten_track(signals.write(tmp_path / "in.wav", samples), 0.0, lambda _: None)
    assert track.clips[0].gain_db == pytest.approx(gain_db, abs=0.02)
    assert track.clips[0].channels == ((1,) if channels == 7 else ())
