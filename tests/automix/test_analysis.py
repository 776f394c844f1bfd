import numpy as np
import pytest
from msgspec.structs import replace

import cupola
from cupola.automix import transfer_functions
from cupola.automix.balance import balances
from cupola.automix.bands import bands_at
from cupola.automix.masking_map import MaskingMap
from cupola.automix.similarity import opposition_order, similarities
from cupola.automix.sources import MixSources
from cupola.automix.spectra import SpectraReader
from cupola.render.output.output import design_output
from support.signals import RATE, blocks_of, noise, power_db, tone, track, write


def mix_of(*tracks, **values):
    session = cupola.Session(tracks=tracks, **values)
    return MixSources(session, SpectraReader().read(session, lambda _: None))


def test_toms_example_comes_out_in_his_order():
    names = ["E.guitar", "organ", "Ac.guitar", "piano", "sax"]
    alike = np.zeros((5, 5))
    alike[np.triu_indices(5, 1)] = [
        0.668,
        0.51,
        0.18,
        0.24,
        0.423,
        0.298,
        0.33,
        0.158,
        0.261,
        0.401,
    ]
    shuffled = [3, 0, 4, 1, 2]
    alike = (alike + alike.T)[np.ix_(shuffled, shuffled)]
    assert [names[shuffled[index]] for index in opposition_order(alike, 0)] == names
    assert [names[shuffled[index]] for index in opposition_order(alike, 0.45)] == names[:3]
    assert [names[shuffled[index]] for index in opposition_order(alike, 0, 2)[:2]] == names[3:]


def test_similarity_has_its_closed_form(tmp_path):
    file = write(tmp_path / "noise.wav", noise(1, amplitude=0.5))
    alike = similarities(mix_of(track(file), track(file), track(file, gain_db=-6.0206)))
    assert alike == pytest.approx(np.array([[1, 1, 0.8], [1, 1, 0.8], [0.8, 0.8, 1]]), abs=0.01)


@pytest.mark.parametrize("rate", [22_050, 44_100, 96_000])
def test_powers_are_mean_squares_after_the_equaliser_and_the_fader(tmp_path, rate):
    eq = cupola.Equaliser(bands=(cupola.EqBand(hz=1000, gain_db=6),))
    source = track(write(tmp_path / "tone.wav", tone(1000, 2, rate), rate), gain_db=-12, eq=eq)
    mix = mix_of(source, sample_rate=rate)
    assert 10 * np.log10(mix.powers[0, 10].sum()) == pytest.approx(-15.05 - 6, abs=0.05)
    assert mix.bands.hertz[mix.powers[0, 10].argmax()] == pytest.approx(1000, abs=50)


def test_a_reader_reads_again_only_what_has_changed(tmp_path):
    one, two = (track(write(tmp_path / f"{n}.wav", noise(0.2, seed=n))) for n in (1, 2))
    reader = SpectraReader()
    first = reader.read(cupola.Session(tracks=(one, two)), lambda _: None)
    edited = replace(two, eq=cupola.Equaliser(high_pass_hz=500)), replace(one, gain_db=-3)
    second = reader.read(cupola.Session(tracks=edited), lambda _: None)
    assert second.tracks[1] is first.tracks[0]
    assert second.tracks[0].powers[:, 2].sum() < first.tracks[1].powers[:, 2].sum() / 100


@pytest.mark.parametrize("target", ["stereo", "binaural", "speakers"])
def test_the_gains_that_impulses_find_are_those_of_a_render(tmp_path, target):
    pair = noise(1, 2) + noise(1, seed=5)
    values = {"spectral_pan": cupola.SpectralPan(), "directivity": cupola.Directivity(yaw=30)}
    mix = mix_of(track(write(tmp_path / "a.wav", pair), 20, 10, 2, **values), order=2)
    output = design_output(mix.session, target, RATE)
    gains = transfer_functions.gains_at(mix, mix.session, output)
    predicted_db = 10 * np.log10(mix.mean_powers[0] @ gains[0])
    spectra = np.fft.rfft(np.hstack(list(blocks_of(mix.session, target, 2048))), 2 * RATE)
    rendered_db = power_db(spectra[:, :40_000], axis=1) - 20 * np.log10(RATE)
    loud = rendered_db > rendered_db.max() - 20
    assert predicted_db[loud] == pytest.approx(rendered_db[loud], abs=0.3)


def test_balance_is_toms_arctangent():
    bands = bands_at(RATE)
    energies = np.tile([3.0, 1.0], (len(bands.hertz), 1))
    assert balances(energies, bands) == pytest.approx([2 / 3] + [np.arctan(3) * 2 / np.pi] * 5)


def test_the_map_says_who_hides_whom_where_and_when(tmp_path):
    burst = tone(1000, 2, amplitude=0.5) * (np.arange(2 * RATE) > RATE)
    mix = mix_of(
        track(write(tmp_path / "quiet.wav", noise(2, amplitude=0.01))),
        track(write(tmp_path / "burst.wav", burst)),
        track(write(tmp_path / "high.wav", tone(8000, 2, amplitude=0.5)), azimuth=10),
    )
    found = MaskingMap(mix, design_output(mix.session, "stereo", RATE))
    early, late = np.searchsorted(found.seconds, [0.5, 1.5])
    mid, high = (np.abs(found.hertz - hz).argmin() for hz in (1000, 8000))
    assert found.masked_by(0, 1)[late, mid] > 0.95
    assert found.masked_by(0, 1)[early, mid] < 0.01
    assert np.isnan(found.masked_by(1)[early, mid])
    assert found.strongest_masker(0)[late, [mid, high]].tolist() == [1, 2]
    assert found.hides[0, 1] > 0.02
    assert found.hidden[0] > found.hides[0].max()
    # By the tangent law, 10° to the left of two speakers at ±30°.
    tangent = np.tan(np.radians(10)) / np.tan(np.radians(30))
    assert found.panning[late, high] == pytest.approx(
        1 - (1 - tangent**2) / (1 + tangent**2), abs=0.01
    )
    assert found.panning[late, mid] == pytest.approx(0, abs=0.01)
