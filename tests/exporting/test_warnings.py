"""What an export says of solo, head-locked sound, flawed files and the files of earlier exports."""

import os

import numpy as np
import pytest
from msgspec.structs import replace

import cupola
from cupola.exporting.stale_files import remove_leftovers
from cupola.files.layouts.layout_file import load_layout
from support.channel_files import ambix, fuma
from support.signals import noise, track, write
from support.synthetic_video import write_film

TARGETS = ["ambix", "n3d", "fuma", "binaural", "speakers", "stereo", "adm", "video"]


@pytest.fixture
def file(tmp_path):
    return write(tmp_path / "a.wav", noise(0.3))


@pytest.fixture
def warned(tmp_path):
    """The warnings that hold `word`."""

    def export(word, session, to="ambix", **options):
        path = tmp_path / "mix.wav"
        if to == "video":
            film = write_film(tmp_path / "film.mp4", lambda _: np.zeros((16, 32, 3), np.uint8), 0.4)
            session = replace(session, video=cupola.Video(file=film))
            to, path = "ambix", tmp_path / "mix.mov"
        report = cupola.export(replace(session, order=1), path, to=to, **options)
        return [warning for warning in report.warnings if word in warning.lower()]

    return export


def named(file, *names):
    return cupola.Session(tracks=tuple(track(file, name=name) for name in names), order=1)


@pytest.mark.parametrize("to", TARGETS)
def test_tracks_and_groups_in_solo(warned, file, to):
    tracks = track(file, name="Voice", solo=True), track(file, group="Drums"), track(file)
    session = cupola.Session(tracks=tracks, groups=(cupola.Group(name="Drums", solo=True),))
    assert warned("solo", session, to) == [
        "Solo is on for the group “Drums” and “Voice”, so the export lacks 1 other track."
    ]
    assert not warned("solo", named(file, "Voice"), to)


def test_a_speaker_in_solo_counts_where_the_layout_is_heard(warned, file):
    first, *others = (layout := load_layout("quad")).speakers
    layout = replace(layout, members=(replace(first, solo=True), *others))
    session = replace(named(file, "Voice"), layout=layout)
    assert "output 1," in warned("solo", session, "speakers")[0]
    assert warned("solo", session, "binaural", virtual_speakers=True)
    assert not warned("solo", session, "binaural")


@pytest.mark.parametrize(
    ("to", "options", "remedy"),
    [
        ("ambix", {}, "--head-locked"),
        ("fuma", {}, "--head-locked"),
        ("speakers", {}, "--to binaural"),
        ("video", {}, "--to binaural"),
        ("binaural", {"virtual_speakers": True}, "without --virtual-speakers"),
        ("adm", {}, "headLocked"),
        ("ambix", {"head_locked": True}, None),
        ("binaural", {}, None),
        ("stereo", {}, None),
    ],
)
def test_head_locked_sound(warned, file, to, options, remedy):
    tracks = (
        track(file, name="Narrator", panner="head_locked"),
        track(file, name="Unheard", panner="head_locked", mute=True),
    )
    found = warned("head-locked", cupola.Session(tracks=tracks), to, **options)
    assert len(found) == bool(remedy)
    assert all(remedy in w and "Narrator" in w and "Unheard" not in w for w in found)


def test_the_head_locked_pair_of_a_bed(warned, tmp_path):
    file, bed = write(tmp_path / "film.wav", noise(0.1, 6)), cupola.Bed(format="ambix+stereo")
    session = cupola.Session(tracks=(track(file, name="Film", bed=bed),))
    assert "the stereo pair of “Film”" in warned("head-locked", session)[0]
    assert "Film" in warned("head-locked", session, "adm")[0]
    assert not warned("head-locked", session, head_locked=True)


@pytest.mark.parametrize("to", TARGETS)
@pytest.mark.parametrize("span", [None, (0, 0.2)])
def test_a_file_that_is_cut_short_is_named_once_though_never_read(warned, file, to, span):
    cut = write(file.with_name("cut.wav"), noise(0.2))
    os.truncate(cut, cut.stat().st_size // 2)
    late = cupola.Track(clips=(cupola.Clip(file=cut, start=2),))
    (warning,) = warned("cut short", cupola.Session(tracks=(track(file), late)), to, span=span)
    assert warning.startswith(str(cut))


def test_the_lfe_that_a_fold_down_leaves_out(warned, tmp_path):
    session = named(write(tmp_path / "film.wav", noise(0.1, 6)), "Film")
    assert "“Film” is left out" in warned("lfe", session, "stereo")[0]
    assert not warned("lfe", session, "speakers", layout="5.1")


@pytest.mark.parametrize("to", ["ambix", "adm"])
def test_a_guess_that_the_count_would_not_give(warned, tmp_path, to):
    plain, guessed = write(tmp_path / "a.wav", ambix()), write(tmp_path / "b.wav", fuma())
    (warning,) = warned("guessed", cupola.Session(tracks=(track(plain), track(guessed))), to)
    assert warning.startswith("“b.wav” is guessed to be FuMa, order 1, by its signal.")
    chosen = track(guessed, bed=cupola.Bed(format="fuma"))
    assert not warned("guessed", cupola.Session(tracks=(chosen,)), to)


def stems(session, folder, **options):
    return cupola.export(session, folder, **{"to": "stereo", "stems": True} | options)


def test_the_stems_of_an_earlier_export(file, tmp_path):
    out = tmp_path / "out"
    assert not stems(named(file, "Kick", "Bass", "Voice"), out).warnings
    report = stems(session := named(file, "Kick", "Voice"), out)
    assert report.warnings == (
        f"An earlier export left 2 files in {out}: “02 Bass.wav” and “03 Voice.wav”.",
    )
    assert stems(session, out).leftovers == report.leftovers
    remove_leftovers(report.leftovers, session)
    assert sorted(out.iterdir()) == list(report.files)


def test_the_mono_files_of_an_earlier_export(file, tmp_path):
    session = named(file, "Kick")
    cupola.export(session, tmp_path / "mix.wav", order=2, mono_files=True)
    report = cupola.export(session, tmp_path / "mix.wav", mono_files=True)
    assert [old.name for old in report.leftovers] == [f"0{n + 1} ACN {n}.wav" for n in range(4, 9)]


def test_stems_in_another_form_are_leftovers_too(file, tmp_path):
    session, out = named(file, "Kick"), tmp_path / "out"
    first = stems(session, out, mono_files=True).files + stems(session, out, format="flac").files
    report = stems(session, out)
    assert report.leftovers == first
    remove_leftovers(report.leftovers, session)
    assert list(out.iterdir()) == list(report.files)


def test_only_what_is_plainly_a_leftover_is_offered_or_removed(file, tmp_path):
    out = tmp_path / "out"
    _, played, edited, later, touched, old = stems(named(file, *"ABCDEF"), out).files
    write(edited, noise(0.2))
    write(out / "07 My song.wav", noise(0.3, 2))
    (out / "08 notes.txt").touch()
    os.link(played, tmp_path / "link.wav")
    report = stems(named(tmp_path / "link.wav", "A"), out)
    assert report.leftovers == (later, touched, old)
    assert report.warnings[1].endswith("“03 C.wav” and “07 My song.wav”.")
    write(touched, noise(0.1))
    assert remove_leftovers(report.leftovers, named(later, "A")) == [old]
    assert len(list(out.iterdir())) == 7
