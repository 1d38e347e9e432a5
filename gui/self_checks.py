"""The checks of `stackscout self-test`. Each gets a scratch folder, and raises if it fails.

Each imports what it needs itself, so that a missing library fails only the checks that use it.
"""

import importlib
import os
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import i18n
from engine import demo
from engine.commands.cli import COMMANDS
from engine.core.jobs import Job
from engine.core.notices import InputError
from engine.domain.faults import COOLING_BLOCKED
from gui.system_libraries import BASE, install_line

if TYPE_CHECKING:
    from engine.diagnosis.baseline import Baseline
    from engine.diagnosis.result import Diagnosis
    from engine.domain.session import Session

_FAULTY_LOG, _ITS_FAULT = demo.DEMO_LOGS[0].path, COOLING_BLOCKED.id
_WORST_FIT_PCT = 2.0
_FEWEST_CURVE_PIXELS = 200
_SOLVER_LIMIT_S = 60.0


def _commands(folder: Path) -> None:
    for name in COMMANDS:
        importlib.import_module(f"engine.commands.{name.replace('-', '_')}")


def _languages(folder: Path) -> None:
    _expect({"en", "es"} - set(i18n.LANGUAGES), set())
    areas = {path.stem for path in Path(i18n.__file__).parent.glob("*/*.toml")}
    for area in sorted(areas):
        for code in i18n.LANGUAGES:
            _expect(i18n.area_texts(code, area).keys() ^ i18n.area_texts("en", area).keys(), set())


def _kernels(folder: Path) -> None:
    from engine.calibration.calibrate import calibrate
    from engine.domain.profile import nexa_profile
    from engine.logs.reader import read_log

    error_pct = calibrate([read_log(demo.BASELINE_LOGS[0])], nexa_profile()).fit.error_pct
    if not error_pct < _WORST_FIT_PCT:
        raise InputError("selftest.error.fit", error=error_pct)


def _diagnosis(folder: Path) -> None:
    _expect(_diagnosed(demo.HEALTHY_LOG)[1].verdict.value, "healthy")
    _expect([fault.id for fault in _diagnosed(_FAULTY_LOG)[1].faults], [_ITS_FAULT])


def _pdf(folder: Path) -> None:
    from engine.app.reporting import from_log
    from engine.maintenance.library import load_library
    from engine.reports.diagnosis_report import report
    from engine.reports.saving import save_document

    path = folder / "report.pdf"
    save_document(path, report(from_log(*_diagnosed(_FAULTY_LOG), load_library(()), "")))
    content = path.read_bytes()
    _expect((content[:5], content.rstrip()[-5:]), (b"%PDF-", b"%%EOF"))


def _workbook(folder: Path) -> None:
    from engine.reports.tables import export_table
    from engine.tables.table import read_table
    from resources import RESOURCES

    volts = [41.5, 36.25, 28.0]
    export_table(folder / "table.xlsx", ["time", "tensión"], list(enumerate(volts)))
    _expect(read_table(folder / "table.xlsx").columns[1].numbers.tolist(), volts)
    for suffix in ("xls", "ods", "tdms"):
        table = read_table(RESOURCES / "samples" / f"simulated.{suffix}")
        _expect(table.find("Stack V").numbers[:3].tolist(), volts)


def _database(folder: Path) -> None:
    from engine.domain.profile import nexa_profile, profile_document
    from engine.records.store import Records

    path = folder / "check.sqlite"
    unit = Records(path).units.add("Pila nº 1", profile_document(nexa_profile()))
    _expect(Records(path).units.all(), [unit])


def _serial(folder: Path) -> None:
    from engine.live.ports import open_serial
    from engine.protocol.frames import Decoder, encode
    from engine.protocol.profile_file import built_in_profile

    profile = built_in_profile()
    message = encode(profile, {"voltage": 36.5})
    with open_serial("loop://", profile.port) as port:
        port.write(message)
        frames = Decoder(profile).feed(port.read(len(message)))
    _expect([frame.readings.get("voltage") for frame in frames], [36.5])


def _solver(folder: Path) -> None:
    from engine.lab.microgrid.solver import solve

    largest_whole_number = {"c": [-1.0], "integrality": [1], "bounds": (0.0, 2.5)}
    _expect(round(solve(largest_whole_number, 0.0, _SOLVER_LIMIT_S, Job()).x[0], 6), 2.0)


def _curve(folder: Path) -> None:
    """Some pairs of Qt and pyqtgraph draw axes and no curves, without any error."""
    _start_qt()
    import numpy as np
    from PySide6.QtGui import QImage

    from gui.kit.plot import Axis, Plot

    plot = Plot(Axis("x", ""), Axis("y", ""))
    plot.resize(600, 300)
    plot.item.setRange(xRange=(0, 1), yRange=(-1, 1))

    def pixels() -> np.ndarray:
        image = plot.canvas.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
        return np.frombuffer(image.constBits(), np.uint32).copy()

    try:
        plot.grab()  # lays it out
        blank, x = pixels(), np.linspace(0, 1, 200)
        plot.curve("wave", x, np.sin(12 * x))
        if np.count_nonzero(pixels() != blank) < _FEWEST_CURVE_PIXELS:
            raise InputError("selftest.error.no_curve")
    finally:
        plot.deleteLater()


def _window(folder: Path) -> None:
    _start_qt()
    from gui.kit.theme import logo
    from gui.settings import Settings
    from gui.shared.page import ToolHost
    from gui.window.main_window import MainWindow
    from gui.window.side_bar import PAGES

    if logo().pixmap(32).isNull():
        raise InputError("selftest.error.no_icons")
    window = MainWindow(Settings())
    try:
        for page in map(window.show_page, PAGES):
            if isinstance(page, ToolHost):
                for index in range(page.tabs.count()):
                    page.tabs.setCurrentIndex(index)
                _expect(len(page.stack.built), page.tabs.count())  # Qt swallows a slot's error
    finally:
        window.close()
        window.deleteLater()


def _start_qt() -> None:
    if sys.platform == "linux":  # the commands need no display
        if line := install_line(BASE):
            raise InputError("launch.error.libraries", line=line)
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from gui.application import make_application

    make_application()


def _diagnosed(log: Path) -> tuple["Session", "Diagnosis", "Baseline"]:
    from engine.calibration.calibration import load_calibration
    from engine.diagnosis.baseline import Baseline
    from engine.logs.reader import read_log

    session, baseline = read_log(log), Baseline.of(load_calibration(demo.DEMO_CALIBRATION))
    return session, baseline.diagnose(session), baseline


def _expect(found: object, expected: object) -> None:
    if found != expected:
        raise InputError("selftest.error.differs", found=repr(found), expected=repr(expected))


CHECKS: Mapping[str, Callable[[Path], None]] = {
    "commands": _commands,
    "languages": _languages,
    "kernels": _kernels,
    "diagnosis": _diagnosis,
    "pdf": _pdf,
    "workbook": _workbook,
    "database": _database,
    "serial": _serial,
    "solver": _solver,
    "curve": _curve,
    "window": _window,
}
