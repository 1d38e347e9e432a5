"""Decides whether a window can open, before Qt is imported: Qt aborts where it cannot."""

import ctypes
import os
import sys
from pathlib import Path

import i18n
from engine.commands.cli import run_command
from engine.commands.output import warn
from engine.core.notices import notice
from gui.settings import load_settings
from gui.system_libraries import BASE, X11, install_line

_CANNOT_START = 1


def open_window(log: Path | None, language: str | None) -> int:
    """Run the window until it closes. `language` overrides the saved one for this run."""
    settings = load_settings()
    saved = settings.language if settings.language in i18n.LANGUAGES else None
    i18n.set_language(language or saved or i18n.system_language())
    platform = _platform()
    if platform is None:
        return _diagnose_in_terminal(log)
    if line := install_line(BASE + X11 if platform == "xcb" else BASE):
        warn(notice("launch.error.libraries", line=line))
        return _CANNOT_START
    from gui.application import run_window

    return run_window(settings, log)


def _platform() -> str | None:
    """The kind of display that Qt would use, or None if there is none."""
    if sys.platform != "linux":
        return sys.platform
    asked = os.environ.get("QT_QPA_PLATFORM", "")
    if asked not in ("", "xcb"):
        return asked
    if not asked and os.environ.get("WAYLAND_DISPLAY"):
        return "xcb" if os.environ.get("DISPLAY") else "wayland"  # Qt may fall back on XWayland
    return "xcb" if os.environ.get("DISPLAY") and _x_server_answers() else None


def _x_server_answers() -> bool:
    """DISPLAY often outlives its server, as in a container or a resumed terminal."""
    try:
        xcb = ctypes.CDLL("libxcb.so.1")
    except OSError:
        return True  # the missing libraries are the thing to report
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    failed = xcb.xcb_connection_has_error(connection)
    xcb.xcb_disconnect(connection)
    return not failed


def _diagnose_in_terminal(log: Path | None) -> int:
    if log is not None:
        warn(notice("launch.no_display.log"))
        return run_command("diagnose", [str(log.absolute())])
    from engine.demo import DEMO_CALIBRATION, DEMO_LOGS

    warn(notice("launch.no_display.demo"))
    return run_command("diagnose", [str(DEMO_LOGS[0].path), "--calibration", str(DEMO_CALIBRATION)])
