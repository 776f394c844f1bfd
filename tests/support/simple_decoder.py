"""What IEM's SimpleDecoder plays for a decoder file. It needs a process of its own."""

import json
import struct
import subprocess
import sys
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np

from support.peers import load_iem

SET_STATE = 24


def played_matrices(*paths):
    """For each file, the gains (64 outputs, AmbiX channels) at a quarter of the sample rate."""
    command = [sys.executable, "-B", "-m", __name__, *paths]
    printed = subprocess.check_output(command, cwd=Path(__file__).parents[1], timeout=60)
    return [np.array(matrix) for matrix in json.loads(printed.splitlines()[-1])]


def _played(path):
    text = Path(path).read_text("utf-8")
    decoder = json.loads(text)["Decoder"]
    buffer = np.zeros((64, 256), np.float32)
    plugin = load_iem().Plugin("SimpleDecoder", buffer)
    state = f"<Decoder configString={quoteattr(text)}/>".encode()
    chunk = b"VC2!" + struct.pack("<I", len(state)) + state + b"\0"
    plugin._call(SET_STATE, 0, len(chunk), chunk)
    # Opening a file sets the weights control from it, but restoring a state does not.
    plugin.set("Ambisonic Weights", ["none", "maxrE", "inPhase"].index(decoder["Weights"]) / 2)
    tone = np.sin(np.arange(256) * np.pi / 2)
    columns = []
    for channel in range(len(decoder["Matrix"][0])):
        for _ in range(40):  # it fades in, and its high-pass settles
            buffer[:] = 0
            buffer[channel] = tone
            plugin.process()
        columns.append(buffer @ tone / (tone @ tone))
    return np.transpose(columns).tolist()


if __name__ == "__main__":
    print(json.dumps([_played(path) for path in sys.argv[1:]]))
