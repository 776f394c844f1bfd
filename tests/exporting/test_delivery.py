import os
import shutil
import signal
import subprocess
import sys
from types import SimpleNamespace

import av
import numpy as np
import pytest
import soundfile
from msgspec.structs import replace

import cupola
from cupola import Automation, Clip, Compressor, CupolaError, Delivery, Group, Master, Session
from support.ebur128 import ffmpeg_levels
from support.signals import RATE, ambix_gains, error_db, noise, read, tone, track, write

posix = pytest.mark.skipif(os.name != "posix", reason="needs links, signals and limits")


@pytest.fixture(scope="module")
def audio(tmp_path_factory):
    folder = tmp_path_factory.mktemp("audio")
    swell = np.geomspace(0.03, 1, 6 * RATE, dtype=np.float32)
    return SimpleNamespace(
        mono=write(folder / "mono.wav", noise(0.5)),
        stereo=write(folder / "stereo.wav", noise(0.5, 2, seed=1)),
        swell=write(folder / "swell.wav", (noise(6, seed=2) + tone(70, 6)) * swell),
    )


@pytest.fixture
def one(audio):
    return Session(order=1, tracks=(track(audio.mono, 40, 20),))


@pytest.fixture
def band(audio):
    tracks = (
        track(audio.mono, 40, name="Kick", group="Drums", gain_db=6),
        track(audio.stereo, -100, 30, name="Pad"),
        track(audio.stereo, 170, name="Toms", group="Drums"),
        track(audio.mono, name="Spare", group="Drums", mute=True),
    )
    master = Master(compressor=Compressor(threshold_db=-30), ceiling_db=-18)
    return Session(order=2, tracks=tracks, groups=(Group(name="Drums"),), master=master)


def master_of(session, path, **options):
    return read(cupola.export(session, path, **options).files[0])


def test_n3d_against_scipys_harmonics(tmp_path, one):
    gains = ambix_gains(4, 40, 20) * np.sqrt(2 * np.floor(np.sqrt(np.arange(25))) + 1)
    heard = master_of(one, tmp_path / "a.caf", to="n3d", order=4)
    assert error_db(heard, gains[:, None] * noise(0.5)) < -110


def test_fuma_against_its_equations(tmp_path, one):
    a, e = np.radians([40, 20])
    cos, sin = np.cos, np.sin
    x, y, z = cos(a) * cos(e), sin(a) * cos(e), sin(e)
    second = [1.5 * z**2 - 0.5, 2 * z * x, 2 * z * y, x**2 - y**2, 2 * x * y]
    third = [z * (5 * z**2 - 3) / 2, *((135 / 256) ** 0.5 * v * (5 * z**2 - 1) for v in (x, y))]
    third += [27**0.5 / 2 * z * v for v in second[3:]] + [
        f(3 * a) * cos(e) ** 3 for f in (cos, sin)
    ]
    heard = master_of(replace(one, order=5), tmp_path / "a.amb", to="fuma")
    assert error_db(heard, np.outer([0.5**0.5, x, y, z, *second, *third], noise(0.5))) < -110


@pytest.mark.parametrize(("to", "name"), [("ambix", "a.wav"), ("fuma", "a.amb")])
def test_head_locked_stereo_follows_the_field_and_is_not_in_it(tmp_path, one, audio, to, name):
    both = replace(one, tracks=(*one.tracks, track(audio.stereo, panner="head_locked")))
    files = cupola.export(both, tmp_path / name, to=to, head_locked=True).files
    assert len(files) == (2 if to == "fuma" else 1)
    expected = np.vstack([master_of(one, tmp_path / "b.wav", to=to), read(audio.stereo)])
    assert error_db(np.vstack([read(file) for file in files]), expected) < -120


@pytest.mark.parametrize(
    ("layout", "name", "options", "called"),
    [
        ("5.1", "a.wav", {}, "5.1"),
        ("5.1", "a.flac", {}, None),
        ("5.1.2", "a.wav", {}, "FL+FR+FC+LFE+BL+BR+TFL+TFR"),
        ("5.1.4", "a.wav", {"bits": 24}, "FL+FR+FC+LFE+BL+BR+TFL+TFR+TBL+TBR"),
        ("7.1", "a.wav", {}, None),
        ("7.1", "a.rf64", {}, None),
        ("7.1", "a.flac", {}, "7.1"),
        ("7.1.4", "a.wav", {"wav_order": True}, "7.1.4"),
    ],
)
def test_feeds_come_back_to_their_speakers(tmp_path, layout, name, options, called):
    outputs = cupola.open_layout(layout).layout.outputs
    feeds = noise(0.02, outputs)
    tracks = tuple(
        track(write(tmp_path / f"{n}.wav", feeds[n : n + 1]), panner="direct", output=n + 1)
        for n in range(outputs)
    )
    path, speakers = tmp_path / name, {"to": "speakers", "layout": layout, "order": 1}
    written = master_of(Session(tracks=tracks), path, **speakers, **options)
    is_reordered = called in ("7.1", "7.1.4")
    rows = [0, 1, 2, 3, 6, 7, 4, 5, *range(8, outputs)] if is_reordered else range(outputs)
    assert error_db(written, feeds[rows]) < -100
    if called:
        with av.open(str(path)) as opened:
            found, expected = opened.streams.audio[0].layout, av.AudioLayout(called)
            assert [c.name for c in found.channels] == [c.name for c in expected.channels]
    assert (
        error_db(master_of(cupola.new_session([path]), tmp_path / "b.wav", **speakers), feeds) < -90
    )


