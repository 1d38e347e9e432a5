import pytest

from engine.domain.profile import nexa_profile, profile_document
from engine.records.store import Records


@pytest.fixture
def records():
    return Records()


@pytest.fixture
def unit(records):
    return records.units.add("A", profile_document(nexa_profile()))
