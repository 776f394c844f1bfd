import numpy as np
import pytest

from cupola.analysis.ear_signals import Ears
from cupola.analysis.gerzon_vectors import GerzonVectors, SourceVectors, moments
from cupola.analysis.track_image import speaker_image
from cupola.live.pose import head_axes
from cupola.render.output.output import OutputStage, design_output
from cupola.session.model import Automation, Position, Session, Track
from cupola.spatial.coordinates import to_vectors
from cupola.spatial.decoders.decoding import Decoding
from support.signals import RATE, ambix_gains, error_db, noise

COS_30 = 3**0.5 / 2


def speakers(layout, order=1, **decoding):
    session = Session(layout=layout, order=order, decoding=Decoding(**decoding))
    return design_output(session, "speakers", RATE)


def of_feeds(output, feeds):
    feeds = np.asarray(feeds, np.float32)
    return GerzonVectors.of(
        moments(output, np.zeros((4, feeds.shape[1]), np.float32), feeds).sum(0)
    )


def test_two_speakers_at_thirty_degrees():
    stereo, signal = speakers("stereo"), noise(0.1)
    equal = of_feeds(stereo, [[1], [1]] * signal)
    assert [*equal.energy, *equal.velocity] == pytest.approx([COS_30, 0, 0] * 2, abs=1e-4)
    leaning = of_feeds(stereo, [[2], [1]] * signal)
    assert leaning.energy == pytest.approx([COS_30, 0.5 * 3 / 5, 0], abs=1e-4)
    assert leaning.velocity == pytest.approx([COS_30, 0.5 / 3, 0], abs=1e-4)
    assert of_feeds(stereo, [[1], [-1]] * signal).lengths == pytest.approx([COS_30, 0], abs=1e-4)
    assert not of_feeds(stereo, [[0], [0]] * signal).lengths.any()


def test_a_diffuse_field_has_no_direction():
    assert of_feeds(speakers("cube"), noise(1, 8)).lengths.max() < 0.02


def test_a_dual_band_decoder_has_the_best_of_both_bands():
    output = speakers("icosahedron", method="sampling", dual_band_hz=400)
    track = Track(position=Position(azimuth=50, elevation=20))
    vectors = SourceVectors({0: (track, 1)}, output, RATE).at(0)[0]
    assert vectors.energy == pytest.approx(to_vectors(50, 20) / 3**0.5, abs=1e-3)
    assert vectors.velocity == pytest.approx(to_vectors(50, 20), abs=1e-3)


def test_the_batch_agrees_with_each_source_alone():
    session, place = Session(order=3), Position(azimuth=-40, elevation=25)
    moving = Automation(azimuth=((0, 0), (2, 200)), gain_db=((0, -144), (9, -144)))
    sources = {
        1: (Track(position=place, spread=120), 2),
        2: (Track(position=place, panner="vbap"), 1),
        5: (Track(automation=moving), 1),
        7: (Track(position=place, width=90), 2),
        8: (Track(position=Position(azimuth=90, distance=0.05)), 1),
    }
    batch = SourceVectors(sources, design_output(session, "speakers", RATE), RATE)
    alone = [speaker_image(session, t, 1, count).energy_vector for t, count in sources.values()]
    assert batch.tracks == tuple(sources)
    assert batch.at(1).energy == pytest.approx(np.array(alone), abs=1e-4)


@pytest.mark.parametrize("virtual", [False, True])
def test_the_ears_get_what_the_renderer_plays_and_turn_with_the_head(virtual):
    output = design_output(Session(order=2, layout="octagon"), "binaural", RATE, virtual=virtual)
    ears, bus = Ears(output), noise(4096 / RATE, output.bus_channels)
    heard = ears.hear(bus[output.ambisonic_rows], bus[output.feed_rows], np.eye(3))
    assert error_db(heard, OutputStage(output, 4096).process(bus)[:, -heard.shape[1] :]) < -80

    def facing(azimuth):
        field = (ambix_gains(2, azimuth, 0)[:, None] * bus[:1]).astype(np.float32)
        return ears.hear(field, 0 * bus[output.feed_rows], head_axes(azimuth, 0, 0))

    assert error_db(facing(90), facing(0)) < -40
