"""Each file is imported and rendered, and its tones are measured where they come from."""

import struct
from fractions import Fraction

import av
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cupola
from cupola.files.audio.reader import probe
from cupola.files.channels import core_audio
from cupola.files.channels.bed_formats import named_bed
from cupola.files.channels.labels import bed_of
from cupola.files.channels.speaker_labels import LAYOUTS, speakers_of
from cupola.files.identification.identify import identify
from support.audio_files import encode
from support.channel_files import (
    B_FORMAT,
    LFE,
    SOURCES,
    a_format,
    adaptor,
    ambix,
    caf,
    fuma,
    heard,
    imported,
    layout_tag,
    n3d,
    plain,
    tones,
    track_list,
    wav,
    with_pair,
    with_sa3d,
)
from support.signals import RATE, ambix_gains, noise, random_angles, track

FIVE = [30, -30, 0, LFE, 110, -110]
SEVEN = [30, -30, 0, LFE, 135, -135, 90, -90]
ABOVE_SIDES = [(90, 40), (-90, 40)]


def check(file, places, is_noted=False):
    done = imported(file)
    found, levels = heard(done.session, file.parent, len(places))
    assert found == list(places)
    assert np.abs(levels[[place != LFE for place in places]]).max() < 0.1
    assert bool(done.notes) == is_noted, done.notes
    return done


@pytest.mark.parametrize("suffix", [".wav", ".rf64", ".w64"])
@pytest.mark.parametrize(
    ("mask", "places"),
    [
        (0x0B, [30, -30, LFE]),
        (0x33, [45, -45, 135, -135]),
        (0x107, [30, -30, 0, 180]),
        (0x60F, FIVE),
        (0x137, [30, -30, 0, 110, -110, 180]),
        (0x70F, [30, -30, 0, LFE, 180, 110, -110]),
        (0x637, [30, -30, 0, 135, -135, 90, -90]),
        (0x63F, SEVEN),
        (0x6CF, [30, -30, 0, LFE, 15, -15, 110, -110]),
        (0x2D037, [30, -30, 0, 110, -110, (30, 30), (-30, 30), (110, 30), (-110, 30)]),
        (0x2F83F, [*FIVE, (0, 90), (30, 30), (0, 30), (-30, 30), (110, 30), (-110, 30)]),
        (0x2D63F, [*SEVEN, (45, 30), (-45, 30), (135, 30), (-135, 30)]),
    ],
)
def test_a_mask_places_each_channel(tmp_path, suffix, mask, places):
    check(wav(tmp_path / f"a{suffix}", tones(len(places)), mask, JUNK=bytes(6000)), places)


def test_heights_that_a_mask_leaves_out_are_guessed_aloud(tmp_path):
    check(wav(tmp_path / "a.wav", tones(10), 0x63F), SEVEN + ABOVE_SIDES, is_noted=True)


def test_other_channels_beyond_a_mask_get_tracks(tmp_path):
    done = imported(wav(tmp_path / "a.wav", tones(7), 0x3F))
    assert [t.clips[0].channels for t in done.session.tracks] == [(), (7,)]
    places, levels = heard(done.session, tmp_path, 7)
    assert places[:6] == FIVE
    assert np.abs(levels).max() < 0.1
    assert "tracks of their own" in done.notes[0][1]


@pytest.mark.parametrize(
    ("key", "names", "places"),
    [
        (
            "FUNCTION",
            "L-7.1 R-7.1 C-7.1 LFE-7.1 Ls-7.1 Rs-7.1 Sl-GENERIC Sr-GENERIC Tsl-GENERIC Tsr-GENERIC",
            SEVEN + ABOVE_SIDES,
        ),
        ("NAME", "L C R Ls Rs LFE", [30, 0, -30, 110, -110, LFE]),
        ("NAME", "Mix_L Mix_C Mix_R Mix_Ls Mix_Rs Mix_Lf", [30, 0, -30, 110, -110, LFE]),
        ("NAME", "Front_Left Front_Right Rear_Left Rear_Right", [45, -45, 135, -135]),
        (
            "NAME",
            "L R C LFE Lsr Rsr Lss Rss Lw Rw Ltf Rtf Ltm Rtm Ltr Rtr",
            [*SEVEN, 60, -60, (45, 30), (-45, 30), *ABOVE_SIDES, (135, 30), (-135, 30)],
        ),
    ],
)
def test_track_names_outrank_a_mask(tmp_path, key, names, places):
    names = track_list(names.split(), key)
    check(wav(tmp_path / "a.wav", tones(len(places)), 0x3F, iXML=names), places)


