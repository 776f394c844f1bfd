import numpy as np
import pytest
import soundfile

import cupola
from cupola import Automation, Clip, CupolaError, Session, Track
from support.signals import RATE, blocks_of, error_db, noise, read, track, write

TARGETS = ("ambix", "binaural", "speakers", "stereo")


@pytest.fixture(scope="module")
def mix(tmp_path_factory):
    """One of everything: both panners, stereo, a bed, movement, another rate, fades, a mute."""
    folder = tmp_path_factory.mktemp("audio")
    mono = write(folder / "mono.wav", noise(0.4))
    stereo = write(folder / "stereo.wav", noise(0.3, 2, 44_100, seed=1), 44_100)
    bed = write(folder / "bed.wav", noise(0.2, 9, seed=2))
    moving = Automation(
        azimuth=((0.01, 0), (0.33, 400)),
        elevation=((0, -20), (0.2, 90)),
        distance=((0, 2), (0.3, 0.1)),
        gain_db=((0.1, 0), (0.2, -9)),
    )
    trimmed = Clip(file=mono, start=0.123, offset=0.05, length=0.2, fade_in=0.03, fade_out=0.07)
    tracks = (
        track(mono, name="Moving", automation=moving),
        track(mono, name="Moving", panner="vbap", automation=moving),
        track(stereo, -60, 30, name="a/b: c?", automation=Automation(width=((0, 0), (0.3, 180)))),
        track(bed, automation=Automation(gain_db=((0, -30), (0.2, 0)))),
        Track(clips=(trimmed, Clip(file=stereo, start=0.2))),
        track(mono, name="Muted", mute=True),
        Track(),
    )
    return Session(tracks=tracks)


@pytest.fixture
def short(tmp_path_factory):
    return Session(
        order=1, tracks=(track(write(tmp_path_factory.mktemp("short") / "a.wav", noise(0.2))),)
    )


@pytest.mark.parametrize("to", TARGETS)
def test_stems_sum_to_the_master(tmp_path, mix, to, record_property):
    master = read(cupola.export(mix, tmp_path / "master.wav", to=to).files[0])
    stems = cupola.export(mix, tmp_path / "stems", to=to, stems=True).files
    assert sorted((tmp_path / "stems").iterdir()) == list(stems)
    assert len(stems) == len(mix.tracks)
    error = error_db(sum(read(stem).astype(float) for stem in stems), master)
    record_property("measured", float(error))
    assert error < -100


@pytest.mark.parametrize("to", TARGETS)
def test_the_block_size_does_not_matter(tmp_path, mix, to, record_property):
    master = read(cupola.export(mix, tmp_path / "master.wav", to=to).files[0])
    error = max(error_db(np.hstack(list(blocks_of(mix, to, n))), master) for n in (256, 768, 8192))
    record_property("measured", float(error))
    assert error < -100


def test_stems_are_numbered_and_named_for_any_file_system(tmp_path, mix):
    files = cupola.export(mix, tmp_path, stems=True, order=1).files
    assert [file.name for file in files[:4]] == [
        "01 Moving.wav",
        "02 Moving.wav",
        "03 a_b_ c_.wav",
        "04 bed.wav",
    ]


