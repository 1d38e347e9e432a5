"""Stops Windows from falling asleep in the middle of a recording.

A laptop with Modern Standby suspends programs once its screen is off, so the screen is held on.
The execution request covers a screen that goes off all the same, as on locking. On battery Windows
ends that request five minutes after the sleep timeout, and the lid or the power button ends both.
"""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_ES_CONTINUOUS = 0x80000000
_ES_SYSTEM_REQUIRED = 0x00000001
_ES_DISPLAY_REQUIRED = 0x00000002
_EXECUTION_REQUIRED = 3  # of POWER_REQUEST_TYPE
_SIMPLE_STRING = 1
_INVALID_HANDLE = ctypes.c_void_p(-1).value


class _ReasonContext(ctypes.Structure):
    _fields_ = (
        ("version", ctypes.c_uint32),
        ("flags", ctypes.c_uint32),
        ("reason", ctypes.c_wchar_p),
        ("rest_of_union", ctypes.c_void_p * 2),
    )


@contextmanager
def keep_awake() -> Iterator[None]:
    """Keep Windows awake while the calling thread is in the block. A refusal is ignored."""
    with ExitStack() as held:
        if (kernel := _kernel32()) is not None:
            awake = _ES_CONTINUOUS | _ES_SYSTEM_REQUIRED | _ES_DISPLAY_REQUIRED
            kernel.SetThreadExecutionState(ctypes.c_uint32(awake))
            held.callback(kernel.SetThreadExecutionState, ctypes.c_uint32(_ES_CONTINUOUS))
            reason = _ReasonContext(
                0, _SIMPLE_STRING, "StackScout"
            )  # `powercfg /requests` shows it
            request = ctypes.c_void_p(kernel.PowerCreateRequest(ctypes.byref(reason)))
            if request.value not in (None, _INVALID_HANDLE):
                held.callback(kernel.CloseHandle, request)
                kernel.PowerSetRequest(request, _EXECUTION_REQUIRED)
                held.callback(kernel.PowerClearRequest, request, _EXECUTION_REQUIRED)
        yield


def _kernel32() -> Any:
    kernel = None
    if sys.platform == "win32":
        kernel = ctypes.WinDLL("kernel32")
        kernel.PowerCreateRequest.restype = ctypes.c_void_p
    return kernel
