"""Every control of a track and of the master, changed while it plays."""

import numpy as np
import pytest

from cupola import Compressor, Directivity, EqBand, Equaliser, Master, Position, SpectralPan
from cupola.dsp.spectrum import band_levels_db
from support.engine_rig import (
    RATE,
    TONE_HZ,
    click_db,
    difference_db,
    exported,
    peak,
    session_of,
    track,
)

STEPS = np.linspace(0, 1, 9).tolist()
CHANGES = {
    "high-pass": [{"eq": Equaliser(high_pass_hz=30 * 30**s)} for s in STEPS],
    "band": [{"eq": Equaliser(bands=(EqBand(hz=80 * 9**s, gain_db=9, q=3),))} for s in STEPS],
    "bands come and go": [
        {"eq": Equaliser(bands=(EqBand(shape="low_shelf", gain_db=-9),) * n)} for n in (1, 3, 0, 2)
    ],
    "compressor": [
        {"compressor": Compressor(threshold_db=-40 * s, makeup_db=6 * s)} for s in STEPS[::-2]
    ],
    "yaw": [{"directivity": Directivity(model="bands", rear_db=-20, yaw=200 * s)} for s in STEPS],
    "array": [
        {"directivity": Directivity(model="array", yaw=70, length=0.1 + 3 * s)} for s in STEPS
    ],
    "spread": [{"spread": 360 * s} for s in STEPS],
    "spectral": [{"spectral_pan": SpectralPan(bass_hz=40, phase=360 * s)} for s in STEPS],
    "through the head": [{"position": Position(distance=2 * s)} for s in STEPS[::-1]],
    "doppler": [{"doppler": True, "position": Position(distance=1 + 3 * s)} for s in STEPS],
    "routing": [{"panner": p, "lfe_db": 0} for p in ("head_locked", "direct", "vbap")],
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_is_heard_and_makes_no_click(start, tone, name):
    plain = session_of(track(tone))
    rig = start(plain, target="speakers")
    rig.play(1.0)
    level, levels = np.abs(rig.settled()).max(axis=0), []
    for change in CHANGES[name]:
        rig.edit(**change)
        levels.append(np.abs(rig.run(0.04)[-300:]).max(axis=0))
    rig.session(tracks=plain.tracks)
    assert np.abs(rig.run(0.5)[-1000:]).max(axis=0) == pytest.approx(level, abs=1e-3)
    rig.close()
    assert peak(levels - level) > 0.01
    assert click_db(rig.sound) < -50


def test_the_master_s_controls_make_no_click(start, tone):
    rig = start(session_of(track(tone)))
    rig.play(1.0)
    level = peak(rig.settled())
    rig.session(master=Master(compressor=Compressor(threshold_db=-40)))
    assert peak(rig.settled()) < level / 5
    assert rig.meters.master_db[0] == pytest.approx(28 * 2 / 3, abs=0.3)
    rig.session(master=Master(ceiling_db=-24))
    assert peak(rig.settled()) == pytest.approx(10 ** (-24 / 20), rel=0.01)
    rig.session(master=Master())
    rig.run(0.5)
    assert peak(rig.settled()) == pytest.approx(level, rel=0.001)
    rig.close()
    assert click_db(rig.sound) < -50


def test_a_processed_mix_plays_as_it_exports(start, noise, tmp_path):
    shaped = track(noise, eq=Equaliser(high_pass_hz=200), compressor=Compressor(threshold_db=-30))
    turned = track(noise, directivity=Directivity(yaw=60), spread=50, spectral_pan=SpectralPan())
    master = Master(compressor=Compressor(makeup_db=10), ceiling_db=-12)
    session = session_of(shaped, turned, master=master)
    rig = start(session)
    rig.play()
    rig.run(0.8)
    assert difference_db(rig.sound, exported(session, tmp_path, "binaural")) < -100


def test_the_scope_and_the_meter_show_the_track_after_its_compressor(start, tone, noise):
    squeezed = track(tone, compressor=Compressor(threshold_db=-24, ratio=2, knee_db=0))
    rig = start(session_of(track(noise), squeezed))
    rig.want(probe=1)
    rig.play()
    rig.run(0.4)
    assert rig.meters.compression_db[:2] == pytest.approx([0, 6], abs=0.2)
    shown = band_levels_db(rig.meters.scope(), RATE, np.array([TONE_HZ]))
    assert shown == pytest.approx(-18, abs=0.3)


def test_the_master_and_the_protection_share_one_look_ahead(start, tone):
    """The monitor level lifts the master's ceiling over the device's, so both limiters work."""
    rig = start(session_of(track(tone, gain_db=20), master=Master(ceiling_db=-3)), level_db=6)
    rig.play(1.0)
    assert peak(rig.settled()) == pytest.approx(0.98, rel=0.01)
    assert rig.meters.limiting_db == pytest.approx(3.18, abs=0.1)
    assert click_db(rig.sound) < -50
    queue, filters, look_ahead = 0.0213, 0.0027, 0.0015
    assert rig.status.latency_s == pytest.approx(queue + filters + look_ahead, abs=2e-4)
