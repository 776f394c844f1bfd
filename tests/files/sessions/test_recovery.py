import os
import queue
import random
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from cupola import Clip, Session, Track, open_session, save_session
from cupola.files.disk.atomic import replacing
from cupola.files.disk.folders import recovery_folder
from cupola.files.disk.temporary_files import clear_abandoned_temporaries
from cupola.files.sessions import recovery
from cupola.files.sessions.recovery import AutosaveOrigin, Autosaver, abandoned_autosaves, discard
from cupola.files.sessions.session_file import backup_of, save_with_backup
from support.paths import SAMPLES

SAMPLE = SAMPLES / "session-format-1.cupola"

# It forks a saver for each line that it reads, so that many kills cost one start of Python.
SAVER = """
import itertools, os, sys
from pathlib import Path
from cupola import Session, Track
from cupola.files.sessions.session_file import save_with_backup

def stall(*_):
    print(os.getpid(), flush=True)
    os.read(os.pipe()[0], 1)

for line in sys.stdin:
    if not (child := os.fork()):
        calls, fsync = itertools.count(), os.fsync
        os.fsync = lambda file: stall() if next(calls) == int(line) else fsync(file)
        if int(line) < 0:
            print(os.getpid(), flush=True)
        for take in itertools.count():
            tracks = (Track(name=f"{os.getpid()} {take}"),) * 300
            save_with_backup(Session(tracks=tracks), Path(sys.argv[1]))
    print(os.waitpid(child, 0)[1], flush=True)
"""


@contextmanager
def autosaver(report=lambda _: None):
    saver = Autosaver(report)
    try:
        yield saver
    finally:
        saver.close(is_discarded=False)


def leave(title, is_discarded=False):
    saver = Autosaver(lambda _: None)
    saver.keep(Session(order=2), AutosaveOrigin(title=title))
    saver.close(is_discarded)


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork and SIGKILL")
def test_a_kill_at_any_moment_of_a_save_leaves_whole_files(tmp_path, home):
    path, chance = tmp_path / "song.cupola", random.Random(5)
    for name in ("older", "old"):
        save_with_backup(Session(tracks=(Track(name=name),) * 300), path)
    command, pipe = [sys.executable, "-c", SAVER, path], subprocess.PIPE
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    drafts = 0
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=one_thread) as savers:
        for stalled_at in [0, 1, 2, 3] + [-1] * 20:
            print(stalled_at, file=savers.stdin, flush=True)
            saver = int(savers.stdout.readline())
            time.sleep(chance.uniform(0, 0.03))
            os.kill(saver, 9)
            assert int(savers.stdout.readline()) == 9
            drafts += len(list(tmp_path.glob(".*")))
            for file in (path, backup_of(path)):
                tracks = open_session(file).tracks
                assert tracks == (tracks[0],) * 300
    assert drafts
    save_session(Session(), path)
    assert sorted(tmp_path.iterdir()) == [path, backup_of(path)]
    assert not list((home / "data" / "drafts").iterdir())


def test_a_draft_that_is_being_written_is_not_cleared_away(tmp_path):
    with replacing(tmp_path / "a") as draft:
        clear_abandoned_temporaries()
        assert draft.exists()


def test_a_ledger_cannot_have_other_files_removed(tmp_path, home):
    (precious := tmp_path / "song.cupola").touch()
    (ledgers := home / "data" / "drafts").mkdir(parents=True)
    (ledgers / "a.list").write_bytes(os.fsencode(precious) + b"\0" + os.fsencode(tmp_path))
    clear_abandoned_temporaries()
    assert precious.exists()


def test_the_save_before_is_kept_and_outlasts_a_save_of_nothing_new(tmp_path):
    path = tmp_path / "a.cupola"
    for order in (1, 2, 3, 3):
        save_with_backup(Session(order=order), path)
    assert open_session(tmp_path / "a.cupola-bak").order == 2


def test_a_copy_is_the_whole_session():
    odd = Track(name="\udce9", clips=(Clip(file=Path("/\udce9.wav").absolute()),))
    for session in (open_session(SAMPLE), Session(), Session(tracks=(odd,))):
        with autosaver() as saver:
            saver.keep(session, AutosaveOrigin(title="\udce9"))
        (copy,) = abandoned_autosaves()
        assert (open_session(copy.file), copy.origin.title) == (session, "\udce9")
        copy.file.unlink()


def test_only_the_copies_of_windows_that_have_gone_are_offered():
    with autosaver() as running:
        running.keep(Session(order=1), AutosaveOrigin(title="Running"))
        running.flush()
        leave("Gone")
        assert [copy.origin.title for copy in abandoned_autosaves()] == ["Gone"]
        running.drop()
    assert len(list(recovery_folder().iterdir())) == 2


def test_only_what_was_discarded_expires(monkeypatch):
    for title in ("Unanswered", "Discarded long ago", "Discarded today"):
        leave(title, is_discarded=title == "Discarded long ago")
    for copy in abandoned_autosaves():
        os.utime(copy.file, (0, 0))
        if copy.origin.title == "Discarded today":
            discard(copy)
    assert [copy.origin.title for copy in abandoned_autosaves()] == [
        "Discarded today",
        "Unanswered",
    ]
    monkeypatch.setattr(recovery, "KEPT_COPIES", 0)
    assert [copy.origin.title for copy in abandoned_autosaves()] == ["Unanswered"]


def test_a_damaged_note_does_not_hide_the_work():
    leave("Song")
    abandoned_autosaves()[0].file.with_suffix(".json").write_text("{")
    assert open_session(abandoned_autosaves()[0].file).order == 2


def test_a_failure_is_reported_and_tried_again(monkeypatch):
    monkeypatch.setattr(recovery, "INTERVAL_S", 0.01)
    (obstacle := recovery_folder()).parent.mkdir(exist_ok=True)
    obstacle.touch()
    reports = queue.SimpleQueue()
    with autosaver(reports.put) as saver:
        saver.keep(Session(order=2), AutosaveOrigin())
        assert "recovery" in str(reports.get(timeout=60))
        obstacle.unlink()
        while reports.get(timeout=60):
            pass
    assert len(abandoned_autosaves()) == 1
