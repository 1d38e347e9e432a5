from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from engine.domain.channels import CHANNELS
from engine.domain.session import Session
from engine.logs.reader import read_log
from engine.logs.writer import write_log


@pytest.fixture
def session():
    channels = {name: np.arange(30.0) % 5 for name in CHANNELS}
    channels["voltage"] = np.where(np.arange(30) == 4, np.nan, 40.123456)
    started_at = datetime(2025, 1, 23, 9, 30, 0, 200_000)
    return Session(np.arange(30) / 5, channels, "", started_at, 7200.0, simulated=True)


@pytest.mark.parametrize("simulated", [True, False])
def test_a_written_log_reads_back(log, session, simulated):
    write_log(log.path, replace(session, simulated=simulated))
    again = read_log(log.path)
    assert (again.simulated, again.started_at) == (simulated, session.started_at)
    assert (again.clock_origin_s, again.warnings) == (7200, ())
    np.testing.assert_allclose(again.time_s, session.time_s)
    for name, values in session.channels.items():
        np.testing.assert_allclose(again.channels[name], values)


def test_the_simulated_mark_survives_a_spreadsheet(log, session):
    write_log(log.path, session)
    first, *lines = log.path.read_text().splitlines()
    resaved = [f'"{first}"' + ";" * 17, *(x.replace(",", ";").replace(".", ",") for x in lines)]
    assert log.read(resaved).simulated


def test_a_later_format_is_refused(log):
    assert "newer StackScout" in log.refusal(["# StackScout log format 2", *log.lines()])