@pytest.mark.parametrize(
    ("layout", "places"),
    [
        (layout_tag(123, 6), [30, 0, -30, 110, -110, LFE]),
        (layout_tag(128, 8), [30, -30, 0, LFE, 90, -90, 135, -135]),
        (layout_tag(196, 10), [30, -30, 0, LFE, 90, -90, 135, -135, *ABOVE_SIDES]),
        (layout_tag(111, 8), [45, -45, 135, -135, 0, 180, 90, -90]),
        (struct.pack(">III", 1 << 16, 0x63F, 0), SEVEN),
        (
            struct.pack(">III", 0, 0, 3)
            + struct.pack(">IIfff", 3, 0, 0, 0, 0)
            + struct.pack(">IIfff", 100, 2, 70, 10, 1)
            + struct.pack(">IIfff", 100, 1, -1, -1, 0),
            [0, (-70, 10), 135],
        ),
    ],
)
def test_a_caf_layout_places_each_channel(tmp_path, layout, places):
    check(caf(tmp_path / "a.caf", tones(len(places)), chan=layout), places)


def test_every_core_audio_tag_of_speakers_is_a_bed():
    with_downmix, mid_side = 130, 104
    for kind, labels in core_audio._TAGS.items():
        assert bed_of(labels.split()) or kind in (with_downmix, mid_side), kind


@pytest.mark.parametrize(
    ("name", "codec"),
    [
        ("a.caf", "pcm_s16le"),
        ("a.aiff", "pcm_s16be"),
        ("a.mov", "pcm_s16le"),
        ("a.mp4", "pcm_s16le"),
        ("a.flac", "flac"),
        ("a.oga", "flac"),
        ("a.mka", "flac"),
        ("a.wv", "wavpack"),
        ("a.w64", "pcm_s16le"),
        ("a.opus", "libopus"),
        ("a.webm", "libopus"),
        ("a.m4a", "aac"),
    ],
)
@pytest.mark.parametrize(("layout", "places"), [("5.1", FIVE), ("7.1", SEVEN)])
def test_what_ffmpeg_writes_plays_as_ffmpeg_meant(tmp_path, name, codec, layout, places):
    samples = tones(len(places)).astype(np.float32)
    samples[3] = 0
    file = encode(tmp_path / name, samples, codec, layout=layout)
    done = imported(file)
    found = heard(done.session, tmp_path, len(places))[0]
    assert found == [None if place == LFE else place for place in places]
    assert not done.notes


@pytest.mark.parametrize("name", ["a.flac", "a.wv", "a.mka", "a.caf"])
def test_an_unusual_layout_survives_other_containers(tmp_path, name):
    codec = {"wv": "wavpack", "af": "pcm_s16le"}.get(name[-2:], "flac")
    file = encode(tmp_path / name, tones(6).astype(np.float32), codec, layout="6.0")
    check(file, [30, -30, 0, 180, 110, -110])


def test_vorbis_has_an_order_of_its_own(tmp_path):
    done = imported(plain(tmp_path / "a.ogg", tones(6)))
    assert heard(done.session, tmp_path, 5)[0] == [30, 0, -30, 110, -110]
    assert not done.notes


