import struct
from fractions import Fraction
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

import cupola
from cupola.exporting.adm.master import export_adm
from cupola.exporting.adm.paths import offset_aim, polar_path
from cupola.files.containers import bw64
from cupola.session.automation.curves import lane_value
from support.adm_files import chunks_of, everything, kinds
from support.signals import RATE, ambix_gains, error_db, noise, power_db, read, track, write

DITHER = 2e-7


def written(folder, *tracks, session=None, **options):
    """The report, the audio, and the XML with no namespace."""
    session = replace(session or cupola.Session(), tracks=tracks or session.tracks)
    report = export_adm(session, folder / "adm.wav", **options)
    root = ElementTree.fromstring(chunks_of(report.file)[b"axml"])
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return report, read(report.file), root


def texts(root, tag):
    return [element.text for element in root.iter(tag)]


def place(block):
    return {each.get("coordinate"): float(each.text) for each in block.iter("position")}


def exact(time):
    hours, minutes, seconds = time.split(":")
    return 3600 * int(hours) + 60 * int(minutes) + Fraction(seconds)


def unit(azimuth, elevation):
    return ambix_gains(1, azimuth, elevation)[1:]


def mixes(folder, session, **options):
    """The session's own master, and that of its ADM file."""
    back = cupola.new_session([export_adm(session, folder / "adm.wav").file])
    exports = (cupola.export(each, folder / "mix.wav", **options) for each in (session, back))
    return [read(report.files[0]) for report in exports]


@pytest.fixture
def voice(tmp_path):
    return write(tmp_path / "voice.wav", noise(0.2))


@pytest.fixture(scope="module")
def every_kind(tmp_path_factory):
    return kinds(tmp_path_factory.mktemp("kinds"))


def test_an_object_is_its_signal_after_the_faders_and_the_distance(tmp_path, voice):
    source = track(voice, -250, 20, 2, gain_db=-6, air=False, spread=40)
    session = cupola.Session(master=cupola.Master(gain_db=-14))
    report, audio, root = written(tmp_path, source, session=session)
    assert soundfile.info(report.file).subtype == "PCM_24"
    assert audio == pytest.approx(read(voice) / 20, abs=DITHER)
    (block,) = root.iter("audioBlockFormat")
    assert place(block) == {"azimuth": 110, "elevation": 20}
    assert (float(block.findtext("width")), float(block.findtext("height"))) == (40, 40)


@pytest.mark.parametrize(
    ("name", "within_db"),
    {
        "point": -75, "vbap": -75, "flying": -45, "pair overhead": -42, "processed": -55,
        "spread": -45, "through the head": -30, "swung": -70, "head-locked": -75,
        "head-locked mono": -75, "direct": -75, "direct twice": -75, "direct to the sub": -75,
        "sending": -75, "5.1": -75, "quad": -75, "22.2": -75, "9.1.4": -75, "turned bed": -70,
        "turning bed": -45, "ambix": -75, "fuma": -75, "order 7": -75,
    }.items(),
)  # fmt: skip
def test_an_export_comes_back_as_the_same_mix(tmp_path, every_kind, name, within_db):
    session = cupola.Session(order=3, layout="7.1.4", tracks=(every_kind[name],))
    own, back = mixes(tmp_path, session)
    assert power_db(back - own) - power_db(own) < within_db


@pytest.mark.parametrize(("to", "within_db"), [("speakers", -70), ("binaural", -35)])
def test_panners_and_the_master_come_back_too(tmp_path, every_kind, to, within_db):
    """On headphones the compressor's gain has moved from after the ears' filters to before."""
    names = "point", "vbap", "head-locked", "direct", "sending", "5.1", "ambix"
    master = cupola.Master(gain_db=3, compressor=cupola.Compressor(threshold_db=-50))
    tracks = tuple(every_kind[name] for name in names)
    session = cupola.Session(order=2, layout="7.1.4", master=master, tracks=tracks)
    own, back = mixes(tmp_path, session, to=to)
    assert power_db(back - own) - power_db(own) < within_db


def test_the_limiter_acts_as_on_the_ambix_master(tmp_path, voice):
    session = cupola.Session(master=cupola.Master(ceiling_db=-30), tracks=(track(voice),))
    own, back = mixes(tmp_path, session, order=1)
    assert np.abs(back).max() < 10 ** (-29.99 / 20)
    assert error_db(back, own) < -80


