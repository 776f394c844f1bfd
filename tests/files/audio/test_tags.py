import numpy as np
import pytest
import soundfile

from cupola.files.audio.tags import Tags, read_tags
from support.library_files import bext, chunk, wav


def ixml(body):
    return chunk(b"iXML", f'<?xml version="1.0"?><BWFXML>{body}</BWFXML>\0'.encode())


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_broadcast_wave_is_described(tmp_path, encoding):
    file = wav(tmp_path / "a.wav", bext("Café door\r\nslams", encoding))
    assert read_tags(file) == Tags("Café door slams")


def test_a_recorders_settings_are_no_description(tmp_path):
    lines = "sSPEED=025.000-ND\r\nsTAKE=03\r\nsSCENE=Harbour\r\nsNOTE=Gulls, close\r\n"
    assert read_tags(wav(tmp_path / "a.wav", bext(lines))) == Tags("Gulls, close", "Harbour")


@pytest.mark.parametrize(
    "body",
    [
        "<NOTE>Wind &amp; rain</NOTE>",
        "<NOTE>Wind & rain</NOTE><SPEED>",
        "<NOTE><![CDATA[Wind & rain]]></NOTE>",
        "<NOTE></NOTE><USER><DESCRIPTION>Wind &#38; rain</DESCRIPTION></USER>",
        "<ATTR><NAME>MediaComment</NAME><TYPE>string</TYPE><VALUE>Wind &amp; rain</VALUE></ATTR>",
    ],
)
def test_ixml_as_it_is_found(tmp_path, body):
    assert read_tags(wav(tmp_path / "a.wav", ixml(body))) == Tags("Wind & rain")


def test_info_is_found_behind_another_list(tmp_path):
    info = b"INFO" + chunk(b"INAM", b"Gate\0") + chunk(b"ICMT", b"Rusty hinge\0")
    file = wav(tmp_path / "a.wav", chunk(b"LIST", b"adtl"), chunk(b"LIST", info))
    assert read_tags(file) == Tags("Rusty hinge", "Gate")


@pytest.mark.parametrize("suffix", ["wav", "flac", "ogg", "aiff", "mp3"])
def test_the_tags_that_libsndfile_writes(tmp_path, suffix):
    with soundfile.SoundFile(file := tmp_path / f"a.{suffix}", "w", 44_100, 1) as sound:
        sound.title, sound.comment = "Gate", "Rusty hinge"
        sound.write(np.zeros(8000))
    assert read_tags(file) == Tags("Rusty hinge", "Gate")


def test_a_file_that_is_cut_anywhere_is_read_as_far_as_it_goes(tmp_path):
    chunks = ixml("<NOTE>x</NOTE>"), chunk(b"LIST", b"INFO" + chunk(b"INAM", b"y\x1b[2J"))
    whole = wav(file := tmp_path / "a.wav", *chunks, frames=2).read_bytes()
    for size in range(0, len(whole) + 1, 3):
        file.write_bytes(whole[:size])
        assert "".join(read_tags(file)).isprintable()
