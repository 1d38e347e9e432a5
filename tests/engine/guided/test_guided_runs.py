import numpy as np
import pytest

import i18n
from engine.analysis.polarization import settled_points
from engine.analysis.purges import purge_times_s
from engine.app.calibrating import accept, fit_and_check, objection
from engine.app.units import UnitInUse, usual_unit
from engine.calibration.calibration import calibration_from_document
from engine.calibration.quality import Grade
from engine.core.jobs import Job
from engine.diagnosis.baseline import Baseline
from engine.domain.faults import Fault
from engine.guided.plans import Kind, plan_for
from engine.logs.reader import read_log
from engine.optimise.problem import SearchOptions
from engine.records.store import Records
from engine.records.wear import measure_wear
from engine.wording.guided import outlook
from tests.engine.guided.bench import Bench


@pytest.fixture
def begin(tmp_path):
    benches = []

    def one(kind):
        benches.append(Bench(kind, tmp_path / "run.csv"))
        return benches[-1]

    yield one
    for bench in benches:
        bench.connection.stop()


def recording(bench):
    assert bench.obey().word.key == "guided.word.done"
    bench.connection.stop()
    return read_log(bench.path)


def said(prompt):
    return " ".join(map(i18n.say, (prompt.word, *prompt.details)))


def test_a_whole_guided_baseline_ends_in_an_accepted_calibration(begin):
    bench, records = begin(Kind.BASELINE), Records()
    log, profile = recording(bench), bench.module.profile
    assert purge_times_s(log).size > 20
    assert objection(log, Baseline(profile)) is None

    fitted = fit_and_check([(log, bench.path)], profile, None, SearchOptions(), Job())
    reservations = [each.notice.key for each in fitted.quality.remarks if each.grade > Grade.NOTE]
    assert reservations == ["quality.logs.single"]
    unit = usual_unit(records, 0)
    accept(UnitInUse(records, unit, None, None), fitted.calibration, fitted.logs, "")

    stored = calibration_from_document(records.calibrations.current(unit.id).document)
    assert stored.coverage.lowest_a < 2
    assert stored.coverage.highest_a > 0.88 * profile.rated_current_a
    assert stored.fit.rmse_v < 0.3


def test_a_guided_exercise_counts_only_after_its_normal_shutdown(begin):
    bench = begin(Kind.EXERCISE)
    bench.module.outside_load_a = bench.wait(65).load_a
    assert said(bench.wait(680)).startswith("Take the load off")
    assert bench.guided.lacks()
    assert measure_wear(recording(bench)).exercised


def test_a_guided_curve_gives_settled_points_over_the_whole_range(begin):
    points = settled_points(recording(begin(Kind.POLARIZATION)))
    levels_a = np.unique(points.current_a.round())
    assert levels_a[0] < 2 and levels_a[-1] > 40
    assert np.diff(levels_a).max() <= 6


@pytest.mark.parametrize("language", i18n.LANGUAGES)
def test_a_leak_ends_it_for_good_and_no_load_is_asked_for(begin, language):
    i18n.set_language(language)
    bench = begin(Kind.BASELINE)
    assert bench.wait(185).load_a == 5
    bench.module.leaking = True
    bench.wait(12)
    bench.module.leaking = False
    bench.wait(20)
    bench.module.restart()
    now = bench.wait(20)
    assert (now.grade, now.load_a, outlook(bench.guided)) == ("bad", None, ())
    assert i18n.tr("diagnosis.alarm.fuel_leak") in said(now)


def test_a_warning_between_two_looks_ends_it(begin):
    bench = begin(Kind.VERIFICATION)
    bench.module.load_a = 67.0
    bench.wait(0.4, look=False)
    bench.module.outside_load_a = 0.0
    bench.wait(5, look=False)
    assert not bench.run.present_alarms
    assert i18n.tr("diagnosis.alarm.current_high") in said(bench.wait(1))


def test_a_dead_current_sensor_is_not_answered_with_more_load(begin):
    bench = begin(Kind.VERIFICATION)
    bench.module.outside_load_a = bench.wait(185).load_a
    bench.wait(30)
    bench.module.faults = (Fault("F6"),)
    bench.wait(30)
    bench.judge()
    now = bench.wait(1)
    assert (now.word.key, now.load_a) == ("guided.halt.word", None)


def test_near_a_limit_it_does_not_ask_for_more(begin):
    bench = begin(Kind.BASELINE)
    profile = bench.module.profile.with_limit("stack_hot", 30.0, 73.0)
    bench.guided.plan = plan_for(Kind.BASELINE, profile)
    bench.guided.progress.skip()
    now = bench.wait(2)
    assert said(now).startswith("Go no higher")
    assert now.load_a is None