def test_every_link_leads_somewhere_and_blocks_meet(tmp_path):
    report, audio, root = written(tmp_path, session=everything(tmp_path))
    ids = [v for e in root.iter() for k, v in e.items() if k in (f"{e.tag}ID", "UID")]
    assert len(ids) == len(set(ids))
    for link in (element.text for element in root.iter() if element.tag.endswith("IDRef")):
        is_common = link[:3] in ("AC_", "AP_", "AT_") and int(link[7:11], 16) < 0x1000
        assert is_common or link in ids
    chna = chunks_of(report.file)[b"chna"]
    assert struct.unpack_from("<HH", chna) == (len(audio), len(audio))
    entries = zip(struct.iter_unpack("<H38s", chna[4:]), root.iter("audioTrackUID"), strict=True)
    for number, (entry, uid) in enumerate(entries, 1):
        assert entry == (number, f"{uid.get('UID')}{uid[0].text}{uid[1].text}\0".encode())
    for channel in root.iterfind(".//audioChannelFormat[@typeDefinition='Objects']"):
        times = [(exact(each.get("rtime")), exact(each.get("duration"))) for each in channel]
        assert all(sum(one) == other[0] for one, other in pairwise(times))
        assert times[0][0] == 0
        assert 0 <= sum(times[-1]) - Fraction(report.frames, RATE) < 1e-5
    said = " ".join(report.warnings)
    for word in (
        "Spread",
        "0.5 m",
        "frequency",
        "Head-locked",
        "Direct",
        "LFE",
        "turns",
        "limiter",
    ):
        assert word in said


@pytest.mark.parametrize(
    ("name", "pack"),
    [("5.1", "AP_00010003"), ("22.2", "AP_00010009"), ("ambix", "AP_00040002")],
)
def test_beds_use_the_common_definitions(tmp_path, every_kind, name, pack):
    report, _, root = written(tmp_path, every_kind[name])
    assert set(texts(root, "audioPackFormatIDRef")) == {pack}
    assert (texts(root, "audioChannelFormat"), report.warnings) == ([], ())


def test_a_bed_goes_into_the_order_of_its_pack(tmp_path):
    signal = noise(0.05, 8)
    soundfile.write(tmp_path / "bed.flac", signal.T, RATE, "PCM_24")
    audio = written(tmp_path, track(tmp_path / "bed.flac"))[1]
    assert audio == pytest.approx(signal[[0, 1, 2, 3, 6, 7, 4, 5]], abs=2 * DITHER)


def lanes(low, high):
    point = st.tuples(
        st.floats(0, 3).map(lambda s: round(s, 6)),
        st.floats(low, high),
        st.sampled_from([0, 0, -0.7, 1]),
    )
    return st.lists(point, min_size=1, max_size=4).map(lambda points: tuple(sorted(points)))


@given(lanes(-1000, 1000), lanes(-90, 90))
def test_a_crossfade_between_blocks_follows_the_lanes(azimuth, elevation):
    flying = cupola.Track(automation=cupola.Automation(azimuth=azimuth, elevation=elevation))
    path = polar_path(flying, offset_aim(0, 0), range(3 * RATE), RATE)
    times = np.arange(0, 3 * RATE, 128 * 7) / RATE
    meant = unit(*([lane_value(lane, t) for t in times] for lane in (azimuth, elevation)))
    faded = [np.interp(times, path[:, 0], axis) for axis in unit(path[:, 1], path[:, 2])]
    assert np.degrees(np.linalg.norm(faded - meant, axis=0)).max() < 0.25


@pytest.mark.parametrize("frame", [12_800, 12_801, 12_900])
def test_a_jump_takes_one_control_step(frame):
    jump = cupola.Automation(azimuth=((frame / RATE, 10), (frame / RATE, 100)))
    path = polar_path(cupola.Track(automation=jump), offset_aim(0, 0), range(RATE), RATE)
    assert path[:, 1].tolist() == [10, 10, 100, 100]
    assert (path[2, 0] - path[1, 0]) * RATE == pytest.approx(128)


def test_movement_is_thinned_and_a_bypassed_lane_is_not_exported(tmp_path, voice):
    lanes = cupola.Automation(azimuth=((0, 0), (60, 360), (3600, 360)))
    path = polar_path(cupola.Track(automation=lanes), offset_aim(0, 0), range(3600 * RATE), RATE)
    assert 360 / 7 < len(path) < 360 / 3
    root = written(tmp_path, track(voice, 5, automation=replace(lanes, bypassed=("azimuth",))))[2]
    assert [place(block)["azimuth"] for block in root.iter("audioBlockFormat")] == [5]