FROM_FUMA = np.array([[2**0.5, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [0, 1, 0, 0]])
SECOND_ORDER = track_list([f"ACN{n}-SOA" for n in range(9)], "FUNCTION")
BEXT = b"zTRK1=W\r\nzTRK2=X\r\nzTRK3=Y\r\nzTRK4=Z\r\n".ljust(602, b"\0")


@pytest.mark.parametrize(
    "make",
    [
        lambda path: wav(path, fuma(), 0, B_FORMAT),
        lambda path: wav(path.with_suffix(".w64"), fuma(), 0, B_FORMAT),
        lambda path: wav(path.with_suffix(".amb"), fuma(), 0x33),
        lambda path: wav(path, fuma(), 0x33, iXML=track_list("WXYZ")),
        lambda path: wav(path, ambix(), iXML=track_list("WYZX")),
        lambda path: wav(path, fuma(), bext=BEXT),
        lambda path: wav(path, fuma(), bext=bytes(602) + b"T=H3-VR;Rec Mode=FuMa;"),
        lambda path: wav(path, ambix(2), iXML=SECOND_ORDER),
        lambda path: caf(path, fuma(), chan=layout_tag(107, 4)),
        lambda path: caf(path, ambix(2), chan=layout_tag(190, 9)),
        lambda path: caf(path, n3d(3), chan=layout_tag(191, 16)),
        lambda path: caf(path, fuma(), uuid=adaptor(FROM_FUMA)),
        lambda path: caf(path, fuma(), uuid=adaptor(FROM_FUMA, "<")),
    ],
)  # fmt: skip
def test_a_declared_sound_field_needs_no_note(tmp_path, make):
    check(make(tmp_path / "a.wav"), SOURCES)


@pytest.mark.parametrize("corners", ["FLU FRD BLD BRU", "LFU RFD LBD RBU", "BRU FLU BLD FRD"])
def test_a_format_is_matrixed_and_says_so(tmp_path, corners):
    file = wav(tmp_path / "a.wav", a_format(corners.split()), iXML=track_list(corners.split()))
    assert "A-format" in check(file, SOURCES, is_noted=True).notes[0][1]


def test_extra_channels_of_extended_ambix_are_kept(tmp_path):
    file = caf(tmp_path / "a.caf", with_pair(fuma()), uuid=adaptor(FROM_FUMA))
    check(file, [*SOURCES, "left", "right"], is_noted=True)
    file = caf(tmp_path / "b.caf", with_pair(fuma())[:5], uuid=adaptor(FROM_FUMA))
    places, levels = heard(imported(file).session, tmp_path, 3)
    assert places[:2] == list(SOURCES)
    assert np.abs(levels).max() < 0.1


@pytest.mark.parametrize(
    ("samples", "order", "channel_map", "places"),
    [
        (ambix()[[0, 3, 1, 2]], 1, [0, 2, 3, 1], SOURCES),  # the specification's own example
        (with_pair(ambix()), 1, range(6), [*SOURCES, "left", "right"]),
        (with_pair(ambix(2)), 2, range(11), [*SOURCES, "left", "right"]),
    ],
)
def test_sa3d_is_followed(tmp_path, samples, order, channel_map, places):
    layout = {4: "quad", 6: "5.1", 11: "FL+FR+FC+BL+BR+SL+SR+TFL+TFR+TBL+TBR"}[len(samples)]
    file = encode(tmp_path / "a.mov", samples.astype(np.float32), "pcm_s16le", layout=layout)
    done = imported(with_sa3d(file, order, list(channel_map)))
    found, levels = heard(done.session, tmp_path, len(places))
    assert found == list(places)
    assert np.abs(levels).max() < 0.1
    assert not done.notes


@pytest.mark.parametrize(
    ("name", "samples", "mask", "places", "basis"),
    [
        ("a.wav", ambix(), None, SOURCES, "signal"),
        ("a.wav", fuma(), None, SOURCES, "signal"),
        ("a.wav", n3d(2), None, SOURCES, "signal"),
        ("a.wav", ambix(), 0x33, SOURCES, "signal"),
        ("a.wav", ambix(), 0x107, SOURCES, "signal"),
        ("a.wav", fuma(), 0x33, SOURCES, "signal"),
        ("a.wav", with_pair(ambix()), None, [*SOURCES, "left", "right"], "signal"),
        ("a.wav", with_pair(ambix()), 0x3F, [*SOURCES, "left", "right"], "signal"),
        ("a.wav", with_pair(ambix(3)), None, [*SOURCES, "left", "right"], "signal"),
        ("a_FuMa.wav", fuma(), 0x33, SOURCES, "name"),
        ("a quad.wav", tones(4), None, [45, -45, 135, -135], "name"),
        ("a_7.1.2.wav", tones(10), None, [*FIVE[:4], 90, -90, 135, -135, *ABOVE_SIDES], "name"),
        ("a octo.wav", tones(8), None, [0, 45, 90, 135, 180, -135, -90, -45], "name"),
        ("a.wav", tones(6), None, FIVE, "number"),
    ],
)
def test_a_guess_is_right_and_gets_a_note(tmp_path, name, samples, mask, places, basis):
    done = check(wav(tmp_path / name, samples, mask), places, is_noted=True)
    assert f"by its {basis}" in done.notes[0][1]
    assert done.guesses[0].alternative


def test_a_declaration_outranks_a_name(tmp_path):
    check(wav(tmp_path / "a ambix.wav", tones(4), 0x33), [45, -45, 135, -135])
    check(wav(tmp_path / "b ambix.wav", fuma(), 0, B_FORMAT), SOURCES)
    check(wav(tmp_path / "c 6.0.wav", tones(6), 0x3F), FIVE)


@given(seed=st.integers(0, 1000), sources=st.integers(1, 12), mask=st.sampled_from([0x33, 0x107]))
def test_any_scene_is_a_sound_field_whatever_its_mask(tmp_path_factory, seed, sources, mask):
    """Each source has a band of its own, as the parts of a mix have."""
    folder, rng = tmp_path_factory.mktemp("scene"), np.random.default_rng(seed)
    spectra = np.fft.rfft(noise(0.4, sources, seed=seed))
    octaves = np.log2(np.fft.rfftfreq(19_200, 1 / RATE) + 1) - rng.uniform(7, 12, (sources, 1))
    sounds = np.fft.irfft(spectra * np.exp(-(octaves**2)))
    azimuths, elevations = random_angles(sources, seed)
    field = identify(wav(folder / "a.wav", ambix_gains(1, azimuths, elevations) @ sounds, mask))
    assert field.is_guess
    assert field.bed.name == "ambix"


@pytest.mark.parametrize("rear_db", [-20, -10, -3, 0])
@pytest.mark.parametrize("centre", [0, 1, 3])
def test_a_quad_mix_with_a_phantom_centre_stays_quad(tmp_path, rear_db, centre):
    feeds = noise(0.5, 4) * 10 ** (np.array([[0], [0], [rear_db], [rear_db]]) / 20)
    feeds[:2] += centre * noise(0.5, seed=1)
    assert identify(wav(tmp_path / "a.wav", feeds, 0x33)).bed.name == "quad"


@pytest.mark.parametrize("rears", [(0.4, 0.2), (0.3, 0), (0.15, 0.5)])
def test_a_front_heavy_mix_with_unequal_rears_stays_quad(tmp_path, rears):
    feeds = noise(0.5, 4) * np.array([0.4, 0.4, *rears])[:, None]
    feeds[:2] += noise(0.5, seed=1)
    assert identify(wav(tmp_path / "a.wav", feeds, 0x33)).bed.name == "quad"


def test_sounds_that_take_turns_on_four_speakers_stay_quad(tmp_path):
    turns = np.full((4, 4), 0.1) + np.diag([1, 0.3, 0.6, 0.2])
    feeds = noise(2, 4) * np.repeat(turns, RATE // 2, axis=1)
    assert identify(wav(tmp_path / "a.wav", feeds, 0x33)).bed.name == "quad"


@pytest.mark.parametrize(
    ("name", "channels", "bed"),
    [("hoa_0_5_0", 6, "5.1"), ("ambix to 5.1", 6, "5.1"), ("Song_712", 10, "7.1.2")],
)
def test_a_decode_is_named_for_its_speakers(tmp_path, name, channels, bed):
    assert identify(wav(tmp_path / f"{name}.wav", tones(channels))).bed.name == bed


@pytest.mark.parametrize(
    ("names", "bed"),
    [
        ("M+030 M-030 M+000 LFE1 M+110 M-110", "5.1"),
        ("L R C LFE Lm Rm Ls Rs", "7.1"),
        ("W Y Z X V T R S U", "ambix"),
    ],
)
def test_other_programs_track_names_make_a_bed(tmp_path, names, bed):
    names = names.split()
    assert (
        identify(wav(tmp_path / "a.wav", tones(len(names)), iXML=track_list(names))).bed.name == bed
    )


@pytest.mark.parametrize(
    "spoil",
    [
        lambda xml: xml.decode().encode("utf-16"),
        lambda xml: xml.decode().encode("utf-16-be"),
        lambda xml: xml.replace(b"<TRACK>", b'<TRACK id="a">'),
        lambda xml: xml.replace(b"INDEX>1", b"INDEX>01"),
        lambda xml: xml[:-30],
    ],
)
def test_unusual_ixml_still_names_the_tracks(tmp_path, spoil):
    names = ["Boom", "Zoë", "Plant"]
    done = imported(wav(tmp_path / "a.wav", tones(3), iXML=spoil(track_list(names))))
    assert [track.name for track in done.session.tracks] == names


def test_a_chunk_after_the_audio_of_wave64_is_not_played(tmp_path):
    file = wav(tmp_path / "a.w64", tones(2))
    content = file.read_bytes() + b"levl" + bytes(12) + struct.pack("<Q", 824) + b"\x7f" * 800
    file.write_bytes(content[:16] + struct.pack("<Q", len(content)) + content[24:])
    assert probe(file).frames == tones(2).shape[1]


def test_five_one_with_only_its_front_pair_is_not_ambisonics(tmp_path):
    feeds = np.zeros((6, RATE // 2))
    feeds[:2] = noise(0.5)
    assert identify(wav(tmp_path / "a.wav", feeds)).bed.name == "5.1"


@pytest.mark.parametrize(
    "make",
    [
        lambda path: wav(path, tones(8)),
        lambda path: plain(path, tones(8), format="WAVEX"),
        lambda path: plain(path.with_suffix(".flac"), tones(8)),
        lambda path: plain(path.with_suffix(".caf"), tones(8)),
    ],
)
def test_a_ring_never_loses_its_fourth_channel_unannounced(tmp_path, make):
    done = imported(make(tmp_path / "a.wav"))
    assert "Channel 4 goes to the subwoofers" in done.notes[0][1]
    ring = done.read_as("octagon")
    assert heard(ring.session, tmp_path, 8)[0] == [0, 45, 90, 135, 180, -135, -90, -45]
    assert not ring.notes


def test_a_bed_takes_its_places_from_a_layout_file(tmp_path):
    venue = tmp_path / "venue.csv"
    venue.write_text("channel,azimuth,elevation\n2,10,0\n5,100,20\n6,-170,0\n9,-60,45\n11,0,90\n")
    session = imported(wav(tmp_path / "a.wav", tones(5))).read_as(str(venue)).session
    cupola.save_session(session, tmp_path / "a.cupola")
    venue.unlink()
    places, _ = heard(cupola.open_session(tmp_path / "a.cupola"), tmp_path, 5)
    assert places == [10, (100, 20), -170, (-60, 45), (0, 90)]


def test_a_format_that_is_chosen_keeps_the_files_own_order(tmp_path):
    file = wav(tmp_path / "a.wav", tones(8), 0x63F)
    session = cupola.Session(tracks=(track(file, bed=cupola.Bed(format="7.1")),))
    assert heard(session, tmp_path, 8)[0] == SEVEN


@pytest.mark.parametrize(
    ("names", "tracks"),
    [
        (
            ["MixL", "MixR", "Boom", "Lav1", "Lav2", "Jo &amp; Al"],
            {"Mix": (1, 2), "Boom": (3,), "Lav1": (4,), "Lav2": (5,), "Jo & Al": (6,)},
        ),
        (["Boom", "Lav"], {"Boom": (1,), "Lav": (2,)}),
        (["Left", "Right"], {"take": ()}),
        (["X", "Y"], {"take": ()}),
        (["L", "R", "Boom", "Plant"], {"take L/R": (1, 2), "Boom": (3,), "Plant": (4,)}),
        (["Tr1", "Tr2", "Tr3", "Tr4"], {"Tr1": (1,), "Tr2": (2,), "Tr3": (3,), "Tr4": (4,)}),
        (["W", "X", "Y", "Z", "Boom"], {"take": (1, 2, 3, 4), "Boom": (5,)}),
    ],
)
def test_a_poly_file_becomes_named_tracks(tmp_path, names, tracks):
    done = imported(wav(tmp_path / "take.wav", tones(len(names)), iXML=track_list(names)))
    assert {t.name: t.clips[0].channels for t in done.session.tracks} == tracks
    assert bool(done.notes) == (len(tracks) > 1)


def test_b_format_within_a_poly_file_is_a_sound_field(tmp_path):
    names = track_list(["Boom", "Lav", "W", "X", "Y", "Z"])
    file = wav(tmp_path / "a.wav", np.roll(with_pair(fuma()), 2, axis=0), iXML=names)
    assert heard(imported(file).session, tmp_path, 2)[0] == list(SOURCES)


def test_a_track_list_that_does_not_fit_is_ignored(tmp_path):
    check(wav(tmp_path / "a.wav", tones(6), 0x3F, iXML=track_list(["Boom", "Lav"])), FIVE)


def streams(path, *contents):
    with av.open(path, "w") as container:
        added = [container.add_stream("pcm_s16le", RATE, layout=layout) for layout, _ in contents]
        for stream, (layout, samples) in zip(added, contents, strict=True):
            frame = av.AudioFrame.from_ndarray(samples.astype(np.float32), "fltp", layout)
            frame.rate, frame.pts, frame.time_base = RATE, 0, Fraction(1, RATE)
            container.mux([*stream.encode(frame), *stream.encode(None)])
    return path


def test_every_audio_stream_comes_in(tmp_path):
    file = streams(tmp_path / "a.mov", ("stereo", tones(4)[2:]), ("4.0", ambix()))
    done = imported(with_sa3d(file, 1, [0, 1, 2, 3]))
    assert heard(done.session, tmp_path, 4)[0] == [*SOURCES, 30, -30]
    assert "2 audio streams" in done.notes[0][1]


def test_mono_streams_go_to_their_speakers(tmp_path):
    names = "FL", "FR", "FC", "LFE", "BL", "BR"
    file = streams(tmp_path / "a.mov", *zip(names, tones(6)[:, None], strict=True))
    done = imported(file)
    assert heard(done.session, tmp_path, 6)[0] == FIVE
    assert done.warnings[0].endswith("each at its speaker.")


@pytest.mark.parametrize("name", ["3.0", "quad", "5.1", "5.1.2", "5.1.4", "7.1", "7.1.4", "9.1.4"])
def test_labels_and_presets_agree(name):
    def places(speakers):
        return [LFE if s.role == "subwoofer" else (s.azimuth, s.elevation) for s in speakers]

    assert places(speakers_of(LAYOUTS[name].split())) == places(named_bed(name).speakers)


@given(seed=st.integers(0, 10_000))
def test_damaged_metadata_never_stops_a_file(tmp_path_factory, seed):
    folder, rng = tmp_path_factory.mktemp("damaged"), np.random.default_rng(seed)

    def spoilt(chunk):
        octets = np.frombuffer(chunk, np.uint8)[: rng.integers(len(chunk) // 2, 2 * len(chunk))]
        noise = rng.integers(0, 256, len(octets), np.uint8)
        return np.where(rng.random(len(octets)) < 0.05, noise, octets).tobytes()

    samples = fuma()[:, :2000]
    described = struct.pack(">III", 0, 0, 4) + struct.pack(">IIfff", 100, 2, 70, 10, 1) * 4
    for file in (
        wav(folder / "a.wav", samples, int(rng.integers(2**32)), iXML=spoilt(track_list("WXYZ"))),
        caf(folder / "a.caf", samples, uuid=spoilt(adaptor(FROM_FUMA))),
        caf(folder / "b.caf", samples, chan=spoilt(described).ljust(12, b"\0")),
    ):
        session = imported(file).session
        cupola.save_session(session, folder / "a.cupola")
        assert session.tracks
