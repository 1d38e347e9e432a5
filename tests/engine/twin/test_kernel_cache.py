import errno
import os
import sys

import pytest
from numba.core import caching, config

from engine.commands.output import explain_the_wait
from engine.core.compile_news import on_first_compile
from engine.twin.compiling import cached


def halve(number):
    return number / 2


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def start_and_count_hits():
    compiled = cached(halve)
    assert (compiled(3), compiled(0.5)) == (1.5, 0.25)
    return compiled.stats.cache_hits.total()


def with_a_hole(content):
    middle = len(content) // 2
    return content[:middle] + bytes(64) + content[middle + 64 :]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("spoil", [lambda _: b"", lambda whole: whole[:-40], with_a_hole])
def test_a_damaged_cache_is_made_again(cache, pattern, spoil):
    start_and_count_hits()
    for file in cache.rglob(pattern):
        file.write_bytes(spoil(file.read_bytes()))
    assert start_and_count_hits() < 2
    assert start_and_count_hits() == 2


def test_code_for_other_arguments_is_never_loaded(cache):
    start_and_count_hits()
    first, second = sorted(cache.rglob("*.nbc"))
    first.write_bytes(second.read_bytes())
    assert start_and_count_hits() == 1


@pytest.mark.parametrize(("owner", "name"), [(os, "replace"), (caching.tempfile, "TemporaryFile")])
def test_a_cache_that_cannot_be_written_is_done_without(cache, monkeypatch, owner, name):
    def refuse(*_, **__):
        raise OSError(errno.ENOSPC, "full")

    monkeypatch.setattr(owner, name, refuse)
    assert start_and_count_hits() == 0


def test_a_terminal_is_told_once_why_the_first_run_is_slow(cache, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    for lines in (1, 0):
        with on_first_compile(explain_the_wait):
            start_and_count_hits()
        assert capsys.readouterr().err.count("only the first time") == lines
