import ast
import runpy
import shutil
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from engine.core.notices import InputError
from gui import system_libraries

ROOT = Path(__file__).parents[1]
BOOTSTRAP = ROOT / "packaging" / "bootstrap.py"


def pins():
    lines = (ROOT / "packaging" / "constraints.txt").read_text().splitlines()
    wanted = [Requirement(line) for line in lines if not line.startswith("#")]
    return {canonicalize_name(each.name): each.specifier for each in wanted}


def direct_requirements():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    return [Requirement(line) for group in groups for line in group]


def test_the_constraints_repeat_the_projects_own_pins():
    pinned = pins()
    assert [
        str(each)
        for each in direct_requirements()
        if pinned.get(canonicalize_name(each.name)) != each.specifier
    ] == []


@pytest.mark.parametrize("platform", ["win32", "linux"])
def test_whatever_a_pinned_package_needs_is_pinned_too(platform):
    pinned = pins()
    needed = {
        canonicalize_name(each.name)
        for installed in metadata.distributions()
        if canonicalize_name(installed.name) in pinned
        for each in map(Requirement, installed.requires or [])
        if not each.marker or each.marker.evaluate({"sys_platform": platform, "extra": ""})
    }
    assert "llvmlite" in needed
    assert needed - pinned.keys() == set()


@pytest.mark.parametrize("version", [(2, 7, 18), (3, 10, 13), (3, 14, 0)])
def test_another_python_is_told_so_in_both_languages(version, monkeypatch, capsys):
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as stop:
        patch.setattr(sys, "version_info", version)
        runpy.run_path(str(BOOTSTRAP), run_name="__main__")
    assert stop.value.code == 2
    message = capsys.readouterr().err
    assert "needs 64-bit Python 3.11, 3.12 or 3.13" in message
    assert "necesita Python 3.11" in message


def test_an_old_python_can_read_the_script():
    tree = ast.parse(BOOTSTRAP.read_text(encoding="ascii"), feature_version=(3, 4))
    assert not any(isinstance(node, ast.JoinedStr | ast.FunctionDef) for node in ast.walk(tree))


@pytest.fixture
def set_up(monkeypatch, tmp_path):
    """`prepare` on a copy of the pins, with what it would install noted instead."""
    monkeypatch.syspath_prepend(ROOT / "packaging")
    import environment

    (tmp_path / "packaging").mkdir()
    (tmp_path / ".venv").mkdir()
    for name in ("pyproject.toml", "packaging/constraints.txt"):
        shutil.copy(ROOT / name, tmp_path / name)
    installed = []
    monkeypatch.setattr(environment, "_runs", lambda *_: True)
    monkeypatch.setattr(environment, "_install", lambda *given: installed.append(given[-1]))
    return environment, installed


def test_it_installs_again_only_when_the_pins_change(set_up, tmp_path):
    environment, installed = set_up
    for tests in (False, False, True, True, False):
        environment.prepare(tmp_path, tests=tests)
    assert installed == [".", ".[test]"]
    (tmp_path / "packaging" / "constraints.txt").write_text("numpy==2.0.0\n")
    environment.prepare(tmp_path, tests=False)
    assert installed == [".", ".[test]", "."]


def test_a_failed_installation_is_not_taken_for_done(set_up, tmp_path, monkeypatch):
    environment, installed = set_up

    def fail(*_):
        raise InputError("setup.error.install")

    with monkeypatch.context() as patch, pytest.raises(InputError):
        patch.setattr(environment, "_install", fail)
        environment.prepare(tmp_path, tests=False)
    environment.prepare(tmp_path, tests=False)
    assert installed == ["."]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux needs system libraries")
def test_the_install_line_names_just_the_missing_libraries(monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda _: None)
    present = system_libraries.Library("libm.so.6", "libc6")
    absent = system_libraries.Library("libnot-here.so.1", "libnot-here1")
    assert system_libraries.install_line((present,)) is None
    assert system_libraries.install_line((present, absent)).endswith("install -y libnot-here1")
