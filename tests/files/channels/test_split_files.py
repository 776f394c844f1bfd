import numpy as np
import pytest

import cupola
from cupola.files.importing.audio_search import search_audio
from cupola.files.importing.channel_tracks import SEPARATE
from support.channel_files import (
    LFE,
    SOURCES,
    a_format,
    ambix,
    fuma,
    heard,
    imported,
    n3d,
    tones,
    wav,
)


def monos(folder, pattern, labels, samples):
    files = zip(labels, samples, strict=True)
    return [wav(folder / f"{pattern.format(label)}.wav", row[None]) for label, row in files]


@pytest.mark.parametrize("pattern", ["Mix.{}", "Mix_{}", "Mix 5.1 - {}", "Mix ({})", "{}"])
@pytest.mark.parametrize(
    ("labels", "places"),
    [
        ("L R C LFE Ls Rs", [30, -30, 0, LFE, 110, -110]),
        ("L C R Ls Rs Lf", [30, 0, -30, 110, -110, LFE]),
        ("L R C LFE Lss Rss Lsr Rsr", [30, -30, 0, LFE, 90, -90, 135, -135]),
        ("FL FR BL BR", [45, -45, 135, -135]),
        ("L R", [30, -30]),
        ("Left Right", [30, -30]),
    ],
)
def test_mono_files_of_one_mix_are_one_track(tmp_path, pattern, labels, places):
    done = imported(*sorted(monos(tmp_path, pattern, labels.split(), tones(len(places)))))
    assert len(done.session.tracks) == len(done.notes) == 1
    found, levels = heard(done.session, tmp_path, len(places))
    assert found == places
    assert np.abs(levels).max() < 0.1


@pytest.mark.parametrize(
    ("labels", "samples"),
    [
        ("WXYZ", fuma()),
        ("WYZX", ambix()),
        (["FLU", "FRD", "BLD", "BRU"], a_format()),
        ([f"ACN{n}" for n in range(16)], ambix(3)),
        ([f"ACN{n:02}" for n in range(9)], n3d(2)),
    ],
)
def test_mono_files_of_a_sound_field_are_one_bed(tmp_path, labels, samples):
    done = imported(*sorted(monos(tmp_path, "Take_{}", labels, samples)))
    assert [track.name for track in done.session.tracks] == ["Take"]
    found, levels = heard(done.session, tmp_path, 2)
    assert found == list(SOURCES)
    assert np.abs(levels).max() < 0.1


@pytest.mark.parametrize(
    "names",
    [
        ("a_01-08ch", "a_09-16ch"),
        ("a_ch0-ch7", "a_ch8-ch15"),
        ("a ch1-8", "a ch9-16"),
        ("a_1-8ch", "a_9-16ch"),
        ("a_ACN00-07_48k", "a_ACN08-15_48k"),
    ],
)
def test_parts_of_a_sound_field_are_one_bed(tmp_path, names):
    halves = np.split(ambix(3), 2)
    files = [wav(tmp_path / f"{n}.wav", half, 0xFF) for n, half in zip(names, halves, strict=True)]
    done = imported(*files)
    assert len(done.session.tracks) == 1
    assert heard(done.session, tmp_path, 2)[0] == list(SOURCES)
    assert "AmbiX, order 3" in done.notes[0][1]


@pytest.mark.parametrize("pattern", ["Mix_{0:02}_{1}", "{0}_{1}", "Mix-A{0}.{1}", "Mix_{1}_v2"])
def test_a_channels_number_or_a_version_does_not_part_a_mix(tmp_path, pattern):
    labels = enumerate(["L", "R", "C", "LFE", "Ls", "Rs"], 1)
    done = imported(*monos(tmp_path, "{}", [pattern.format(*each) for each in labels], tones(6)))
    assert heard(done.session, tmp_path, 6)[0] == [30, -30, 0, LFE, 110, -110]


def test_numbered_takes_stay_apart(tmp_path):
    files = monos(tmp_path, "Gtr_{}", ["1_L", "2_R", "3_L", "4_R"], tones(4))
    assert len(imported(*files).session.tracks) == 4


def test_a_set_with_an_lfe_is_a_bed(tmp_path):
    done = imported(*monos(tmp_path, "Mix.{}", ["L", "R", "C", "LFE"], tones(4)))
    assert heard(done.session, tmp_path, 4)[0] == [30, -30, 0, LFE]


@pytest.mark.parametrize("labels", ["0123", "1234"])
def test_numbered_files_that_are_named_ambix_are_one_bed(tmp_path, labels):
    done = imported(*monos(tmp_path, "Take_ambix_{}", labels, ambix()))
    assert heard(done.session, tmp_path, 2)[0] == list(SOURCES)


def test_spot_microphones_of_an_ambix_take_stay_apart(tmp_path):
    assert len(imported(*monos(tmp_path, "ambix_spot_{}", "123", tones(3))).session.tracks) == 3


def test_a_missing_part_is_named(tmp_path):
    done = imported(wav(tmp_path / "a_ch8-ch15.wav", tones(8)))
    assert "is not beside it" in done.notes[0][1]


def test_stems_that_only_share_a_word_stay_apart(tmp_path):
    files = monos(tmp_path, "Synth {}", ["L", "R", "Sub", "Top"], tones(4))
    files += monos(tmp_path, "Take_{}", "ABC", tones(3))
    files += [wav(tmp_path / "Gtr L.wav", tones(1)), wav(tmp_path / "Gtr R.wav", tones(1)[:, :999])]
    names = [track.name for track in imported(*files).session.tracks]
    assert names == [
        "Synth",
        "Synth Sub",
        "Synth Top",
        "Take_A",
        "Take_B",
        "Take_C",
        "Gtr L",
        "Gtr R",
    ]


def test_joined_files_can_be_separated_again(tmp_path):
    done = imported(*monos(tmp_path, "Mix.{}", ["L", "R", "C", "LFE", "Ls", "Rs"], tones(6)))
    assert done.guesses[0].alternative == SEPARATE
    session = done.read_as(SEPARATE).session
    assert len(session.tracks) == 6
    assert heard(session, tmp_path, 6)[0] == [30, -30, 0, LFE, 110, -110]


def test_a_linked_folder_is_named_when_it_is_skipped(tmp_path):
    for name in ("stems", "more"):
        (tmp_path / name).mkdir()
        wav(tmp_path / name / f"{name}.wav", tones(1))
    link = tmp_path / "stems" / "link"
    link.symlink_to(tmp_path / "more")
    assert [file for file, _ in search_audio(tmp_path / "stems").notes] == [link]
    assert not search_audio([tmp_path / "stems", link]).notes


@pytest.mark.parametrize("given", [str, lambda path: path])
def test_a_new_session_takes_a_lone_path(tmp_path, given):
    wav(tmp_path / "kick.wav", tones(1))
    assert [track.name for track in cupola.new_session(given(tmp_path)).tracks] == ["kick"]
