import ast
from pathlib import Path

ROOT = Path(__file__).parents[1]


def offenders(paths, forbidden):
    found = []
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            if isinstance(node, ast.ImportFrom):
                names = [f"{node.module}.{alias.name}" for alias in node.names]
            found += [
                f"{path.relative_to(ROOT)}: {name}"
                for name in names
                if any(f"{name}.".startswith(f"{package}.") for package in forbidden)
            ]
    return found


def test_the_engine_never_imports_qt():
    paths = [*ROOT.glob("engine/**/*.py"), *ROOT.glob("i18n/*.py")]
    assert offenders(paths, ["PySide6", "shiboken6", "PyQt5", "PyQt6", "pyqtgraph", "gui"]) == []


def test_only_the_outer_layers_turn_results_into_words():
    outer = {"commands", "wording", "reports"}
    inner = [
        path for path in ROOT.glob("engine/**/*.py") if path.relative_to(ROOT).parts[1] not in outer
    ]
    assert offenders(inner, ["i18n", *(f"engine.{name}" for name in outer)]) == []
