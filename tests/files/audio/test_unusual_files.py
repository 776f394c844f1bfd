import av
import numpy as np
import pytest

import cupola
from cupola.errors import FileError
from cupola.files.audio.reader import AudioReader
from cupola.files.importing.importer import import_files
from support.adm_files import audio_object, block, channel, chna, wave
from support.signals import RATE, error_db, noise, read


def test_binaural_adm_goes_straight_to_the_ears_and_a_matrix_is_muted(tmp_path):
    formats, samples = ("00050002", "00050001", "00021001"), noise(0.1, 3)
    xml = channel("00021001", block(), name="Mid")
    xml += audio_object("1001", [1, 2], name="Ears") + audio_object("1002", [3], name="Coded")
    done = import_files(cupola.Session(), [wave(tmp_path / "a.wav", samples, chna(formats), xml)])
    assert {t.name: t.mute for t in done.session.tracks} == {"Ears": False, "Coded Mid": True}
    assert "Matrix channels (their tracks are muted)" in str(done.notes)
    heard = read(cupola.export(done.session, tmp_path / "b.wav", to="binaural").files[0])
    assert error_db(heard[:, : samples.shape[1]], samples[[1, 0]]) < -60


@pytest.mark.parametrize(("rate", "layout"), [(RATE, "stereo"), (32_000, "mono")])
def test_a_stream_that_changes_its_format_midway_is_refused(rate, layout, tmp_path):
    def encoded(rate, layout):
        with av.open(str(part := tmp_path / "part.aac"), "w", "adts") as container:
            stream = container.add_stream("aac", rate, layout=layout)
            samples = noise(0.5, stream.channels, rate)
            frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(samples), "fltp", layout)
            frame.rate = rate
            container.mux([*stream.encode(frame), *stream.encode(None)])
        return part.read_bytes()

    (file := tmp_path / "radio.aac").write_bytes(encoded(RATE, "mono") + encoded(rate, layout))
    with pytest.raises(FileError, match=r"radio\.aac.*midway"), AudioReader(file, RATE) as reader:
        reader.read(0, RATE)
