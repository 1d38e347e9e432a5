import base64
import hashlib
import json
import re
import shutil
import sqlite3
import subprocess
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest
from reportlab.pdfbase import pdfmetrics

import i18n
from engine.app.reporting import from_records
from engine.core.notices import notice
from engine.demo import DEMO_CALIBRATION, DEMO_LOGS
from engine.diagnosis.result import Alarm, Diagnosis, Finding, Outcome, Step, StepResult, Verdict
from engine.domain.profile import nexa_profile
from engine.maintenance.checklist_file import to_toml
from engine.maintenance.library import Subject, load_library
from engine.maintenance.upkeep import due
from engine.maintenance.work_order import WorkOrder
from engine.records.store import Records, records_path
from engine.reports.as_html import html_bytes
from engine.reports.as_pdf import pdf_bytes
from engine.reports.checklist_report import blank_checklist
from engine.reports.content import Banner, Mark
from engine.reports.diagnosis_report import report
from engine.reports.dossier import Dossier, LogFacts
from engine.reports.drawing import BOLD, FONT, register_fonts

RELEASED_RECORDS = Path(__file__).parents[1] / "records" / "records-1.sql"
AWKWARD = '<b>ñ</b> =1+1 "a" &amp;'
COOLING = (DEMO_LOGS[0].path, "--calibration", DEMO_CALIBRATION)


def pages_of(pdf):
    """The text of each page, as a program other than the writer reads it."""
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext (poppler) is not installed")
    command = ["pdftotext", "-raw", "-enc", "UTF-8", "-", "-"]
    text = subprocess.run(command, input=pdf, capture_output=True, check=True).stdout.decode()
    return [" ".join(page.split()) for page in text.split("\f")]


def banner_of(diagnosis):
    log = LogFacts("a.csv", "", None, 60.0, False, ())
    return report(Dossier(nexa_profile(), diagnosis, log, None, ())).blocks[0]


@pytest.fixture
def version_1():
    """Records as release 1.0 wrote them. The file is never regenerated."""
    records_path().parent.mkdir()
    with closing(sqlite3.connect(records_path())) as connection:
        connection.executescript(RELEASED_RECORDS.read_text("utf-8"))
    return Records()


@pytest.mark.parametrize(
    ("language", "verdict", "action"),
    [
        ("en", "Fault. Cooling is", "Ventilate the room."),
        ("es", "Fallo. La refri", "Ventile la sala."),
    ],
)
def test_a_pdf_has_the_verdict_and_identities_first(
    stackscout, tmp_path, language, verdict, action
):
    out = tmp_path / "report.pdf"
    options = ("--out", out, "--technician", AWKWARD, "--lang", language, "--json")
    code, printed, _ = stackscout("report", *COOLING, *options)
    assert (code, json.loads(printed)) == (0, {"out": str(out), "verdict": "fault"})
    first, *others = pages_of(out.read_bytes())
    sha256 = hashlib.sha256(DEMO_LOGS[0].path.read_bytes()).hexdigest()
    for expected in (verdict, AWKWARD, sha256, "baseline-1.csv", i18n.tr("reports.note.simulated")):
        assert expected in first
    assert action in " ".join(others)
    assert not records_path().exists()


def test_an_html_report_loads_nothing_and_its_plots_are_valid_pictures(stackscout, tmp_path):
    stackscout("report", *COOLING, "--out", tmp_path / "r.html", "--technician", "<script>")
    page = (tmp_path / "r.html").read_text("utf-8")
    sources = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert len(sources) == 5  # the proof, current, voltage, temperature and this fault's fan
    for source in sources:
        picture = base64.b64decode(source.removeprefix("data:image/svg+xml;base64,"), validate=True)
        svg = ElementTree.fromstring(picture)
        assert "Time of day" in "".join(svg.itertext())
        assert {"fill: none;" in line.get("style") for line in svg.findall(".//{*}polyline")} == {
            True
        }
    assert not re.search(r"<script|<link|url\(|@import", page)


