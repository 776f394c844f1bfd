from functools import cache

import pytest

from cupola.files.rooms.room_import import open_room
from support import rooms
from support.signals import write


@pytest.fixture(scope="session")
def room_by(tmp_path_factory):
    """The room of `rooms.decaying`, by a method."""
    file = write(tmp_path_factory.mktemp("room") / "room.wav", rooms.decaying(floor_db=-60))
    return cache(lambda method: open_room(file, "sn3d", method))
