import pytest

import cupola
from cupola.live.loudness import LoudnessLog
from cupola.live.meters import Meters
from support.engine_rig import session_of, track


@pytest.mark.parametrize("target", ["binaural", "speakers"])
def test_it_reads_as_the_export_does_at_any_monitor_level(start, tone, tmp_path, target):
    session = session_of(track(tone, position=cupola.Position(azimuth=80)))
    report = cupola.export(session, tmp_path / "a.wav", to=target, span=(1, 2))
    rig, log = start(session, target=target, level_db=-20), LoudnessLog()
    rig.play(1.0)
    rig.settled()
    log.follow(rig.meters)
    log.reset()
    rig.run(3.2)
    assert log.follow(rig.meters)
    loudness = [log.momentary_lufs, log.short_term_lufs, log.integrated_lufs]
    assert loudness == pytest.approx([report.loudness_lufs] * 3, abs=0.05)
    assert log.true_peak_db == pytest.approx(report.peak_db, abs=0.05)


def test_a_restarted_engine_adds_to_the_same_log():
    log = LoudnessLog()
    for meters in (Meters(), Meters()):
        meters.add_step(1, 1)
        meters.add_step(1, 1)
        log.follow(meters)
    assert log.integrated_lufs == pytest.approx(-0.691)