def test_a_range_is_that_part_of_the_whole(tmp_path, voice):
    lanes = cupola.Automation(azimuth=((0, 0), (0.2, 100)))
    source = track(voice, automation=lanes, compressor=cupola.Compressor(threshold_db=-40))
    session = cupola.Session(master=cupola.Master(ceiling_db=-35))
    whole = written(tmp_path, source, session=session)[1]
    _, part, root = written(tmp_path, source, session=session, span=(0.1, 0.15))
    assert part == pytest.approx(whole[:, 4800:7200], abs=2 * DITHER)
    first, *_, last = root.iter("audioBlockFormat")
    assert (place(first)["azimuth"], place(last)["azimuth"]) == (50, 75)


def test_bits_and_rate(tmp_path, voice):
    report = written(tmp_path, track(voice), bits=16, rate=44_100)[0]
    info = soundfile.info(report.file)
    assert (info.subtype, info.samplerate, info.frames) == ("PCM_16", 44_100, 8820)


def test_a_loud_object_is_not_clipped_and_a_loud_bed_is_reported(tmp_path, voice, every_kind):
    report, audio, root = written(tmp_path, track(voice, gain_db=26, name="Loud"))
    assert error_db(audio * float(*texts(root, "gain")), read(voice) * 10**1.3) < -100
    assert "“Loud”" in report.warnings[0]
    session = cupola.Session(master=cupola.Master(gain_db=6))
    report = written(tmp_path, replace(every_kind["5.1"], gain_db=40), session=session)[0]
    assert "clipped, by up to 6.0 dB" in report.warnings[0]


def test_names_stay_text(tmp_path, voice):
    name = "<b>&\"' ]]> 声 🎻"
    report, _, root = written(tmp_path, track(voice, name=name), track(voice, name="a\0\x1bb"))
    assert [each.get("audioObjectName") for each in root.iter("audioObject")] == [name, "a��b"]
    assert cupola.new_session([report.file]).tracks[0].name == name


def test_a_file_beyond_the_limit_of_wav_is_bw64(tmp_path, voice, monkeypatch):
    monkeypatch.setattr(bw64, "_RIFF_LIMIT", 1000)
    own, back = mixes(tmp_path, cupola.Session(order=1, tracks=(track(voice, 70),)))
    content = (tmp_path / "adm.wav").read_bytes()
    assert content[:20] == b"BW64\xff\xff\xff\xffWAVEds64\x1c\0\0\0"
    assert struct.unpack_from("<QQ", content, 20) == (len(content) - 8, 3 * 9600)
    assert error_db(back, own) < -100


def test_what_cannot_be_exported_leaves_the_old_file(tmp_path, voice):
    def cancel(_):
        raise cupola.CupolaError("cancelled")

    (tmp_path / "adm.wav").write_text("old")
    for tracks, options, said in [
        ((track(voice),), {"progress": cancel}, "cancelled"),
        ((track(voice),), {"span": (5, 6)}, "ends at 0.200 s"),
        ((track(voice),), {"bits": 32}, "16 or 24"),
        ((track(voice, mute=True),), {}, "no track is heard"),
        ((track(voice), track(tmp_path / "adm.wav")), {}, "this session plays"),
    ]:
        with pytest.raises(cupola.CupolaError, match=said):
            written(tmp_path, *tracks, **options)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["adm.wav", "voice.wav"]
    assert (tmp_path / "adm.wav").read_text() == "old"


@pytest.mark.parametrize("panner", ["ambisonic", "vbap", "allocentric"])
@pytest.mark.parametrize(
    ("name", "channels"),
    [("6.1", 7), ("7.1.2", 10), ("9.1.6", 16), ("auro-11.1", 12), ("22.2", 24), ("octagon", 8)],
)
def test_a_bed_reopens_as_the_same_bed(tmp_path, panner, name, channels):
    file = write(tmp_path / "bed.wav", noise(0.01, channels))
    bed = track(file, panner=panner, bed=cupola.Bed(format=name))
    master = export_adm(cupola.Session(tracks=(bed,)), tmp_path / "adm.wav").file
    (back,) = cupola.new_session([master]).tracks
    assert (back.panner, back.bed.format) == (panner, name)
    assert back.clips[0].channels == tuple(range(1, channels + 1))


def test_a_bed_on_a_layout_of_its_own_reopens_as_one_bed(tmp_path):
    speakers = (
        *(cupola.Speaker(n, 47 * n, 5 * n) for n in (1, 2, 3)),
        cupola.Speaker(4, role="subwoofer"),
    )
    file = write(tmp_path / "bed.wav", noise(0.01, 4))
    bed = track(file, bed=cupola.Bed(format=cupola.Layout("", speakers)))
    master = export_adm(cupola.Session(tracks=(bed,)), tmp_path / "adm.wav").file
    assert [each.bed for each in cupola.new_session([master]).tracks] == [bed.bed]
