"""PyInstaller's recipe. `packaging/freeze` runs it, with Cupola installed as from a wheel."""

import shutil
import sys
from fnmatch import fnmatch
from importlib import metadata
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

HERE = Path(SPECPATH)
DESKTOP = HERE.parent / "desktop"
ICON = None if sys.platform == "linux" else str(DESKTOP / "icons" / "512.png")

UNUSED_MODULES = [
    "PIL", "PySide6.QtDBus", "PySide6.QtNetwork", "PySide6.QtTest", "cupola.upmix.training",
    "pyqtgraph.examples", "pyqtgraph.opengl", "readline", "setuptools", "tkinter",
]
UNUSED_FILES = [
    "PySide6/*translations/*",
    "PySide6/*plugins/egldeviceintegrations/*",
    "PySide6/*plugins/generic/*",
    "PySide6/*plugins/platformthemes/*gtk3*",
    *(f"PySide6/*plugins/imageformats/*q{name}*" for name in ("pdf", "tga", "tiff", "wbmp", "webp")),
    *(f"PySide6/*plugins/platforms/*q{name}*" for name in ("eglfs", "linuxfb", "minimal", "vk", "vnc")),
    "*Qt6EglF*",
    "*Qt6Network*",
    "onnxruntime/capi/libonnxruntime.*",  # for programs in C; the Python module is whole without it
    "*/direct_url.json",  # names the folder of the build
]
# The rest are the system's own. Above all PortAudio, JACK and ALSA must match its sound server.
PYTHONS_LIBRARIES = ["libbz2*", "libcrypto*", "libffi*", "liblzma*", "libssl*"]
# The wheels of Qt, PyAV and QtAwesome come without the text of these.
LICENCES = [Path("/usr/share/common-licenses", n) for n in ("Apache-2.0", "GPL-2", "GPL-3", "LGPL-3")]


def used(files):
    return [file for file in files if not any(fnmatch(file[0], name) for name in UNUSED_FILES)]


found = Analysis(
    [str(HERE / "launch.py")],
    # Cupola imports some of its modules by name, and PyAV's compiled ones import each other.
    hiddenimports=collect_submodules("cupola") + collect_submodules("av"),
    # The metadata holds our version, and the licence of each library.
    datas=collect_data_files("cupola")
    + copy_metadata("cupola", recursive=True)
    + collect_data_files("cv2", includes=["LICENSE*.txt"])
    + collect_data_files("onnxruntime", includes=["LICENSE", "ThirdPartyNotices.txt"]),
    excludes=UNUSED_MODULES,
)
if sys.platform == "linux":
    found.exclude_system_libraries(PYTHONS_LIBRARIES)
modules = PYZ(found.pure)


def program(name, console):
    return EXE(modules, found.scripts, exclude_binaries=True, name=name, console=console, icon=ICON)


programs = [program("cupola", console=sys.platform != "darwin")]
if sys.platform == "win32":  # where a program has a console always, or never
    programs.append(program("cupola-window", console=False))
folder = COLLECT(*programs, used(found.binaries), used(found.datas), name="cupola")

built = Path(DISTPATH, "cupola")
shutil.copy(HERE.parents[1] / "resources" / "NOTICES.md", built)
if sys.platform == "linux":
    shutil.copytree(DESKTOP, built / "desktop")
    (built / "licences").mkdir()
    for licence in filter(Path.exists, LICENCES):
        shutil.copy(licence, built / "licences")
elif sys.platform == "darwin":
    session = {
        "CFBundleTypeName": "Cupola session",
        "CFBundleTypeExtensions": ["cupola"],
        "CFBundleTypeRole": "Editor",
    }
    BUNDLE(
        folder,
        name="Cupola.app",
        icon=ICON,
        version=metadata.version("cupola"),
        info_plist={"CFBundleDocumentTypes": [session]},
    )
