"""Tracks that go through listening points, against Tom's template with 1/r."""

import numpy as np
import pytest
from msgspec.structs import replace

import cupola
from cupola import Automation, Directivity, Position, Session, SpectralPan
from cupola.analysis.gerzon_vectors import SourceVectors
from cupola.analysis.track_image import speaker_image
from cupola.analysis.weak_spots import weak_spots
from cupola.exporting.adm.master import export_adm
from cupola.files.importing.importer import import_files
from cupola.render.mixer import STEP, Mixer
from cupola.render.output.output import Output, design_output
from cupola.render.playlist.arrangement import arrange
from support.signals import (
    RATE,
    ambix_gains,
    blocks_of,
    error_db,
    noise,
    read,
    splatter_db,
    tone,
    track,
    write,
)

POINTS = tuple(
    Position(azimuth=a, elevation=e, distance=d)
    for a, e, d in ((45, 0, 1.5), (-90, 0, 2), (170, 30, 1))
)
MOVING = Automation(
    azimuth=((0, 0), (0.5, 60)), yaw=((0, 0), (0.5, 90)), gain_db=((0, -6), (0.5, 0))
)


def xyz(azimuth, elevation, distance):
    return ambix_gains(1, azimuth, elevation)[[3, 1, 2]] * distance


TARGET_PHRASES = np.array([xyz(p.azimuth, p.elevation, p.distance) for p in POINTS])
ENCODER = np.transpose([ambix_gains(2, p.azimuth, p.elevation) for p in POINTS])


def staged(*tracks, **values):
    through = tuple(replace(each, through_points=True) for each in tracks)
    return Session(**{"order": 2, "listening_points": POINTS, "tracks": through} | values)


def rendered(session, block=2048, to="ambix"):
    return np.hstack(list(blocks_of(session, to, block)))


@pytest.fixture
def band(tmp_path):
    """One of each kind that is filtered or panned apart from the others, and one that is not."""
    mono, pair = (write(tmp_path / f"{n}.wav", noise(0.3, n, seed=n)) for n in (1, 2))
    session = staged(
        track(pair, 20, name="a", directivity=Directivity(), automation=MOVING),
        track(mono, -70, name="b", directivity=Directivity(model="bands", yaw=50)),
        track(pair, 140, name="c", panner="vbap", directivity=Directivity(model="array")),
        track(mono, 0, 40, 3, name="d"),
    )
    turning = Automation(phase=((0, 0), (0.3, 100)))
    pans = (SpectralPan(stereo=s, envelope=((900, -0.5, 1),)) for s in ("pair", "balance"))
    panned = (track(pair, name=p.stereo, spectral_pan=p, automation=turning) for p in pans)
    return replace(session, tracks=(*session.tracks, *panned))


def test_each_point_hears_toms_template_over_its_distance(tmp_path):
    hertz, eta = np.geomspace(100, 18_000, 40), 5
    file = write(tmp_path / "in.wav", np.eye(1, 9600, 2500, dtype=np.float32))
    model = Directivity(sharpness=eta, yaw=30)
    heard = rendered(staged(track(file, 0, 0, 2.5, directivity=model, gain_db=-6)))
    spectra = heard @ np.exp(-2j * np.pi * np.outer(np.arange(heard.shape[1]) - 2500, hertz / RATE))
    ways = TARGET_PHRASES - xyz(0, 0, 2.5)
    metres = np.linalg.norm(ways, axis=1, keepdims=True)
    sines = np.sqrt(1 - (ways @ xyz(210, 0, 1)[:, None] / metres) ** 2)
    x = np.pi * (np.pi / 4 * hertz / 22_050) * sines
    expected = np.sin(eta * x) / (eta * np.sin(x)) / metres / np.sqrt(3) * 10 ** (-6 / 20)
    assert error_db(spectra, ENCODER @ expected) < -50


def test_a_pair_is_two_sources_with_no_spread_air_or_spectral_pan(tmp_path):
    sound = noise(0.1, 2)
    file = write(tmp_path / "in.wav", sound)
    heard = rendered(staged(track(file, 0, 0, 20, spread=90, spectral_pan=SpectralPan())))
    metres = np.linalg.norm(TARGET_PHRASES[:, None] - [xyz(30, 0, 20), xyz(-30, 0, 20)], axis=2)
    assert error_db(heard, ENCODER @ (1 / metres / np.sqrt(3)) @ sound) < -100


