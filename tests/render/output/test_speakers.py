import json

import numpy as np
import pytest

from support.signals import constant, error_db, exported, noise, power_db, track, write


@pytest.fixture
def ones(tmp_path):
    return write(tmp_path / "ones.wav", constant(0.01))


@pytest.mark.parametrize(("azimuth", "output"), [(30, 1), (-30, 2), (0, 3), (110, 5), (-110, 6)])
def test_channel_k_is_output_k(tmp_path, ones, azimuth, output):
    feeds = exported(tmp_path, track(ones, azimuth, panner="vbap"), to="speakers", layout="5.1")
    np.testing.assert_allclose(feeds[:, 0], np.eye(6)[output - 1], atol=1e-6)
    feeds = exported(tmp_path, track(ones, azimuth), to="speakers", layout="5.1", order=7)
    assert np.argmax(feeds[:, 0]) == output - 1
    assert not feeds[3].any()


def test_sparse_outputs_leave_the_others_silent_and_trims_apply(tmp_path, ones):
    speakers = [
        {"Azimuth": 90, "Elevation": 0, "Channel": 9, "Gain": 0.5},
        {"Azimuth": -90, "Elevation": 0, "Channel": 4},
    ]
    layout = tmp_path / "room.json"
    layout.write_text(json.dumps({"LoudspeakerLayout": {"Loudspeakers": speakers}}))
    feeds = exported(tmp_path, track(ones), to="speakers", layout=layout)[:, 0]
    assert np.flatnonzero(feeds).tolist() == [3, 8]
    assert feeds[8] == pytest.approx(feeds[3] / 2)
    assert len(exported(tmp_path, track(ones), to="stereo", layout=layout)) == 2


@pytest.mark.parametrize("panner", ["ambisonic", "vbap"])
@pytest.mark.parametrize("to", ["speakers", "stereo"])
@pytest.mark.parametrize("place", [(0, 0), (180, 0), (40, 90), (-70, -60)])
def test_a_source_is_as_loud_as_its_file_wherever_it_is(tmp_path, ones, place, to, panner):
    feeds = exported(tmp_path, track(ones, *place, panner=panner), to=to)
    assert power_db(feeds[:, 0]) == pytest.approx(0, abs=1)


def test_a_stereo_stem_in_front_passes_to_stereo_unchanged(tmp_path):
    signal = noise(0.02, 2)
    master = exported(tmp_path, track(write(tmp_path / "a.wav", signal)), to="stereo")
    assert error_db(master, signal) < -120
