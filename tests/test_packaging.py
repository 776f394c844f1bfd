"""The scripts in packaging/, and the notices. The frozen build itself is too slow to make here."""

import os
import re
import shutil
import subprocess
import sys
import tomllib

import pytest

from support.paths import ROOT

PACKAGING = ROOT / "packaging"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="is about Linux's desktops and apt")


def run(*command, **environment):
    environment = os.environ | {name: str(value) for name, value in environment.items()}
    return subprocess.run(
        command, env=environment, input="", capture_output=True, text=True, check=False
    )


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


@on_linux
def test_the_desktop_entry_is_installed_and_removed(tmp_path):
    program, data = script(tmp_path / "my $5 mix" / "cupola", ""), tmp_path / "share"
    assert run(PACKAGING / "desktop/install", program, XDG_DATA_HOME=data).returncode == 0
    entry = (data / "applications/cupola.desktop").read_text()
    assert rf'Exec="{tmp_path}/my \\$5 mix/cupola" %F' in entry.splitlines()
    file_type = re.search("MimeType=(.*);", entry)[1]
    assert f'type="{file_type}"' in (data / "mime/packages/cupola.xml").read_text()
    for size in (16, 48, 256):
        header = (data / f"icons/hicolor/{size}x{size}/apps/cupola.png").read_bytes()
        assert header[16:24] == 2 * size.to_bytes(4)
    assert run(PACKAGING / "desktop/install", "--remove", XDG_DATA_HOME=data).returncode == 0
    assert not list(data.rglob("*cupola*"))


@on_linux
def test_no_entry_is_made_for_a_program_that_is_not_there(tmp_path):
    done = run(PACKAGING / "desktop/install", tmp_path / "absent", XDG_DATA_HOME=tmp_path)
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert "absent is not a program" in done.stderr


@on_linux
@pytest.mark.parametrize("name", ["start", "check", "freeze"])
def test_a_user_with_no_rights_is_given_the_line_to_run(name, tmp_path):
    shutil.copytree(PACKAGING, tmp_path / "packaging")
    for tool, text in {
        "id": "echo 1000",
        "sudo": "exit 1",
        "apt-get": "exit 100",
        "dpkg-query": 'case "$*" in *libportaudio2*|*libegl1*) ;; *) echo ok installed ;; esac',
    }.items():
        script(tmp_path / "bin" / tool, text)
    done = run(tmp_path / "packaging" / name, PATH=f"{tmp_path / 'bin'}:{os.defpath}")
    line = "sudo apt-get update && sudo apt-get install --no-install-recommends"
    assert done.returncode == 1
    assert done.stderr.splitlines()[-1].strip() == f"{line} libportaudio2 libegl1"


def test_the_frozen_programs_start_runs_commands_and_the_engine():
    launch = (sys.executable, PACKAGING / "frozen/launch.py")
    assert run(*launch, "--version").stdout.startswith("Cupola ")
    assert run(*launch, "-P", "-m", "cupola.__main__", "--version").stdout.startswith("Cupola ")
    assert run(*launch, "-P", "-m", "this").returncode == 2


def test_the_notices_name_every_dependency():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    notices = (ROOT / "resources/NOTICES.md").read_text(encoding="utf-8").lower()
    names = [re.match(r"[\w-]+", each)[0].lower() for each in project["dependencies"]]
    assert [name for name in names if not re.search(rf"\b{name}\b", notices)] == []