def test_with_no_points_it_is_panned_as_usual(tmp_path):
    sound = noise(0.1)
    heard = rendered(staged(track(write(tmp_path / "in.wav", sound), 30), listening_points=()))
    assert error_db(heard, ambix_gains(2, 30, 0)[:, None] * sound) < -100


def test_passing_through_a_point_has_no_click(tmp_path):
    file, passing = write(tmp_path / "in.wav", tone(5000, 1)), ((0, 0.5), (1, 2.5))
    model = Directivity(model="bands")
    heard = rendered(
        staged(track(file, 45, directivity=model, automation=Automation(distance=passing)))
    )
    assert splatter_db(heard[:, 2400:-2400], 5000, 400) < -70


def test_any_block_size_gives_the_same_with_the_master_compressing(band):
    compressor = cupola.Compressor(threshold_db=-40)
    session = replace(band, master=cupola.Master(compressor=compressor))
    assert error_db(rendered(session, 256, "speakers"), rendered(session, 4096, "speakers")) < -90


def test_stems_sum_to_the_master(band, tmp_path):
    master = cupola.export(band, tmp_path / "master.wav", to="speakers")
    stems = cupola.export(band, tmp_path / "stems", to="speakers", stems=True)
    assert len(stems.files) == 6
    assert error_db(sum(map(read, stems.files)), read(master.files[0])) < -100


def test_the_meter_and_the_key_have_the_power_that_the_points_hear(tmp_path):
    source = track(write(tmp_path / "in.wav", noise(0.1)), 0, 0, 6, gain_db=-6)
    session = staged(source, master=cupola.Master(compressor=cupola.Compressor()))
    mixer = Mixer(session, arrange(session, RATE), Output("ambix", 1))
    window = np.ones((1, 1280), np.float32)
    key = mixer.process(window, np.arange(3) * STEP / RATE)[-1]
    metres = np.linalg.norm(TARGET_PHRASES - xyz(0, 0, 6), axis=1)
    expected = np.sqrt(np.mean(metres**-2)) * 10 ** (-6 / 20)
    assert [*key, *mixer.track_peaks(window)] == pytest.approx([expected] * 257, rel=1e-4)


def test_the_energy_vector_is_that_of_the_rendered_speakers(tmp_path):
    hertz = np.fft.rfftfreq(RATE, 1 / RATE)
    pink = np.fft.irfft(((hertz > 60) & (hertz < 16_000)) / np.sqrt(np.maximum(hertz, 1)))
    file = write(tmp_path / "in.wav", np.fft.fftshift(pink)[None])
    session = staged(track(file, 80, directivity=Directivity(sharpness=10, yaw=70)))
    output = design_output(session, "speakers", RATE)
    powers = np.square(rendered(session, to="speakers")).sum(axis=1)[output.layout.rows()]
    expected = powers @ output.layout.directions() / powers.sum()
    source = session.tracks[0]
    assert speaker_image(session, source, 0).energy_vector == pytest.approx(expected, abs=0.01)
    both = {0: (replace(source, through_points=False), 2), 1: (source, 1)}
    assert SourceVectors(both, output, RATE, POINTS).at(0).energy[1] == pytest.approx(
        expected, abs=0.01
    )


def test_weak_spots_are_those_of_the_points(tmp_path):
    file = write(tmp_path / "in.wav", noise(0.1))
    assert not weak_spots(staged(track(file, 0, -80), order=5))
    below = (*POINTS, Position(elevation=-80))
    (spot,) = weak_spots(staged(track(file, name="Oboe"), order=5, listening_points=below))
    assert spot.text.startswith("Listening point 4 of “Oboe”")


def test_adm_has_still_objects_that_play_as_the_master_does(band, tmp_path):
    report = export_adm(band, tmp_path / "adm.wav")
    assert any("listening points" in remark and "“a”" in remark for remark in report.warnings)
    azimuths = [30 * side + offset for side in (1, -1) for offset in (-15, 0, 15, 30)] + [30, -30]
    encoder = np.hstack([*[ENCODER] * 4, ambix_gains(2, np.array(azimuths), np.zeros(10))])
    assert error_db(encoder @ read(report.file), rendered(band)) < -90
    again = import_files(Session(), [report.file])
    assert error_db(rendered(replace(again.session, order=2)), rendered(band)) < -80
