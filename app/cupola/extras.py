"""The heavy libraries, which are installed only by those who want them."""

import os
import shlex
import sys
from importlib.util import find_spec

from cupola.errors import CupolaError

# By the name that is imported: the package that holds it, and the extras that ask for that.
_PACKAGES = {
    "onnxruntime": ("onnxruntime", "[upmix] or [tracking]"),
    "cv2": ("opencv-python-headless", "[tracking]"),
    "statsmodels": ("statsmodels", "[statistics]"),
    "onnx": ("onnx", "[train]"),
    "torch": ("torch", "[train]"),
}


def require(purpose: str, *modules: str) -> None:
    """Raise an error with the line that installs those that are missing. Import them after it."""
    # As it loads, onnxruntime would otherwise name this machine and report to its maker.
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    missing = [_PACKAGES[module] for module in modules if find_spec(module) is None]
    if not missing:
        return
    names = [package for package, _ in missing]
    needs = f"{purpose} needs {' and '.join(names)}"
    if getattr(sys, "frozen", False):
        raise CupolaError(f"{needs}, which this build of Cupola was made without.")
    # Not `cupola[extra]`: no index has Cupola, so that name could fetch a stranger's package.
    python = f'"{sys.executable}"' if sys.platform == "win32" else shlex.quote(sys.executable)
    line = f"{python} -m pip install {' '.join(names)}"
    raise CupolaError(f"{needs}, from the extra {missing[0][1]}. To install it, run: {line}")
