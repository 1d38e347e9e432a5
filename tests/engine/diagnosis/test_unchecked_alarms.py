"""Every verdict names the alarms that its log could not have raised."""

import json
from dataclasses import replace

import numpy as np
import pytest

from engine.demo import DEMO_CALIBRATION, DEMO_LOGS, HEALTHY_LOG
from engine.diagnosis.baseline import Baseline
from engine.diagnosis.flowchart import diagnose
from engine.domain.profile import nexa_profile, stack_profile
from engine.live.replay import Replay
from engine.live.run import Run
from engine.logs.reader import read_log
from engine.records.diagnosis_document import diagnosis_document, read_diagnosis
from engine.wording.diagnosis import unchecked_alarm_sentences
from engine.wording.live import findings
from i18n import say

NO_LEAK_SENSOR = "Hydrogen leak not checked: the log has no leak sensor."
LEFT_OUT = ("--calibration", DEMO_CALIBRATION, "--map", "fuel_leak=0")


@pytest.fixture(scope="module")
def run():
    return read_log(HEALTHY_LOG)


def said(diagnosis):
    return " ".join(map(say, unchecked_alarm_sentences(diagnosis)))


def from_minute_10(run, channel, value):
    values = np.where(run.time_s < 600, run.channels[channel], value)
    return replace(run, channels={**run.channels, channel: values})


@pytest.mark.parametrize(
    "channel", ["fuel_pressure", "fuel_leak", "oxygen", "ambient_temp", "purge_voltage"]
)
def test_a_missing_channel_names_its_alarms_alone(run, channel):
    alarms = [limit.id for limit in nexa_profile().limits if limit.channel == channel]
    assert alarms and list(diagnose(run.without(channel), None).alarms_not_checked) == alarms


def test_alarms_that_only_the_module_raises_need_its_codes(run):
    assert diagnose(run, None).alarms_not_checked == {}
    assert "Self-test failed" in said(diagnose(run.without("failure_code"), None))


def test_an_alarm_that_the_module_raised_was_checked(run):
    tripped = from_minute_10(run.without("fuel_leak"), "failure_code", 6)
    assert diagnose(tripped, None).alarms_not_checked == {}


def test_a_channel_that_is_there_may_still_be_unchecked(run):
    assert "part of the run" in said(diagnose(from_minute_10(run, "fuel_leak", np.nan), None))
    assert "sensor has failed" in said(diagnose(from_minute_10(run, "oxygen", 0), None))
    unlimited = nexa_profile().with_limit("fuel_leak", None, None)
    assert "no limit" in said(diagnose(run, None, unlimited))
    of_another_stack = diagnose(run, None, stack_profile(12, 30.0))
    assert list(of_another_stack.alarms_not_checked) == ["stack_hot", "voltage_low"]


def test_a_running_verdict_says_so(run):
    replay = Replay(run.without("fuel_leak"), speed=0)
    replay.advance(120)
    live = Run(replay, Baseline(nexa_profile()), with_twin=False)
    live.watch.conclude()
    assert findings(live)[-1].sentence().endswith(NO_LEAK_SENSOR)


def test_it_is_stored_and_an_older_diagnosis_claims_nothing(run):
    document = json.loads(json.dumps(diagnosis_document(diagnose(run.without("fuel_leak"), None))))
    assert said(read_diagnosis(document, None)) == NO_LEAK_SENSOR
    del document["format"], document["version"], document["alarms_not_checked"]
    assert "did not note" in said(read_diagnosis(document, None))


@pytest.mark.parametrize("log", [HEALTHY_LOG, DEMO_LOGS[0].path], ids=["healthy", "fault"])
def test_the_command_and_the_reports_verdict_say_so(stackscout, tmp_path, log):
    (entry,) = json.loads(stackscout("diagnose", log, *LEFT_OUT, "--json")[1])
    assert entry["alarms_not_checked"] == ["fuel_leak"]
    assert stackscout("diagnose", log, *LEFT_OUT)[1].count(NO_LEAK_SENSOR) == 1
    stackscout("report", log, *LEFT_OUT, "--out", tmp_path / "r.html")
    banner = (tmp_path / "r.html").read_text("utf-8").split('class="banner"')[1]
    assert NO_LEAK_SENSOR in banner
    assert (f"Healthy. {NO_LEAK_SENSOR}" in banner) == (log == HEALTHY_LOG)
