import errno
import os
import sys

import pytest

import i18n
from engine.notices import InputError
from engine.storage import check_writable, read_document, write_atomically, write_document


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


def test_a_name_that_is_not_unicode_can_be_stored(tmp_path):
    write_document(tmp_path / "a.json", "test", 1, {"log": "a\udcf1o ñ.csv"})
    assert read_document(tmp_path / "a.json", "test", 1)["log"] == "a?o ñ.csv"


@pytest.mark.parametrize(
    ("content", "key"),
    [
        ('{"format": "stackscout-test", "version": 2}', "newer_format"),
        ('{"format": "stackscout-test", "version": "1"}', "wrong_format"),
        ('{"format": "stackscout-other", "version": 1}', "wrong_format"),
        ("[1]", "wrong_format"),
        ("[" * 100_000, "not_json"),
    ],
    ids=["newer", "version-as-text", "other-kind", "list", "endless"],
)
def test_another_format_or_a_later_version_is_refused(tmp_path, content, key):
    (tmp_path / "a.json").write_text(content)
    with pytest.raises(InputError, match=key):
        read_document(tmp_path / "a.json", "test", 1)
