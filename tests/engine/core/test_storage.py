import errno
import os
import sys
import time
from contextlib import nullcontext

import pytest

import i18n
from engine.core.notices import InputError
from engine.core.storage import check_writable, write_atomically


def test_a_write_that_fails_keeps_the_old_file_and_says_why_in_spanish(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "unit.json"
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError) as caught:
        write_atomically(path, b"new")
    i18n.set_language("es")
    assert i18n.say(caught.value.notice).endswith("el disco está lleno.")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


def test_checking_a_new_folder_creates_nothing(tmp_path):
    check_writable(tmp_path / "new" / "deeper" / "unit.json")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a named pipe")
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        check_writable(pipe)
        write_atomically(pipe, b"through")
        assert reader.read() == b"through"
    assert pipe.is_fifo()


@pytest.mark.parametrize(("refusals", "content"), [(3, b"new"), (99, b"old")])
def test_a_held_file_is_waited_for_and_then_left_whole(tmp_path, monkeypatch, refusals, content):
    path, replace, waits = tmp_path / "held.json", os.replace, []
    path.write_bytes(b"old")

    def held(*paths):
        if len(waits) < refusals:
            raise PermissionError
        replace(*paths)

    monkeypatch.setattr(os, "replace", held)
    monkeypatch.setattr(time, "sleep", waits.append)
    with pytest.raises(InputError, match="locked") if content == b"old" else nullcontext():
        write_atomically(path, b"new")
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (content, [path])
    assert sum(waits) < 2
