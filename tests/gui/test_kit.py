import sys
import tomllib
from datetime import datetime

import numpy as np
import pytest
from PySide6.QtCore import Qt, QThread
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QDialogButtonBox, QToolTip, QWidget

from engine.core.notices import InputError, notice
from gui.kit.dialogs import pick_save
from gui.kit.forms import Choice, Form, Line, Number
from gui.kit.jobs import JobBar
from gui.kit.layout import Flow
from gui.kit.plot import Axis, Plot
from gui.kit.plot_parts import LocalAxis
from gui.kit.table import Column, Table
from gui.kit.text import switch_language
from gui.kit.theme import colour
from gui.kit.widgets import Button, Label
from resources import RESOURCES

VOLTAGE, CURRENT = notice("common.channel.voltage"), notice("common.channel.current")


@pytest.fixture
def shown(window):
    def show(widget):
        window.pages.currentWidget().body.insertWidget(0, widget)
        widget.show()
        return widget

    return show


def contrast(first, second):
    """As WCAG 2 defines it."""

    def luminance(name):
        rgb = np.array(QColor(name).getRgbF()[:3])
        linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
        return linear @ [0.2126, 0.7152, 0.0722]

    darker, lighter = sorted(map(luminance, (first, second)))
    return (lighter + 0.05) / (darker + 0.05)


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_text_is_legible_on_its_background(scheme):
    colours = tomllib.loads((RESOURCES / "theme" / "colours.toml").read_text("utf-8"))[scheme]
    tones = ("good", "warning", "bad", "info", "neutral")
    pairs = [
        (ink, on) for ink in ("text", "muted", "accent", *tones) for on in ("window", "surface")
    ]
    pairs += [(ink, f"{tone}_soft") for tone in tones for ink in (tone, "text", "muted")]
    pairs += [("on_accent", "accent"), ("side_text", "side")]
    assert [pair for pair in pairs if contrast(colours[pair[0]], colours[pair[1]]) < 4.5] == []


def test_a_language_switch_changes_words_and_numbers_and_keeps_what_was_entered(shown):
    options = {"v": VOLTAGE, "a": CURRENT}
    fields = [Number("n", VOLTAGE, 0, 0, 9, "V", 1), Choice("c", "", options), Line("t", "")]
    form, buttons = shown(Form(fields)), shown(QDialogButtonBox(QDialogButtonBox.Cancel))
    form.set_values(n=1.5, c="a", t="ñ")
    switch_language("es")
    assert form.values() == {"n": 1.5, "c": "a", "t": "ñ"}
    assert (form.editors["n"].text(), form.editors["c"].currentText()) == ("1,5 V", "Corriente")
    buttons.setStandardButtons(QDialogButtonBox.Open)
    assert buttons.buttons()[0].text() == "Abrir"


@pytest.mark.parametrize(("language", "typed"), [("es", "2.5"), ("es", "2,5"), ("en", "2,5")])
def test_either_decimal_mark_can_be_typed(shown, qtbot, language, typed):
    switch_language(language)
    form = shown(Form([Number("n", VOLTAGE, 0, 0, 99, "V", 1)]))
    form.editors["n"].selectAll()
    qtbot.keyClicks(form.editors["n"], typed)
    assert form.values() == {"n": 2.5}


@pytest.mark.parametrize(
    ("language", "typed", "decimals", "highest", "value"),
    [
        *(
            (language, text, 0, 1e5, 8000)
            for language in ("en", "es")
            for text in ("8,000", "8.000")
        ),
        ("es", "8 000", 0, 1e5, 8000),
        ("en", "1,200.5", 1, 1e5, 1200.5),
        ("es", "1.200,5", 1, 1e5, 1200.5),
        ("en", "1,250", 2, 100, 1.25),
        ("en", "0,850", 2, 1e5, 0.85),
        ("es", "1,250", 3, 1e5, 1.25),
        ("es", "-2.5", 1, 100, -2.5),
        ("en", "1,250", 3, 1e5, None),
        ("es", "1.250", 1, 1e5, None),
        ("en", "8,5", 0, 1e5, None),
    ],
)
def test_a_thousands_mark_is_understood_or_asked_about(
    shown, qtbot, language, typed, decimals, highest, value
):
    switch_language(language)
    form = shown(Form([Number("n", VOLTAGE, 7, -9, highest, "V", decimals)]))
    form.editors["n"].selectAll()
    qtbot.keyClicks(form.editors["n"], typed)
    assert form.values() == {"n": 7 if value is None else value}
    assert (form.editors["n"].doubt is not None) == (value is None)
    QToolTip.hideText()


def test_a_users_text_is_neither_markup_nor_a_mnemonic(shown):
    assert shown(Label("<b>x</b>")).textFormat() == Qt.TextFormat.PlainText
    assert shown(Button("R&D")).shortcut().isEmpty()


