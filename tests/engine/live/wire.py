"""A module's side of the cable, written without the product's encoder."""

import os
import struct
import sys
import time

import pytest

READINGS = (36.0, 41.5, 12.25, 4.25, 40.0, 1.5, 20.75, 22.0, 1.5)
needs_pty = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")


def message(readings=READINGS, codes=(2, 0, 0, 0), extra=b"", order="<"):
    body = bytes(codes) + struct.pack(order + "9f", *readings) + extra
    escapes = {0xC0: b"\xdb\xdc", 0xDB: b"\xdb\xdd"}
    content = [*body, sum(body) % 256]
    return b"\xc0" + b"".join(escapes.get(byte, bytes([byte])) for byte in content) + b"\xc0"


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


class Cable:
    """A pseudo-terminal behind a fixed name, as an adapter is."""

    def __init__(self, name):
        self.name = name
        self.plug()

    def plug(self):
        import tty

        self.ours, self.theirs = os.openpty()
        tty.setraw(self.theirs)
        self.name.symlink_to(os.ttyname(self.theirs))

    def unplug(self):
        self.name.unlink()
        os.close(self.ours)
        os.close(self.theirs)

    def send(self, content):
        while content:
            content = content[os.write(self.ours, content) :]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.unplug()
