"""The scenes, the network and a few steps of training."""

from importlib.util import find_spec

import numpy as np
import pytest

from cupola.dsp import stft
from cupola.errors import FileError
from cupola.spatial.ambisonics import dirac
from cupola.upmix.learned import MAPS, MODEL, _load
from cupola.upmix.pairs import PAIRS
from cupola.upmix.training import rooms, scenes, sounds
from cupola.upmix.training.examples import patches
from cupola.upmix.training.scenes import Fold, Source
from support import stereo_scenes
from support.signals import noise, power_db, write

NOISE = noise(sounds.FRAMES / sounds.RATE)[0]


@pytest.fixture
def torch():
    if not all(map(find_spec, ("torch", "onnx", "onnxruntime"))):
        pytest.skip("needs PyTorch, which packaging/check-training installs")
    import torch

    torch.set_num_threads(1)
    return torch


def test_the_shipped_model_is_small():
    assert MODEL.stat().st_size < 5_000_000


def test_diffuse_coherence_has_its_closed_forms():
    hz = np.linspace(0, 4000, 50)
    np.testing.assert_allclose(PAIRS["ab40"].coherence(hz), np.sinc(0.8 * hz / 343), atol=1e-3)
    np.testing.assert_allclose(PAIRS["xy"].coherence(hz), 0.75)
    np.testing.assert_allclose(PAIRS["blumlein"].coherence(hz), 0, atol=1e-12)


@pytest.mark.parametrize("name", PAIRS)
def test_a_pair_hears_what_microphones_in_its_places_do(name):
    taps = stereo_scenes.response(name, 35, distance=60)
    hz = np.array([300.0, 1100.0])
    left, right = taps @ np.exp(-2j * np.pi * np.arange(taps.shape[1])[:, None] * hz / sounds.RATE)
    ours = PAIRS[name].response(stereo_scenes.unit(35), hz)
    np.testing.assert_allclose(ours[1] / ours[0], right / left, atol=0.025)


def test_the_folds_share_no_azimuth():
    drawn = []
    for fold in Fold:
        rng = fold.generator(0)
        drawn.append(np.array([fold.azimuth(rng, 60) for _ in range(300)]))
        assert 55 < np.abs(drawn[-1]).max() <= 60
    for one, other in zip(drawn, drawn[1:] + drawn[:1], strict=True):
        assert np.abs(one[:, None] - other).min() >= 0.5


def test_a_room_has_its_level_and_its_decay():
    room = rooms.ShoeboxRoom(np.array([9.0, 7, 4]), np.array([4.0, 3, 1.5]), 0.5, 6.0)
    omni = rooms.reflections(room, np.array([1.0, 0, 0]), PAIRS["xy"], Fold.TEST.generator(0))[2]
    assert 10 * np.log10(omni @ omni) == pytest.approx(-6, abs=1)
    assert power_db(omni[4800:9600]) - power_db(omni[16_800:21_600]) == pytest.approx(30, abs=2)


def test_a_moving_source_travels_in_both_recordings():
    rng = Fold.TEST.generator(0)
    scene = scenes.record([Source(NOISE, -45, travel=90)], PAIRS["blumlein"], None, rng)
    directions = dirac.analyse(scene.field, lambda values: values.sum(-1, keepdims=True)).directions
    np.testing.assert_allclose(
        directions[[0, -1], 0], stereo_scenes.unit([-45, 45], [0, 0]).T, 1e-3
    )
    left, right = power_db(stft.synthesise(scene.stereo, scenes.HOP)[:, :4000], axis=1)
    assert right > left + 20


def test_a_dry_source_is_its_own_target():
    rng = Fold.TEST.generator(0)
    cut = patches(scenes.record([Source(NOISE, 30, 20)], PAIRS["ab40"], None, rng), 2, rng)
    truth = np.moveaxis(cut[:, MAPS:-1], 1, -1).reshape(-1, 4)
    assert np.abs(truth - [*stereo_scenes.unit(30, 20), 0]).max() < 1e-3


def test_recordings_are_cut_into_excerpts_that_can_be_heard(tmp_path):
    write(tmp_path / "silence.wav", np.zeros((1, 100)))
    with pytest.raises(FileError, match="no audio that can be heard"):
        sounds.recordings([tmp_path])
    write(tmp_path / "short.wav", noise(0.5, 2))
    assert [sound.shape for sound in sounds.recordings([tmp_path])] == [(sounds.FRAMES,)]


def test_the_thesis_size_has_turners_parameters(torch):
    from cupola.upmix.training.network import SIZES, UNet

    with torch.device("meta"):
        count = sum(weights.numel() for weights in UNet(SIZES["thesis"]).parameters())
    assert round(count / 1e6, 1) == 154.8


def test_the_loss_wraps_round_and_minds_only_direct_and_loud_tiles(torch):
    from cupola.upmix.training.network import errors

    def maps(*tiles):
        rows = [[*stereo_scenes.unit(azimuth), *rest] for azimuth, *rest in tiles]
        return torch.tensor(rows).T[None, :, None]

    truth = maps((175, 0, 1), (0, 1, 1), (0, 0, 0))
    direction, diffuseness = errors(maps((-175, 0.2), (90, 0.8), (90, 1)), truth)
    assert float(direction) == pytest.approx(2 * np.sin(np.radians(5)), abs=1e-3)
    assert float(diffuseness) == pytest.approx(0.2, abs=1e-3)


def test_a_few_steps_train_resume_and_export(torch, tmp_path):
    from cupola.upmix.training.fitting import TrainingPlan, to_onnx, train
    from cupola.upmix.training.network import SIZES, UNet

    def interrupt(line):
        if "step 2" in line:
            raise KeyboardInterrupt

    plan, lines = TrainingPlan(steps=3, batch=2, validation_scenes=1), []
    with pytest.raises(KeyboardInterrupt):
        train(plan, [NOISE], [], tmp_path, interrupt)
    best = train(plan, [NOISE], [], tmp_path, lines.append)
    assert [line.split()[2] for line in lines] == ["3"]

    model = UNet(SIZES["narrow"]).eval()
    model.load_state_dict(torch.load(best, weights_only=True)["model"])
    assert model.last.weight.any()
    features = torch.randn(2, MAPS, 16, 32)
    (tmp_path / "model.onnx").write_bytes(to_onnx(best))
    exported = _load(tmp_path / "model.onnx").run(None, {"features": features.numpy()})[0]
    np.testing.assert_allclose(exported, model(features).detach().numpy(), atol=1e-4)
