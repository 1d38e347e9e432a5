from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.domain.module_codes import ModuleState
from engine.domain.profile import nexa_profile, stack_profile
from engine.domain.stack_kinds import OTHER, THERMOSTATED
from engine.domain.zones import Zone, find_zones
from engine.guided.plans import Kind, Purpose, plan_for
from engine.guided.progress import Progress, Standing
from engine.live.history import History
from engine.records.exercise import exercise_in

PROFILES = [
    nexa_profile(),
    stack_profile(20, 22.0),
    stack_profile(1, 0.5, OTHER),
    stack_profile(300, 400.0, THERMOSTATED),
]


class Module:
    """A reading a second, on the data sheet's straight line."""

    def __init__(self, kind):
        self.progress = Progress(plan_for(kind, nexa_profile()), period_s=1.0)
        self.history, self.now_s = History(("current", "voltage", "state_code"), 20_000), 0

    def hold(self, current_a, seconds, state=ModuleState.RUNNING):
        volts = (43 - 0.37 * current_a) * (state == ModuleState.RUNNING)
        readings = {"current": current_a, "voltage": volts, "state_code": state}
        self.history.extend(self.now_s + np.arange(seconds), readings)
        self.now_s += seconds
        self.progress.update(self.history.samples())
        return self.progress

    def skip_to(self, purpose):
        while self.progress.stage.purpose is not purpose:
            self.progress.skip()
        return self.progress.stage.current_a


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("kind", [Kind.BASELINE, Kind.VERIFICATION, Kind.POLARIZATION])
def test_a_plan_keeps_to_the_rating_and_no_load_serves_two_stages_in_a_row(kind, profile):
    stages = plan_for(kind, profile).stages
    assert 0.75 < max(stage.highest_a for stage in stages) / profile.rated_current_a <= 1
    for stage, following in pairwise(stages):
        assert not following.lowest_a <= stage.current_a <= following.highest_a


@pytest.mark.parametrize("profile", PROFILES)
def test_a_baseline_has_all_four_zones(profile):
    stages = plan_for(Kind.BASELINE, profile).stages
    current_a = np.concatenate([np.full(60 * stage.minutes, stage.current_a) for stage in stages])
    zones = find_zones(current_a, profile.rated_current_a)
    assert min(np.sum(zones == zone) for zone in Zone) >= 120


@pytest.mark.parametrize("own_a", [lambda load: 1 + load / 14, lambda load: 1.8 + load / 25])
@pytest.mark.parametrize("kind", Kind)
def test_the_load_to_set_leaves_room_for_what_the_module_draws(kind, own_a):
    for stage in plan_for(kind, nexa_profile()).stages:
        assert stage.lowest_a <= stage.load_a + own_a(stage.load_a) <= stage.highest_a


def test_a_plan_stays_under_the_labs_own_current_limit():
    profile = nexa_profile().with_limit("current_high", 30.0, 35.0)
    assert max(stage.highest_a for stage in plan_for(Kind.BASELINE, profile).stages) < 30


def test_time_runs_only_at_the_load_and_while_the_module_is_heard():
    module = Module(Kind.BASELINE)
    assert module.progress.standing is Standing.NO_READINGS
    assert module.hold(0, 300, ModuleState.STANDBY).standing is Standing.NOT_STARTED
    assert module.hold(1.3, 61).stage_left_s == 120
    assert module.hold(12, 200).standing is Standing.TOO_HIGH
    assert module.hold(1.3, 21).stage_left_s == 100
    module.now_s += 900
    assert module.hold(1.3, 11).stage_left_s == 90
    assert module.hold(np.nan, 60).standing is Standing.NO_READINGS
    assert module.hold(0, 60, ModuleState.STANDBY).standing is Standing.STOPPED
    progress = module.hold(1.3, 500)
    assert (progress.index, progress.standing) == (1, Standing.TOO_LOW)
    assert progress.left_s == 60 * (progress.plan.minutes - 3)


def test_a_point_of_the_curve_starts_again_after_a_break():
    module = Module(Kind.POLARIZATION)
    current_a = module.skip_to(Purpose.POINT)
    module.hold(current_a, 31)
    assert module.hold(current_a + 9, 4).held_s == 30
    progress = module.hold(current_a + 9, 10)
    assert (progress.held_s, progress.restarted) == (0, True)


def test_a_skipped_stage_stays_missing_until_it_is_done():
    module = Module(Kind.VERIFICATION)
    module.progress.skip()
    while (stage := module.progress.stage) is not None:
        module.hold(stage.current_a, 60 * stage.minutes + 1)
    assert module.progress.missing == (Purpose.IDLE,)
    module.progress.repeat_skipped()
    assert module.hold(1.2, 182).missing == ()


@pytest.mark.parametrize("kind", [Kind.BASELINE, Kind.VERIFICATION, Kind.POLARIZATION])
@pytest.mark.parametrize("most_a", [12.0, 22.0, 30.0])
def test_a_load_that_cannot_reach_the_top_still_gets_through(kind, most_a):
    module = Module(kind)
    progress = module.progress
    for _ in range(30):
        if (stage := progress.stage) is None:
            break
        if module.hold(min(stage.current_a, most_a), 2).standing is Standing.TOO_LOW:
            progress.settle_for_present_load()
        module.hold(min(stage.current_a, most_a), 60 * stage.minutes)
    assert (progress.missing, progress.top_a) == ((), most_a)


def test_neither_idle_nor_an_exercise_can_be_settled_for():
    baseline, exercise = Module(Kind.BASELINE), Module(Kind.EXERCISE)
    baseline.skip_to(Purpose.HOT)
    assert not baseline.hold(1.2, 5).may_settle
    exercise.skip_to(Purpose.HALF_POWER)
    progress = exercise.hold(10, 5)
    assert not (progress.may_settle or progress.may_skip)


@settings(max_examples=20)
@given(st.lists(st.tuples(st.sampled_from([None, 1, 13, 19, 30]), st.integers(1, 400)), max_size=8))
def test_an_exercise_that_the_guide_calls_complete_counts_in_the_records(fumbling):
    module = Module(Kind.EXERCISE)
    module.hold(1.2, 62)
    for current_a, seconds in fumbling:
        if current_a is None:
            module.now_s += seconds
        else:
            module.hold(current_a, seconds)
    while module.progress.stage.purpose is Purpose.HALF_POWER:
        module.hold(19, 20)
    module.hold(1.2, 10)
    assert module.hold(0, 40, ModuleState.NORMAL_SHUTDOWN).stage is not None
    assert module.hold(0, 5, ModuleState.STANDBY).stage is None
    assert exercise_in(module.history.samples().as_session()).counts
