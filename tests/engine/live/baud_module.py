"""A port behind which a module speaks at one baud rate. At any other, only noise arrives."""

import time
from itertools import cycle
from random import Random

from engine.live import ports


class BaudModule:
    def __init__(self, monkeypatch, baud, content):
        self.opened, self.is_open = [], False
        self._baud, self._noise = baud, Random(0)
        self._chunks = cycle(content[at : at + 400] for at in range(0, len(content), 400))
        monkeypatch.setattr(ports, "list_adapters", list)
        monkeypatch.setattr(ports, "open_serial", self._open)

    def _open(self, address, settings, **lines):
        assert not self.is_open and not any(lines.values())
        self.opened.append(settings.baud)
        self.is_open = True
        return self

    in_waiting = 0

    def read(self, size):
        time.sleep(0.01)
        return next(self._chunks) if self.opened[-1] == self._baud else self._noise.randbytes(40)

    def close(self):
        self.is_open = False
