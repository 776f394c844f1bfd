import h5py
import numpy as np
import pytest
import soundfile

import cupola
from cupola.bundle import DEFAULT_HRTF
from cupola.errors import FileError
from cupola.files.headphones.sofa import read_sofa
from cupola.spatial.coordinates import to_vectors
from support import signals
from support.sofa_files import GRID, head

AXES = np.array([[1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1]])
GOOD = {
    "Data.IR": np.ones((4, 2, 8)),
    "Data.SamplingRate": [48_000],
    "Data.Delay": [[0, 48]],
    "SourcePosition": [[0, 0, 2], [90, 0, 2], [270, 0, 2], [0, 90, 2]],
}


def written(path, changes, kind="spherical"):
    with h5py.File(path, "w") as sofa:
        sofa.update({name: value for name, value in (GOOD | changes).items() if value is not None})
        sofa["SourcePosition"].attrs["Type"] = np.bytes_(kind)
    return path


@pytest.mark.parametrize(
    ("kind", "changes"), [("spherical", {}), ("cartesian", {"SourcePosition": 2 * AXES})]
)
def test_directions_and_delays(tmp_path, kind, changes):
    hrirs = read_sofa(written(tmp_path / "a.sofa", changes, kind))
    np.testing.assert_allclose(hrirs.directions, AXES, atol=1e-12)
    np.testing.assert_allclose(hrirs.delays_s, [[0, 0.001]] * 4)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"Data.IR": None}, "SimpleFreeFieldHRIR is needed"),
        ({"Data.IR": np.ones((4, 3, 8))}, "2 ears"),
        ({"Data.IR": np.zeros((4, 2, 8))}, "silent"),
        ({"Data.IR": np.full((4, 2, 8), np.nan)}, "not numbers"),
        ({"Data.SamplingRate": None}, "no Data.SamplingRate"),
        ({"Data.SamplingRate": [0]}, "0 Hz"),
        ({"Data.Delay": np.ones((3, 3))}, "damaged"),
        ({"SourcePosition": AXES[:2]}, "SourcePosition"),
    ],
)
def test_an_unusable_file_says_why(tmp_path, changes, cause):
    with pytest.raises(FileError, match=cause):
        read_sofa(written(tmp_path / "a.sofa", changes))


@pytest.mark.parametrize("kept", [4, 600, 500_000])
def test_a_truncated_file_says_so(tmp_path, kept):
    (tmp_path / "a.sofa").write_bytes(DEFAULT_HRTF.read_bytes()[:kept])
    with pytest.raises(FileError, match="damaged"):
        read_sofa(tmp_path / "a.sofa")


def assert_is_true_to_the_head(hrirs, count=60):
    assert len(hrirs.directions) == count
    np.testing.assert_allclose(100 * hrirs.responses[:, 0, :3], hrirs.directions, atol=1e-9)
    np.testing.assert_allclose(hrirs.responses[:, 0].max(axis=1), 2 ** hrirs.directions[:, 1])


TURNTABLE = np.c_[-np.arange(0, 360, 6), np.zeros(60), np.ones(60)]
ROLLED = GRID[:, [2, 0, 1]]  # of a head that faces left, with its top to the front


@pytest.mark.parametrize(
    "pose",
    [
        {"sources": 1.5 * GRID + [2, 1, 1.6], "ListenerPosition": [[2, 1, 1.6]]},
        {"sources": GRID + np.array([0, 3, 0]), "ListenerPosition": ([[90, 0, 3]], "spherical")},
        {"sources": [[0, 0, 0]], "ListenerPosition": -2 * GRID},
        {"sources": ROLLED, "ListenerView": [[0, 2, 0]], "ListenerUp": [[1, 0.3, 0]]},
        {
            "sources": GRID * [-1, 1, 1] @ [[0, -1, 0], [0, 0, -1], [-1, 0, 0]],
            "ListenerView": ([[90, 0, 1]], "spherical"),
            "ListenerUp": ([[180, 0, 1]], None),
        },
        {
            "sources": ([[0, 0, 1.5]], "spherical"),
            "heard_from": to_vectors(-TURNTABLE[:, 0], 0),
            "ListenerView": (TURNTABLE, "spherical"),
            "ListenerUp": ([[0, 0, 1]], None),
        },
    ],
)
def test_directions_count_from_the_head(tmp_path, pose):
    hrirs = read_sofa(head(tmp_path / "a.sofa", **pose))
    assert_is_true_to_the_head(hrirs)
    assert not hrirs.notes


