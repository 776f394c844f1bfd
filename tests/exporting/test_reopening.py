"""Whatever is exported opens again as the same thing: exported once more, it is unchanged."""

import av
import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

import cupola
from cupola.files.importing.audio_search import search_audio
from cupola.files.importing.importer import import_files
from support.signals import error_db, noise, read, track, write

VENUE = cupola.Layout(
    "Hall <&>",
    (
        cupola.Speaker(1, 20.25, 0, name="Stage & <left>"),
        cupola.Speaker(2, -20.25, 5),
        cupola.Speaker(4, 200, 10),
        cupola.Speaker(5, 100, 60),
        cupola.Speaker(6, role="subwoofer"),
        cupola.Speaker(7, -100, 0),
        cupola.Speaker(8, role="subwoofer"),
    ),
)
LAYOUTS = "mono stereo 3.0 quad 5.1 7.1 5.1.2 7.1.4 9.1.4 22.2 octagon cube tetrahedron dome-16"
TARGETS = [
    *({"to": to, "order": order} for to in ("ambix", "n3d", "fuma") for order in (1, 2, 3)),
    *({"to": to, "order": 1, "head_locked": True} for to in ("ambix", "n3d", "fuma")),
    {"to": "ambix", "order": 2, "head_locked": True},
    {"to": "ambix", "order": 5},
    {"to": "stereo"},
    {"to": "binaural", "order": 1},
    {"to": "binaural", "order": 1, "layout": "quad", "virtual_speakers": True},
    *({"to": "speakers", "order": 1, "layout": layout} for layout in (*LAYOUTS.split(), VENUE)),
    {"to": "speakers", "order": 1, "layout": "7.1", "wav_order": True},
]
FORMATS = "wav", "rf64", "caf", "w64", "flac"


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sources")
    files = [write(folder / f"{n}.wav", noise(0.05, 1 + n // 2, seed=n)[:, 1:]) for n in range(3)]
    tracks = (
        track(files[0], 70, 30, lfe_db=0),
        track(files[1], -140),
        track(files[2], panner="head_locked"),
    )
    return cupola.Session(tracks=tracks)


def check_round_trip(session, folder, target, suffix, **options):
    """The second export is always one plain WAV, as is the one that it is compared with."""
    expected = cupola.export(session, folder / "expected" / "a.wav", **target)
    if suffix == "flac" and expected.channels > 8 and not options.get("mono_files"):
        return
    cupola.export(session, folder / "out" / f"mix.{suffix}", **target, **options)
    done = import_files(cupola.Session(), search_audio(folder / "out").files)
    assert not done.notes
    reopened = replace(done.session, sample_rate=session.sample_rate)
    again = cupola.export(
        reopened, folder / "again" / "a.wav", **target | {"virtual_speakers": False}
    )
    for first, second in zip(expected.files, again.files, strict=True):
        wanted = read(first)
        assert error_db(read(second)[:, : wanted.shape[1]], wanted) < -60


@pytest.mark.parametrize(
    "target", TARGETS, ids=lambda target: "-".join(map(str, target.values()))[:30]
)
def test_every_target_opens_as_itself_in_every_format(session, tmp_path, target):
    for suffix in (*FORMATS, *(["amb"] if target["to"] == "fuma" else [])):
        check_round_trip(session, tmp_path / suffix, target, suffix)
    check_round_trip(session, tmp_path / "mono", target, "wav", mono_files=True)


@given(
    target=st.sampled_from(TARGETS),
    suffix=st.sampled_from(FORMATS),
    bits=st.sampled_from([16, 24]),
    mono_files=st.booleans(),
    stems=st.booleans(),
)
def test_any_export_opens_as_itself(session, tmp_path_factory, target, suffix, stems, **options):
    folder = tmp_path_factory.mktemp("export")
    if stems:
        options |= {"stems": True, "format": suffix.replace("rf64", "wav")}
    check_round_trip(session, folder, target, suffix, **options)


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("bits", [16, 24])
def test_other_programs_find_the_same_audio_in_a_tagged_file(session, tmp_path, suffix, bits):
    options = {"to": "speakers", "layout": "3.0", "order": 1}
    expected = read(cupola.export(session, tmp_path / "float.wav", **options).files[0])
    (file,) = cupola.export(session, tmp_path / f"a.{suffix}", bits=bits, **options).files
    assert soundfile.info(file).frames == expected.shape[1]
    assert np.abs(read(file) - expected).max() < 1e-4
    with av.open(file) as container:
        assert sum(frame.samples for frame in container.decode(audio=0)) == expected.shape[1]


@pytest.mark.parametrize(
    ("name", "options", "layout"),
    [
        ("a.flac", {"to": "speakers", "layout": "5.1.2"}, "FL FR FC LFE BL BR TFL TFR"),
        ("a.wav", {"to": "speakers", "layout": "quad"}, "FL FR BL BR"),
    ],
)
def test_ffmpeg_reads_the_speakers_of_an_export(session, tmp_path, name, options, layout):
    (file,) = cupola.export(session, tmp_path / name, order=1, **options).files
    with av.open(file) as container:
        assert [
            channel.name for channel in container.streams.audio[0].layout.channels
        ] == layout.split()
