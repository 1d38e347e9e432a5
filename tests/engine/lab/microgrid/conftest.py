from dataclasses import replace

import pytest

from engine.lab.microgrid.scenario_file import example_scenario


@pytest.fixture(scope="session")
def two_days():
    return replace(example_scenario(), days=2, horizon_days=2)
