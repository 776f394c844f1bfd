"""The file through which an engine shares its meters."""

import tempfile
from contextlib import closing
from types import SimpleNamespace

from cupola.live import connection
from cupola.live.messages import EngineState
from support.engine_rig import until


def test_with_no_folder_in_memory_the_temporary_one_serves_and_is_left_clean(tmp_path, monkeypatch):
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(connection, "_IN_MEMORY", tmp_path / "absent")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    with closing(connection.Connection(EngineState())) as engine:
        until(lambda: engine.status and engine.meters.blocks > 0, lambda: None)
    assert not list(folder.iterdir())


def test_on_windows_the_files_of_earlier_engines_are_cleared_away(tmp_path, monkeypatch):
    monkeypatch.setattr(connection, "sys", SimpleNamespace(platform="win32"))
    (other := tmp_path / "cupola-notes.txt").touch()
    connection._share_meters(tmp_path)
    latest, _ = connection._share_meters(tmp_path)
    assert set(tmp_path.glob("cupola-*")) == {other, latest}
