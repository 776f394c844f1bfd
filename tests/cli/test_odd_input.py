import json
import random
import warnings

import numpy as np
import pytest
from msgspec.structs import replace

import cupola
from cupola.cli.main import main
from support.odd_input import NAMES, extreme_track, odd_audio, oddly_named
from support.signals import noise, read, tone, track, write


def test_odd_audio_is_rendered_finite_or_named(tmp_path, capsys):
    session, master = str(tmp_path / "a.cupola"), tmp_path / "a.wav"
    assert main(["new", session, str(odd_audio(tmp_path / "odd"))]) == 0
    capsys.readouterr()
    assert main(["export", session, "--order", "1", "-o", str(master), "--json"]) == 0
    told = " ".join(json.loads(capsys.readouterr().out)["warnings"])
    assert all(name in told for name in ("no bytes", "half a header", "no frames"))
    assert np.isfinite(read(master)).all()


def test_odd_names_give_a_stem_each_inside_the_folder(tmp_path):
    path, stems = tmp_path / "a.cupola", tmp_path / "out" / "stems"
    cupola.save_session(oddly_named(write(tmp_path / "a.wav", noise(0.01))), path)
    assert main(["export", str(path), "--stems", "-o", str(stems)]) == 0
    assert list(stems.parent.iterdir()) == [stems]
    assert len({file.name.lower() for file in stems.glob("*.wav")}) == len(NAMES)


@pytest.mark.parametrize(
    ("rate", "to", "channels"), [(384_000, "ambix", 1), (8000, "speakers", 2), (8000, "stereo", 9)]
)
def test_the_ends_of_every_range_together_are_finite(tmp_path, rate, to, channels):
    source = extreme_track(
        write(tmp_path / "a.wav", noise(0.02, channels)), random.Random(channels)
    )
    source = replace(source, doppler=source.doppler and rate == 8000)  # three seconds of flight
    session = cupola.Session(sample_rate=rate, order=10, tracks=(source,))
    cupola.export(session, tmp_path / "out.wav", to=to)
    assert np.isfinite(read(tmp_path / "out.wav")).all()


@pytest.mark.parametrize(("channels", "cause"), [(2, "directions at once"), (121, "in all")])
def test_a_mix_that_would_fill_the_memory_is_refused(tmp_path, channels, cause):
    file, pan = write(tmp_path / "a.wav", noise(0.01, channels)), cupola.SpectralPan(width=360)
    session = cupola.Session(tracks=(track(file, spread=90, spectral_pan=pan),) * 70)
    with pytest.raises(cupola.CupolaError, match=cause):
        cupola.export(session, tmp_path / "out.wav")


def test_a_level_beyond_what_a_float_holds_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "cupola.files.audio.decoders.interface.MAX_MAGNITUDE", 3e38
    )  # in place of 700 dB of gain
    loud = track(write(tmp_path / "a.wav", tone(1000, 0.1, amplitude=1e38)), gain_db=40)
    with warnings.catch_warnings(action="ignore"), pytest.raises(cupola.CupolaError, match="loud"):
        cupola.export(cupola.Session(tracks=(loud,), order=1), tmp_path / "out.wav")
    assert not (tmp_path / "out.wav").exists()
