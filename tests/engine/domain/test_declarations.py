"""What every declared fault, channel and kind of stack must come with."""

import re
from pathlib import Path

import numpy as np
import pytest

import i18n
from engine.diagnosis.experiment import run_experiment
from engine.diagnosis.flowchart import diagnose
from engine.domain.channels import CHANNELS, find_unit
from engine.domain.faults import CATALOGUE, Fault, faults_of
from engine.domain.profile import shipped_profile
from engine.domain.session import Session
from engine.domain.stack_kinds import NEXA, STACK_KINDS
from engine.logs.reader import read_log
from engine.logs.writer import write_log
from engine.maintenance.library import load_library
from engine.tables.names import meaning, split_heading
from tests.engine.demo_logs import calibration, demo

ROOT = Path(__file__).parents[3]


def each(declared):
    return pytest.mark.parametrize("declared", declared.values(), ids=list(declared))


def missing_texts(*keys):
    return [
        (language, key)
        for language in i18n.LANGUAGES
        for key in keys
        if key not in i18n.area_texts(language, key.partition(".")[0])
    ]


@each(CATALOGUE)
def test_a_fault_has_its_texts_and_its_checklist(declared):
    keys = [f"diagnosis.fault.{declared.id}", f"diagnosis.finding.{declared.id}"]
    keys += [f"diagnosis.reading.{declared.needs}"] if declared.needs else []
    assert missing_texts(*keys) == []
    assert load_library().checklists[declared.id].steps


@each(CATALOGUE)
def test_an_injected_fault_shows_in_each_of_its_witnesses_from_its_onset(declared):
    assert declared.id in faults_of(NEXA)
    assert declared.witnesses and declared.needs in (None, *declared.witnesses)
    onset_s = 600
    run = run_experiment(calibration().twin, Fault(declared.id, onset_s=onset_s))
    for channel in declared.witnesses:
        change = np.abs(run.exact.channels[channel] - run.healthy[channel])
        assert change[:onset_s].max() < 1e-9
        assert change[onset_s:].max() > 0.005 * np.abs(run.healthy[channel]).max()


@each({kind.id: kind for kind in CATALOGUE.values() if kind.needs})
def test_a_fault_is_not_checked_without_the_channel_that_it_needs(declared):
    found = diagnose(demo("healthy").without(declared.needs), calibration())
    assert found.not_checked[declared.id].key == "diagnosis.blind.no_channel"


def test_fault_ids_are_spelt_in_few_source_files():
    sources = [*ROOT.glob("engine/**/*.py"), *ROOT.glob("gui/**/*.py")]
    an_id = re.compile(rf"\b({'|'.join(CATALOGUE)})\b")
    spelling = [path.name for path in sources if an_id.search(path.read_text(encoding="utf-8"))]
    assert "faults.py" in spelling and len(spelling) <= 8, spelling


@each(CHANNELS)
def test_a_channel_has_its_texts_its_unit_and_its_names(declared):
    assert missing_texts(f"common.channel.{declared.id}") == []
    assert meaning(*split_heading(declared.heading)).channel == declared.id
    assert declared.usual[0] < declared.usual[1]
    if not declared.is_code:
        unit = find_unit(declared.id, declared.unit)
        assert (unit.scale, unit.offset) == (1, 0)


def test_every_channel_comes_back_from_our_own_log(tmp_path):
    time_s = np.arange(20.0)
    written = {name: level + time_s % 2 for level, name in enumerate(CHANNELS, 1)}
    write_log(tmp_path / "all.csv", Session(time_s, written))
    np.testing.assert_equal(dict(read_log(tmp_path / "all.csv").channels), written)


@each(STACK_KINDS)
def test_a_kind_of_stack_has_its_texts_and_a_profile_if_its_size_is_fixed(declared):
    assert missing_texts(f"units.model.{declared.id}", f"reports.stack.{declared.id}") == []
    if declared.has_fixed_size:
        assert shipped_profile(declared).kind is declared
