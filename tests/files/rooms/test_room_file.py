import random
import struct
import tracemalloc
import zlib

import numpy as np
import pytest

from cupola import CupolaError
from cupola.files.rooms.room_file import SIGNATURE, read_room, save_room
from cupola.files.rooms.room_import import open_room, room_plot_data
from cupola.room.model import METHODS, Shaping
from cupola.room.synthesis import as_recorded, rebuild
from support import rooms
from support.fuzzing import SAMPLES, damaged
from support.signals import error_db, write

RATE = 16_000
FIELD = rooms.decaying(0.2, 0.25, RATE)
"""What the samples were made from."""


def sample(method):
    return SAMPLES / f"room-format-1-{method}.room"


def taken_apart(method):
    content = zlib.decompress(sample(method).read_bytes()[len(SIGNATURE) :])
    end = 4 + struct.unpack("<I", content[:4])[0]
    return content[4:end], content[end:]


def put_together(path, header, arrays):
    path.write_bytes(SIGNATURE + zlib.compress(struct.pack("<I", len(header)) + header + arrays, 1))
    return path


@pytest.mark.parametrize("method", METHODS)
def test_a_saved_room_rebuilds_exactly_as_before(tmp_path, method):
    room = open_room(write(tmp_path / "a.wav", FIELD, RATE), "sn3d", method)
    save_room(room, tmp_path / "no suffix")
    again = open_room(tmp_path / "no suffix")
    assert (again.method, again.name, again.measured) == (method, "a", room.measured)
    np.testing.assert_array_equal(as_recorded(again, 2), as_recorded(room, 2))


@pytest.mark.parametrize("method", METHODS)
def test_format_1_still_opens(method):
    rebuilt = as_recorded(read_room(sample(method)), 1)
    figures = [rooms.iso_figures(f[0], RATE, (1000, 2000, 4000)) for f in (FIELD, rebuilt)]
    assert figures[1] == pytest.approx(figures[0], rel=0.1)
    assert rooms.degrees_between(*(rooms.direction(f, RATE) for f in (FIELD, rebuilt))) < 1
    if method != "rsao":
        assert error_db(rebuilt[0, :500], FIELD[0, :500]) < -50


def test_other_files_are_told_apart(tmp_path):
    header, arrays = taken_apart("rsao")
    file = put_together(
        tmp_path / "a.room", header.replace(b'"format":1', b'"format":2,"x":0'), b""
    )
    with pytest.raises(CupolaError, match="newer version"):
        open_room(file)
    whole = put_together(file, header, arrays).read_bytes()
    for content, cause in ((whole[:-2], "cut short"), (b"\x80\x04K\x01.", "not a Cupola room")):
        file.write_bytes(content)
        with pytest.raises(CupolaError, match=f"a.room: is {cause}"):
            open_room(file)


def test_a_file_that_swells_is_refused_without_being_unpacked(tmp_path):
    header, arrays = taken_apart("combined")
    file = put_together(tmp_path / "a.room", header, arrays + bytes(2**26))
    tracemalloc.start()
    try:
        with pytest.raises(CupolaError, match="more than its header says"):
            read_room(file)
        assert tracemalloc.get_traced_memory()[1] < 2**23
    finally:
        tracemalloc.stop()


def test_a_damaged_file_is_refused_or_plays(tmp_path):
    chance, refusals, rounds = random.Random(0), [], 200
    for index in range(rounds):
        header, arrays = taken_apart(chance.choice(METHODS))
        if index % 4:
            header = damaged(header, chance)
        else:
            at = chance.randrange(1500)
            arrays = arrays[:at] + chance.randbytes(4) + arrays[at + 4 :]
        try:
            room = read_room(put_together(tmp_path / "a.room", header, arrays))
        except CupolaError as error:
            refusals.append(str(error))
            continue
        assert all(np.isfinite(part).all() for part in rebuild(room, 1, RATE, Shaping(decay=1.5)))
        assert np.isfinite(room_plot_data(room).waveform).all()
    assert all("a.room: " in refusal for refusal in refusals)
    assert 0 < len(refusals) < rounds
