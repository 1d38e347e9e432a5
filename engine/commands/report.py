"""`stackscout report`: write a log's diagnosis as PDF or HTML."""

import argparse
from pathlib import Path

from engine.commands.baseline import add_baseline_options, given_baseline, named_faults, sized
from engine.commands.log_options import add_log_options, open_log
from engine.commands.output import Output, terminal_job, warn
from engine.commands.parser import option_adder
from engine.commands.paths import check_output
from i18n import tr


def configure(parser: argparse.ArgumentParser) -> None:
    add = option_adder(parser, "reports.option")
    add("log", "LOG", type=Path)
    add_baseline_options(parser)
    add("--out", "FILE.pdf|FILE.html", type=Path, required=True)
    add("--technician", "NAME", default="")
    add_log_options(parser)


def run(arguments: argparse.Namespace) -> Output:
    from engine.app.reporting import from_log
    from engine.maintenance.library import load_library
    from engine.reports.diagnosis_report import report
    from engine.reports.saving import check_report_name, save_document

    check_report_name(arguments.out)
    check_output(arguments.out, arguments.log, arguments.calibration)
    learned = named_faults()
    baseline = given_baseline(arguments.calibration, learned)
    session = open_log(arguments.log, arguments)
    baseline = sized(baseline, arguments, session)
    diagnosis = baseline.diagnose(session, terminal_job())
    library = load_library(learned)
    warn(*library.problems)
    dossier = from_log(session, diagnosis, baseline, library, arguments.technician)
    save_document(arguments.out, report(dossier))
    document = {"out": str(arguments.out), "verdict": diagnosis.verdict.value}
    return Output(document, tr("reports.note.saved", path=str(arguments.out)))
