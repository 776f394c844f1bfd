"""The IEM Plug-in Suite as a reference, through ../shared/peers/iem.py."""

import importlib.util
import json
import shutil
import subprocess
import sys

import numpy as np

from support.paths import ROOT, SHARED

IEM = SHARED / "peers" / "iem.py"
PACKAGE = "iem-plugin-suite-vst"


def why_no_iem():
    """None if the peer can run."""
    if not IEM.is_file():
        return "the peer is not beside the checkout, in ../shared/peers/iem.py"
    if (
        not shutil.which("dpkg")
        or subprocess.run(["dpkg", "-L", PACKAGE], capture_output=True).returncode
    ):
        return f"the peer needs Debian's {PACKAGE}"
    return None


def load_iem():
    spec = importlib.util.spec_from_file_location("iem", IEM)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def iem_encoder_gains(settings):
    """StereoEncoder's order-7 gains (settings, left and right, 64) per (azimuth, elevation, width).

    The plug-in rounds angles to 0.01°. It runs in a process of its own, as it starts threads
    that never end.
    """
    return _apart("encoder", settings)


def iem_rotations(steps):
    """SceneRotator's matrix, in x, y and z, after each step of {parameter: 0 to 1}."""
    return _apart("rotator", steps)


def _apart(job, settings):
    command = [sys.executable, "-B", "-m", __name__, job, json.dumps(settings)]
    printed = subprocess.check_output(command, cwd=ROOT / "tests", text=True, timeout=60)
    return np.array(json.loads(printed.splitlines()[-1]))


def _encoder_gains(settings):
    buffer = np.zeros((64, 256), np.float32)
    encoder = load_iem().Plugin("StereoEncoder", buffer)
    for azimuth, elevation, width in settings:
        encoder.set("Azimuth Angle", azimuth / 360 + 0.5)
        encoder.set("Elevation Angle", elevation / 360 + 0.5)
        encoder.set("Stereo Width", width / 720 + 0.5)
        pair = []
        for side in (0, 1):
            for _ in range(3):  # it glides to new gains
                buffer[:] = 0
                buffer[side] = 1
                encoder.process()
            pair.append(buffer[:, -1].tolist())
        yield pair


def _rotations(steps):
    buffer, xyz = np.zeros((64, 256), np.float32), [3, 1, 2]
    rotator = load_iem().Plugin("SceneRotator", buffer)
    for step in steps:
        for name, value in step.items():
            rotator.set(name, value)
        for _ in range(2):  # it glides to the new matrix
            buffer[:] = 0
            buffer[xyz, [0, 1, 2]] = 1
            rotator.process()
        yield buffer[xyz, :3].tolist()


if __name__ == "__main__":
    job = {"encoder": _encoder_gains, "rotator": _rotations}[sys.argv[1]]
    print(json.dumps(list(job(json.loads(sys.argv[2])))))