def test_with_no_calibration_a_report_says_what_it_could_not_check(stackscout, tmp_path):
    assert stackscout("report", DEMO_LOGS[1].path, "--out", tmp_path / "r.html")[0] == 0
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "Nothing found" in page and "That does not prove it healthy" in page
    assert page.count("<img") == 4
    assert re.search(r"Not checked, because with no healthy baseline.*\(F14\)", page)


def test_a_report_of_another_format_is_refused(stackscout, tmp_path):
    code, _, error = stackscout("report", *COOLING, "--out", tmp_path / "r.docx")
    assert (code, ".pdf or .html" in error, list(tmp_path.glob("r.*"))) == (2, True, [])


def test_a_leak_leads_the_report_and_the_fault_is_not_lost():
    leak = Alarm("fuel_leak", True, 0.0, False)
    banner = banner_of(Diagnosis(Verdict.FAULT, (), (Finding("F13", None, 0.0, 1.0),), (leak,)))
    assert "Hydrogen leak" in banner.headline
    assert "Do not restart" in banner.details[0]
    assert "F13" in banner.details[1]


def test_a_sentence_recorded_by_another_release_does_not_stop_the_report():
    steps = (StepResult(Step.DATA, Outcome.CLEAR, (notice("diagnosis.evidence.retired"),)),)
    assert banner_of(Diagnosis(Verdict.HEALTHY, steps)).mark is Mark.GOOD


def test_a_blank_checklist_spells_out_its_branches():
    order = WorkOrder(1, Subject("F11"), load_library().get("F11"))
    text = " ".join(pages_of(pdf_bytes(blank_checklist(order, nexa_profile(), None))))
    assert "(Only if step 4 found a problem) Clean or replace" in text
    assert "(Not if step 4 or 6 found a problem)" in text
    assert "33 A for 10 min" in text  # 80 % of 46 A, less what the module draws itself


def test_the_font_has_every_character_that_a_report_can_print():
    register_fonts()
    areas = ("reports", "maintenance", "diagnosis", "signatures", "logs", "common")
    texts = [t for c in i18n.LANGUAGES for area in areas for t in i18n.area_texts(c, area).values()]
    texts += [*map(to_toml, load_library().checklists.values()), *(m.symbol for m in Mark), "☐"]
    for font in (FONT, BOLD):
        glyphs = pdfmetrics.getFont(font).face.charToGlyph
        assert {each for each in "".join(texts) if ord(each) not in glyphs} == {"\n"}


def test_records_of_version_1_open_and_report_their_work(version_1):
    (unit,) = version_1.units.all()
    cleared, unfinished = version_1.work.of_unit(unit.id)
    assert (unit.name, version_1.learned.all()[0].actions) == (AWKWARD, ("Drain the exhaust",))
    assert [item.work_id for item in due(version_1)] == [unfinished.id]
    dossier = from_records(version_1, unit, cleared.diagnosis_id, None, "")
    assert dossier.calibration.twin.profile.cells == 47
    document = report(dossier)
    banners = [block.mark for block in document.blocks if isinstance(block, Banner)]
    assert banners[:2] == [Mark.BAD, Mark.GOOD]
    page = html_bytes(document).decode()
    assert page.count("<img") == 4
    assert "Dust on the inlet" in page


def test_a_note_longer_than_a_page_is_printed_whole(version_1):
    (unit,) = version_1.units.all()
    order = WorkOrder.of_work(version_1.work.of_unit(unit.id)[1])
    order = order.annotated(
        version_1, "stop", {"reading": "x" * 300, "note": "word " * 900 + "end\x07"}, ""
    )
    dossier = from_records(version_1, replace(unit, name="N" * 300), None, order, "")
    assert " ".join(pages_of(pdf_bytes(report(dossier)))).count("word") == 900


def test_old_work_is_reported_even_if_its_calibration_cannot_be_read(version_1):
    with version_1.database.writing() as transaction:
        transaction.run("UPDATE calibrations SET document = '{}'")
    (unit,) = version_1.units.all()
    cleared, _ = version_1.work.of_unit(unit.id)
    document = report(from_records(version_1, unit, cleared.diagnosis_id, None, ""))
    assert "cannot read it" in html_bytes(document).decode()