@pytest.mark.parametrize(
    ("flaw", "note"),
    [
        ({"ListenerPosition": [[1.2, 0, 0]], "ListenerView": [[-1, 0, 0]]}, "outside the sphere"),
        ({"ListenerView": [[np.nan, 0, 0]]}, "ListenerView holds values that are not numbers"),
        ({"sources": GRID * [1, -1, 1]}, "mirrored"),
        ({"delays": 80 * (1 + GRID[:, 1:2] * [1, -1])}, "louder ear is the later"),
    ],
)
def test_a_flaw_is_told(tmp_path, flaw, note):
    hrirs = read_sofa(head(tmp_path / "a.sofa", **flaw))
    assert_is_true_to_the_head(hrirs)
    assert [note in each for each in hrirs.notes] == [True]


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize(
    "ears",
    [[[[0], [-0.09], [0]], [[0], [0.09], [0]]], ([[270, 0, 0.1], [90, 0, 0.1]], "spherical")],
)
def test_the_right_ear_is_first_only_if_the_responses_agree(tmp_path, ears, swapped):
    hrirs = read_sofa(head(tmp_path / "a.sofa", swapped=swapped, ReceiverPosition=ears))
    assert_is_true_to_the_head(hrirs)
    assert not hrirs.notes


@pytest.mark.parametrize("seed", range(3))
def test_the_far_set_is_used_in_any_order(tmp_path, seed):
    near, lone_ring = to_vectors(*np.mgrid[5:360:10, -60:61:20].reshape(2, -1)), GRID[2::5]
    sources = np.vstack([0.2 * near, 0.5 * GRID, 1.5 * GRID, 3 * lone_ring])
    heard_from = np.vstack([near / 2, GRID / 2, GRID, lone_ring / 2])
    rows = np.random.default_rng(seed).permutation(len(sources))
    hrirs = read_sofa(head(tmp_path / "a.sofa", sources[rows], heard_from[rows]))
    assert_is_true_to_the_head(hrirs)
    assert "set at 1.5 m" in hrirs.notes[0]


def test_an_array_that_is_not_round_is_kept_whole(tmp_path):
    cube = GRID / np.abs(GRID).max(axis=1, keepdims=True)
    assert_is_true_to_the_head(read_sofa(head(tmp_path / "a.sofa", cube)))


def test_published_sets_are_read_as_they_are_stored(data):
    for path in (data / "hrtf").glob("*.sofa"):
        hrirs = read_sofa(path)
        with h5py.File(path, locking=False) as sofa:
            np.testing.assert_array_equal(hrirs.responses, sofa["Data.IR"])
            stored = to_vectors(*sofa["SourcePosition"][:, :2].T)
        np.testing.assert_allclose(hrirs.directions, stored, atol=1e-12)
        assert not hrirs.notes


def test_an_export_mends_and_tells_of_a_mirrored_set(tmp_path):
    mirrored = head(tmp_path / "old.sofa", GRID * [1, -1, 1])
    noise = np.random.default_rng(0).normal(0, 0.1, (1, 4800)).astype(np.float32)
    clip = cupola.Clip(file=signals.write(tmp_path / "noise.wav", noise))
    track = cupola.Track(clips=(clip,), position=cupola.Position(azimuth=90))
    session = cupola.Session(tracks=(track,))
    report = cupola.export(session, tmp_path / "out.wav", to="binaural", hrtf=mirrored)
    left, right = soundfile.read(tmp_path / "out.wav")[0].std(axis=0)
    assert left / right == pytest.approx(4, rel=0.1)
    assert report.warnings[0].startswith("old.sofa: It is mirrored")