@pytest.mark.parametrize(
    ("name", "container"), [("a.wav", "WAV"), ("a.CAF", "CAF"), ("a.w64", "W64")]
)
def test_the_report_describes_the_file(tmp_path, short, name, container):
    report = cupola.export(short, tmp_path / "new folder" / name)
    info = soundfile.info(report.files[0])
    assert (info.format, info.subtype) == (container, "FLOAT")
    assert (info.channels, info.samplerate, info.frames) == (4, RATE, RATE // 5)
    assert (report.channels, report.sample_rate, report.frames) == (4, RATE, RATE // 5)
    assert report.peak_db == pytest.approx(-20, abs=0.01)
    assert not report.warnings


@pytest.mark.parametrize(
    ("values", "warning"), [({"gain_db": 26}, "+6.0 dBFS"), ({"mute": True}, "silent")]
)
def test_an_export_that_is_too_loud_or_silent_says_so(tmp_path, short, values, warning):
    session = Session(tracks=(Track(clips=short.tracks[0].clips, **values),))
    assert warning in cupola.export(session, tmp_path / "out.wav").warnings[0]


@pytest.mark.parametrize(
    "content", [None, b"", b"RIFF" + bytes(range(200))], ids=["missing", "empty", "broken"]
)
@pytest.mark.parametrize("stems", [False, True])
def test_a_bad_file_is_named_and_the_rest_plays(tmp_path, short, content, stems):
    bad = tmp_path / "bad.wav"
    if content is not None:
        bad.write_bytes(content)
    report = cupola.export(
        Session(tracks=(track(bad), *short.tracks)), tmp_path / "out", stems=stems
    )
    (warning,) = report.warnings
    assert str(bad) in warning
    np.testing.assert_array_equal(read(report.files[-1])[0], noise(0.2)[0])
    with pytest.raises(CupolaError, match=r"nothing to export.*bad\.wav"):
        cupola.export(Session(tracks=(track(bad),)), tmp_path / "none.wav")


def test_a_file_that_goes_midway_is_named_and_the_rest_plays(tmp_path):
    going, staying = (write(tmp_path / f"{n}.wav", noise(20, seed=n)) for n in (0, 1))
    session = Session(order=1, tracks=(track(going), track(staying)))
    report = cupola.export(session, tmp_path / "out.wav", progress=lambda _: going.unlink(True))
    assert str(going) in report.warnings[0]
    np.testing.assert_array_equal(read(report.files[0])[0, -100:], read(staying)[0, -100:])


@pytest.mark.parametrize("to", TARGETS)
def test_samples_that_are_not_numbers_stay_out_of_the_master(tmp_path, to):
    signal = noise(0.05)
    signal[0, 100:103] = np.nan, np.inf, -3e38
    session = Session(tracks=(track(write(tmp_path / "a.wav", signal)),))
    report = cupola.export(session, tmp_path / "out.wav", to=to)
    assert np.isfinite(read(report.files[0])).all()
    assert sum("a.wav has invalid samples, the first at 0.002 s" in w for w in report.warnings) == 1


@pytest.mark.parametrize(("to", "channels"), [("ambix", ()), ("adm", ()), ("ambix", (2,))])
def test_invalid_samples_are_reported_after_their_file_is_closed(tmp_path, to, channels):
    signal = noise(0.2, 2)
    signal[1, 4410] = np.nan
    early = cupola.Clip(file=write(tmp_path / "a.wav", signal, 44_100), channels=channels)
    late = cupola.Clip(file=write(tmp_path / "b.wav", noise(0.1)), start=20)
    session = Session(order=1, tracks=tuple(cupola.Track(clips=(c,)) for c in (early, late)))
    (warning,) = cupola.export(session, tmp_path / "out.wav", to=to).warnings
    assert "a.wav has invalid samples, the first at 0.100 s" in warning


def test_progress_rises_to_one(tmp_path, mix):
    shares = []
    cupola.export(mix, tmp_path, stems=True, order=1, progress=shares.append)
    assert shares == sorted(shares)
    assert shares[0] < 0.1
    assert shares[-1] == 1


def cancel_halfway(share):
    if share > 0.5:
        raise KeyboardInterrupt


@pytest.mark.parametrize("stems", [False, True])
def test_cancelling_leaves_nothing(tmp_path, mix, stems):
    with pytest.raises(KeyboardInterrupt):
        cupola.export(mix, tmp_path / "new" / "out", stems=stems, order=1, progress=cancel_halfway)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("stems", [False, True])
def test_cancelling_keeps_the_last_export(tmp_path, mix, stems):
    path = tmp_path if stems else tmp_path / "out.wav"
    before = {
        file: file.read_bytes() for file in cupola.export(mix, path, stems=stems, order=1).files
    }
    with pytest.raises(KeyboardInterrupt):
        cupola.export(mix, path, stems=stems, order=2, progress=cancel_halfway)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_a_source_is_never_overwritten(short):
    file = short.tracks[0].clips[0].file
    with pytest.raises(CupolaError, match="audio that this session plays"):
        cupola.export(short, file)
    np.testing.assert_array_equal(read(file), noise(0.2))


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.flac", {"order": 2}, r"a\.flac"),
        ("a.wav", {"order": 11}, "order"),
        ("a.wav", {"order": 0}, "order"),
        ("a.wav", {"to": "mono"}, "binaural"),
        ("a.wav", {"to": "speakers", "layout": "dome"}, "dome-24"),
        ("a.wav", {"to": "binaural", "hrtf": __file__}, "not a SOFA file"),
    ],
)
def test_a_bad_request_is_refused_before_rendering(tmp_path, short, name, options, message):
    with pytest.raises(CupolaError, match=message):
        cupola.export(short, tmp_path / name, progress=pytest.fail, **options)
    assert not list(tmp_path.iterdir())