def test_a_table_sorts_by_value_and_exports_what_it_shows(shown, pick, click, tmp_path):
    table = shown(Table([Column("Log"), Column(VOLTAGE, "V", ".1f"), Column("When")], "t"))
    table.set_rows([("=1+1", 10.0, None), ("b", np.nan, None), ("c", 9.5, datetime(2025, 1, 2))])
    table.view.sortByColumn(1, Qt.SortOrder.AscendingOrder)
    table.view.selectRow(0)
    switch_language("es")
    assert table.current_row() == 2
    assert [line[1] for line in table.texts()] == ["9,5", "10,0", "–"]
    pick(tmp_path / "out.csv")
    click(table.export_button)
    lines = (tmp_path / "out.csv").read_text("utf-8-sig").splitlines()
    assert lines[0] == "Log;Tensión (V);When"
    assert lines[1].startswith("c;9,5")
    assert not lines[2].startswith("=")


def test_a_missing_suffix_is_added(window, pick, tmp_path):
    pick(tmp_path / "run.1")
    assert pick_save(window, "", "name", ".png") == tmp_path / "run.1.png"


def test_a_long_curve_is_thinned_keeps_its_spike_and_reaches_the_picture(shown, wait, tmp_path):
    plot = shown(Plot(Axis(CURRENT, "A"), Axis(VOLTAGE, "V")))
    volts = np.zeros(500_000)
    volts[123_457] = 9.0
    plot.curve("long", np.arange(volts.size), volts, ink="measured")
    plot.band("band", [0, 400_000], 2.0, 4.0, ink="twin", alpha=1.0)
    wait(lambda: plot.item.viewRange()[0][1] > 400_000)
    plot.export(tmp_path / "plot.png")
    _, drawn = plot.item.listDataItems()[0].getData()
    assert drawn.size < 20_000
    assert drawn.max() == 9.0
    image = QImage(str(tmp_path / "plot.png")).convertToFormat(QImage.Format.Format_RGB32)
    pixels = np.frombuffer(image.constBits(), np.uint32)
    assert np.sum(pixels == colour("measured").rgb()) > 500
    assert np.sum(pixels == colour("twin").rgb()) > 500


def endless(job):
    while True:
        job.report(0.5)
        QThread.msleep(1)


def test_a_job_runs_off_the_gui_thread_and_reports_everything_on_it(workspace, shown, settle):
    def work(job):
        for step in range(200):
            job.report(step / 200)
        return QThread.isMainThread()

    steps, results = [], []
    bar = shown(JobBar(workspace.jobs))
    bar.run("", work, results.append, lambda _: steps.append(QThread.isMainThread()))
    settle()
    assert (results, steps) == ([False], [True] * 200)
    assert bar.isHidden()


def test_a_cancelled_or_replaced_job_delivers_nothing(workspace, shown, settle, click):
    results, button = [], shown(Button("Go"))
    bar = shown(JobBar(workspace.jobs, button))
    bar.run("", lambda job: "replaced", results.append)
    bar.run("", endless, results.append)
    assert not button.isEnabled()
    click(bar.cancel_button)
    settle()
    assert results == []
    assert button.isEnabled()


def test_bad_input_is_a_message_and_a_bug_is_reported(workspace, shown, settle, monkeypatch):
    def refuse(job):
        raise InputError("common.error.not_found", path="x.csv")

    bugs, bar = [], shown(JobBar(workspace.jobs))
    monkeypatch.setattr(sys, "excepthook", lambda kind, *_: bugs.append(kind))
    bar.run("", lambda job: 1 / 0, print)
    settle()
    bar.run("", refuse, print)
    settle()
    assert bugs == [ZeroDivisionError]
    assert bar.message.isVisible()
    assert bar.message.label.text() == "x.csv does not exist."


def test_closing_cancels_every_job_and_waits(window):
    workers = [window.workspace.jobs.start(endless) for _ in range(3)]
    window.close()
    assert all(worker.isFinished() for worker in workers)
    assert not window.workspace.jobs.start(endless).isRunning()


@pytest.mark.parametrize(
    ("values", "spacing", "texts"),
    [([33.8, 34.0], 0.2, ["33.8", "34.0"]), ([-1e-17, 0.25], 0.25, ["0.00", "0.25"])],
)
def test_the_ticks_of_an_axis_have_equal_decimals(values, spacing, texts):
    assert LocalAxis("left").tickStrings(values, 1, spacing) == texts


def test_a_minor_column_makes_way_in_a_narrow_table(qtbot):
    table = Table([Column("Log"), Column("Error of the voltage", "V", ".2f", minor=True)])
    qtbot.addWidget(table)
    table.set_rows([("a rather long name of a log.csv", 0.1)])
    table.show()
    for width, hidden in ((250, True), (600, False)):
        table.resize(width, 100)
        assert table.view.isColumnHidden(1) == hidden
        assert table.texts()[0][1] == "0.10"


def test_a_wrapping_row_measures_itself_again_when_its_items_change(shown):
    holder, first, second = QWidget(), Button("a", print), Button("b", print)
    holder.setLayout(flow := Flow(first, second))
    shown(holder)
    one_line = flow.heightForWidth(300)
    second.setText("b" * 80)
    assert flow.heightForWidth(300) > 2 * one_line
    second.hide()
    assert flow.heightForWidth(300) == one_line