def test_mono_files_are_the_channels(tmp_path, one):
    speakers = {"to": "speakers", "layout": "5.1"}
    files = cupola.export(one, tmp_path / "feeds.caf", mono_files=True, **speakers).files
    assert files == tuple(tmp_path / "feeds" / f"0{n}.caf" for n in range(1, 7))
    expected = master_of(one, tmp_path / "a.wav", **speakers)
    np.testing.assert_array_equal(np.vstack([read(file) for file in files]), expected)


@pytest.mark.parametrize("rate", [8000, 44_100, 192_000])
def test_another_rate_has_the_same_tone_at_the_same_time(tmp_path, rate):
    session = Session(order=1, tracks=(track(write(tmp_path / "a.wav", tone(1000, 0.2))),))
    heard = master_of(session, tmp_path / "b.wav", sample_rate=rate)[:1]
    middle = slice(rate // 20, -rate // 20)
    assert soundfile.info(tmp_path / "b.wav").samplerate == rate
    assert error_db(heard[:, middle], tone(1000, 0.2, rate)[:, middle]) < -90


@pytest.mark.parametrize(("to", "release_ms"), [("binaural", 50), ("speakers", 5000)])
def test_a_range_is_that_stretch_of_the_whole(tmp_path, to, release_ms):
    """The short release lets the render begin part of the way in, and the long one does not."""
    rate = 8000
    file = write(tmp_path / "a.wav", noise(15, 1, 11_025) * np.linspace(9, 1, 165_375), 11_025)
    compressor = Compressor(threshold_db=-40, release_ms=release_ms)
    passing = Automation(azimuth=((0, 0), (15, 900)), distance=((0, 30), (13, 1), (15, 9)))
    eq = cupola.Equaliser(bands=(cupola.EqBand(hz=300, gain_db=9, q=4),))
    source = track(file, compressor=compressor, eq=eq, doppler=True, automation=passing)
    master = Master(compressor=compressor, ceiling_db=-36)
    session = Session(
        sample_rate=rate, order=1, layout="quad", tracks=(source,), master=master, loop=(13.001, 14)
    )
    whole = master_of(session, tmp_path / "whole.wav", to=to)
    for stems in (False, True):
        part = master_of(session, tmp_path / f"{stems}", to=to, span="loop", stems=stems)
        assert error_db(part, whole[:, 104_008:112_000]) < -100


def test_a_range_may_be_open_or_pass_the_end(tmp_path, one):
    rest = master_of(one, tmp_path / "a.wav", span=(0.25, None))[:1]
    np.testing.assert_array_equal(rest, noise(0.5)[:, RATE // 4 :])
    longer = master_of(one, tmp_path / "a.wav", span=(0.25, 1))[:1]
    np.testing.assert_array_equal(longer, np.pad(rest, ((0, 0), (0, RATE // 2))))


@pytest.mark.parametrize("panner", ["ambisonic", "vbap", "head_locked", "direct"])
def test_targets_in_one_job_are_as_they_are_alone(tmp_path, band, panner):
    session = replace(band, tracks=(replace(band.tracks[0], panner=panner), *band.tracks[1:]))
    options = [
        {"to": "ambix", "order": 3},
        {"to": "ambix", "head_locked": True},
        {"to": "fuma", "order": 1},
        {"to": "binaural"},
        {"to": "speakers", "layout": "5.1"},
        {"to": "stereo", "sample_rate": 32_000},
    ]
    reports = cupola.export_all(session, tmp_path / "mix.wav", [Delivery(**o) for o in options])
    assert [report.files[0].name for report in reports[:3]] == [
        "mix ambix order 3.wav",
        "mix ambix.wav",
        "mix fuma.amb",
    ]
    for report, own in zip(reports, options, strict=True):
        assert error_db(read(report.files[0]), master_of(session, tmp_path / "a.wav", **own)) < -110


def test_normalised_stems_by_group_sum_to_each_master(tmp_path, band):
    targets = [
        Delivery(to="binaural", stems="group", loudness_lufs=-16),
        Delivery(to="n3d", stems="group", true_peak_db=-2),
    ]
    ears, field = cupola.export_all(band, tmp_path, targets)
    assert [file.name for file in ears.files] == ["binaural.wav", "01 Drums.wav", "02 Pad.wav"]
    for master, *stems in (map(read, report.files) for report in (ears, field)):
        assert error_db(sum(stems), master) < -100
    assert ffmpeg_levels(read(ears.files[0]), RATE, "stereo")[0] == pytest.approx(-16, abs=0.1)
    peaks = (ffmpeg_levels(row[None], RATE, "mono")[2] for row in read(field.files[0]))
    assert max(peaks) == pytest.approx(-2, abs=0.1)
    alone = cupola.export(band, tmp_path / "alone", to="binaural", stems="group", loudness_lufs=-16)
    assert error_db(read(alone.files[0]), read(ears.files[1])) < -110


def test_the_peak_is_a_ceiling_on_the_loudness(tmp_path, one):
    report = cupola.export(one, tmp_path / "a.wav", loudness_lufs=-3, true_peak_db=-6)
    assert report.true_peak_db == pytest.approx(-6)
    assert "short of -3 LUFS" in report.warnings[0]


def test_silence_is_not_normalised(tmp_path, audio):
    session = Session(order=1, tracks=(track(audio.mono, mute=True),))
    report = cupola.export(session, tmp_path / "a.wav", loudness_lufs=-23, true_peak_db=-1)
    assert (report.gain_db, report.loudness_lufs, len(report.warnings)) == (0, None, 2)


@pytest.mark.parametrize(
    ("options", "rows", "called"),
    [
        ({"to": "binaural"}, slice(None), "stereo"),
        ({"to": "stereo", "sample_rate": 96_000}, slice(None), "stereo"),
        ({"to": "speakers", "layout": "5.1"}, slice(None), "5.1"),
        ({"to": "ambix"}, slice(1), "mono"),
    ],
)
def test_the_report_agrees_with_ffmpeg(tmp_path, audio, options, rows, called):
    circling = track(audio.swell, automation=Automation(azimuth=((0, 0), (6, 270))), lfe_db=0)
    report = cupola.export(Session(order=1, tracks=(circling,)), tmp_path / "a.wav", **options)
    expected = ffmpeg_levels(read(report.files[0])[rows], report.sample_rate, called)
    ours = report.loudness_lufs, report.loudness_range_lu, report.true_peak_db
    assert ours[::2] == pytest.approx(expected[::2], abs=0.1)
    assert ours[1] == pytest.approx(expected[1], abs=1)  # of 30 values, they may pick neighbours


@pytest.mark.parametrize(("output", "weight"), [(1, 1), (5, 1.41), (7, 1), (9, 1), (4, 0)])
def test_speakers_are_weighted_by_their_direction(tmp_path, output, weight):
    source = track(write(tmp_path / "a.wav", tone(997, 0.5)), panner="direct", output=output)
    session = Session(order=1, layout="7.1.4", tracks=(source,))
    found = cupola.export(session, tmp_path / "b.wav", to="speakers").loudness_lufs
    assert found == (pytest.approx(10 * np.log10(weight / 32), abs=0.02) if weight else None)


def test_every_convention_has_one_loudness(tmp_path, one):
    reports = cupola.export_all(one, tmp_path, [Delivery(to=to) for to in ("ambix", "n3d", "fuma")])
    assert np.ptp([report.loudness_lufs for report in reports]) < 1e-3


@pytest.mark.parametrize(
    ("gain_db", "warning"), [(26, "16-bit file is clipped"), (19, "true peak is +")]
)
def test_clipping_is_a_warning(tmp_path, audio, gain_db, warning):
    session = Session(order=1, tracks=(track(audio.mono, gain_db=gain_db),))
    assert warning in cupola.export(session, tmp_path / "a.wav", bits=16).warnings[0]


def test_stems_of_any_name_stay_in_their_folder(tmp_path, audio):
    names = ("../x", "CON", "con", "<b>a</b>", "声" * 300, "a\0b", ". .", "C:\\x", "")
    session = Session(order=1, tracks=tuple(track(audio.mono, name=name) for name in names))
    files = cupola.export(session, tmp_path / "out", stems=True, span=(0, 0.01)).files
    assert sorted(tmp_path.rglob("*.wav")) == list(files)
    assert {file.parent for file in files} == {tmp_path / "out"}
    assert len({file.name.casefold() for file in files}) == len(names)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.amb", {"to": "fuma", "order": 4}, "order 3"),
        ("a.amb", {}, "taken for FuMa"),
        ("a.flac", {"order": 2}, "8 channels at most"),
        ("a.flac", {"bits": 32}, "float"),
        ("a.flac", {"sample_rate": 100_001}, "100001 Hz"),
        ("a.mp3", {}, r"as \.mp3"),
        ("a.wav", {"bits": 8}, "bits"),
        ("a.wav", {"sample_rate": 100}, "sample_rate"),
        ("a.wav", {"loudness_lufs": np.nan}, "loudness_lufs"),
        ("a.wav", {"span": (2, 1)}, "must end after"),
        ("a.wav", {"span": (0, np.nan)}, "must end after"),
        ("a.wav", {"span": (0.1, 0.1 + 1e-9)}, "nothing in that range"),
        ("a.caf", {"to": "adm"}, "cannot hold ADM"),
        ("a", {"to": "adm", "stems": True}, "no stems"),
        ("a" * 300, {}, "too long a name"),
    ],
)
def test_what_cannot_be_is_refused_before_rendering(tmp_path, one, name, options, message):
    with pytest.raises(CupolaError, match=message):
        cupola.export(one, tmp_path / name, progress=pytest.fail, **options)
    assert not list(tmp_path.iterdir())


def test_too_little_room_is_refused_before_rendering(tmp_path, one, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(total=1e9, free=500_000))
    cupola.export(one, tmp_path / "fits.wav")
    with pytest.raises(CupolaError, match=r"needs 0\.8 MB, and its disk has 0\.5 MB free"):
        cupola.export_all(one, tmp_path / "a.wav", [Delivery(stems="track")], progress=pytest.fail)


@posix
@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to", "folder"])
def test_a_source_is_not_overwritten_through_a_link(tmp_path, link):
    (tmp_path / "audio").mkdir()
    file = write(tmp_path / "audio" / "01 a.wav", noise(0.01))
    if link == "folder":
        (tmp_path / "out").symlink_to(file.parent)
    else:
        (tmp_path / "out").mkdir()
        getattr(tmp_path / "out" / file.name, link)(file)
    session = Session(tracks=(cupola.Track(name="a", mute=True, clips=(Clip(file=file),)),))
    with pytest.raises(CupolaError, match="audio that this session plays"):
        cupola.export(session, tmp_path / "out", stems=True)


def in_a_process(session, folder, code):
    cupola.save_session(session, folder / "mix.cupola")
    script = f"import cupola, os, resource\nmix = cupola.open_session('mix.cupola')\n{code}"
    return subprocess.run(
        [sys.executable, "-B", "-c", script], cwd=folder, capture_output=True, text=True
    )


@posix
def test_a_disk_that_fills_keeps_the_old_files(tmp_path, band):
    """Even if only the very last byte is lacking."""
    done = in_a_process(
        band,
        tmp_path,
        """
for name in ("out/a.wav", "out/a.flac", "out/a.caf"):
    for loudness in (None, -20):
        targets = [cupola.Delivery(order=1, stems="track", loudness_lufs=loudness)]
        files = cupola.export_all(mix, name, targets)[0].files
        before = [(file.read_bytes(), file.stat().st_ino) for file in files]
        for size in (20, 5000, max(len(content) for content, _ in before) - 1):
            resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
            try:
                cupola.export_all(mix, name, targets)
            except cupola.CupolaError as error:
                print(error)
            resource.setrlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
            assert before == [(file.read_bytes(), file.stat().st_ino) for file in files]
""",
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert [line[:5] for line in done.stdout.splitlines()] == ["out/a"] * 18
    assert not list(tmp_path.rglob(".*"))


@posix
def test_a_kill_keeps_the_old_file_and_its_drafts_are_cleared_later(tmp_path, band):
    (tmp_path / "a.wav").write_text("old")
    kill = "lambda done: done > 0.5 and os.kill(os.getpid(), 9)"
    code = f"cupola.export_all(mix, 'a.wav', [cupola.Delivery(stems='track')], progress={kill})"
    assert in_a_process(band, tmp_path, code).returncode == -signal.SIGKILL
    assert (tmp_path / "a.wav").read_text() == "old"
    assert sorted(path.name for path in tmp_path.glob("[!.]*")) == ["a.wav", "mix.cupola"]
    assert list(tmp_path.glob(".*"))
    cupola.export(band, tmp_path / "elsewhere" / "b.wav")
    assert not list(tmp_path.glob(".*"))
