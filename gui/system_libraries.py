"""The system libraries that Qt needs on Linux, and the line that installs the missing ones.

Standard library only: the set-up script uses it before anything is installed.
"""

import ctypes
import shutil
import sys
from typing import NamedTuple


class Library(NamedTuple):
    file: str
    apt_package: str


# Needed to import Qt at all, even with no display.
BASE = (
    Library("libdbus-1.so.3", "libdbus-1-3"),
    Library("libEGL.so.1", "libegl1"),
    Library("libfontconfig.so.1", "libfontconfig1"),
    Library("libGL.so.1", "libgl1"),
    Library("libglib-2.0.so.0", "libglib2.0-0"),
    Library("libxkbcommon.so.0", "libxkbcommon0"),
)
# Needed to show a window on X11.
X11 = (
    Library("libX11-xcb.so.1", "libx11-xcb1"),
    Library("libxcb-cursor.so.0", "libxcb-cursor0"),
    Library("libxcb-icccm.so.4", "libxcb-icccm4"),
    Library("libxcb-image.so.0", "libxcb-image0"),
    Library("libxcb-keysyms.so.1", "libxcb-keysyms1"),
    Library("libxcb-randr.so.0", "libxcb-randr0"),
    Library("libxcb-render-util.so.0", "libxcb-render-util0"),
    Library("libxcb-shape.so.0", "libxcb-shape0"),
    Library("libxcb-sync.so.1", "libxcb-sync1"),
    Library("libxcb-xfixes.so.0", "libxcb-xfixes0"),
    Library("libxcb-xkb.so.1", "libxcb-xkb1"),
    Library("libxkbcommon-x11.so.0", "libxkbcommon-x11-0"),
)


def install_line(libraries: tuple[Library, ...]) -> str | None:
    """The command that installs those of `libraries` that are missing, or None if none is."""
    if sys.platform != "linux":
        return None
    missing = [library for library in libraries if not _loads(library.file)]
    if not missing:
        return None
    if shutil.which("dnf"):  # finds a package by the library that it provides
        return "sudo dnf install " + " ".join(f"'{each.file}()(64bit)'" for each in missing)
    packages = " ".join(library.apt_package for library in missing)
    return f"sudo apt-get update && sudo apt-get install -y {packages}"


def _loads(file: str) -> bool:
    try:
        ctypes.CDLL(file)
    except OSError:
        return False
    return True
