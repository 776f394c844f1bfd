"""A command that finds no memory says so, ends with status 2, and leaves nothing half written."""

import subprocess
import sys

import pytest

import cupola
from cupola.cli.main import main
from cupola.exporting.sinks import FileWriters
from support.signals import noise, track, write

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
EXPORT = ["export", "mix.cupola", "-o", "out/mix.wav"]


@pytest.fixture(autouse=True)
def out(tmp_path, monkeypatch):
    session = cupola.Session(tracks=(track(write(tmp_path / "a.wav", noise(0.1))),))
    cupola.save_session(session, tmp_path / "mix.cupola")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


def limited(megabytes, writing="pass"):
    """The export, in a process that runs the statement `writing` for each block that it writes."""
    script = f"""
import os, resource, sys, threading, time
resource.setrlimit(resource.RLIMIT_AS, ({megabytes} << 20,) * 2)
from cupola.cli.main import main
def write(*_):
    {writing}
if {writing != "pass"}:
    from cupola.cli import watchdog
    from cupola.exporting.sinks import FileWriters
    FileWriters.write = write
    watchdog._LOOK_S, watchdog._BUFFER_BYTES = 0.3, {"wait" in writing} << 40
sys.exit(main())"""
    command = [sys.executable, "-c", script, *EXPORT]
    return subprocess.run(command, capture_output=True, text=True, check=False, timeout=120)


@pytest.mark.parametrize(
    "error",
    [
        MemoryError(),
        RuntimeError("can't start new thread"),
        ImportError("libx.so: failed to map segment from shared object"),
        OSError(12, "Cannot allocate memory"),
    ],
)
def test_each_way_that_python_tells_of_it(error, out, monkeypatch, capsys):
    def fail(*_):
        raise error

    monkeypatch.setattr(FileWriters, "write", fail)
    assert main(EXPORT) == 2
    assert capsys.readouterr().err.startswith("cupola: There is not enough memory")
    assert not list(out.iterdir())


@on_linux
@pytest.mark.parametrize(
    ("megabytes", "writing"),
    [(40, "pass"), (90, "pass"), (4000, "os._exit(1)"), (4000, "threading.Event().wait()")],
)
def test_under_a_limit_even_a_library_that_exits_or_hangs_is_explained(out, megabytes, writing):
    done = limited(megabytes, writing)
    assert done.returncode == 2
    assert f"not enough memory: Cupola is limited to {megabytes:,} MB" in done.stderr
    assert "Traceback" not in done.stderr
    assert not list(out.iterdir())


@on_linux
@pytest.mark.parametrize(
    ("writing", "status"),
    [("pass", 0), ("1 / 0", 1), ("os.kill(os.getppid(), 15); time.sleep(60)", 130)],
)
def test_an_ample_limit_changes_nothing(out, writing, status):
    done = limited(4000, writing)
    assert done.returncode == status
    assert "not enough memory" not in done.stderr
    assert ("ZeroDivisionError" in done.stderr) == (status == 1)
    assert len(list(out.iterdir())) == (not status)
