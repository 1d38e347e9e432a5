"""Walk every route of every shipped checklist, and check what each state allows.

The rules are written again here by step id, so that a wrong role in the data is caught too.
"""

from collections import Counter, defaultdict

from engine.maintenance.library import load_library
from engine.records.work import Result

DONE, PROBLEM, SKIPPED = Result
REFERRALS = {"service", "service_release"}
READY = {"ready", "ready_again"}
RUNS = {"rejuvenate", "current_compare", "repeat_run", "dry_out"}
LEAK_TESTS = {"leak_test", "module_leak_test"}
OPEN_HYDROGEN = {
    "regulator_limit",
    "cylinder",
    "pressure_sensor",
    "leak_retest",
    *LEAK_TESTS,
    *READY,
    *RUNS,
}
HARMLESS_FINDINGS = {"storage", "identify", "cold_loading"}
ROOM_CHECKS = {"ventilate", "room_ready", "room_air"}


def states(checklist, sensor=None, fixed=frozenset(), results=None):
    """The route after each answer. Steps in `fixed` are only ever answered "done"."""
    results = results or {}
    route = checklist.route(results, sensor)
    yield route
    if step := route.next_step:
        unskippable = step.safety or step.id in LEAK_TESTS
        for result in [DONE] if step.id in fixed else [DONE, PROBLEM] if unskippable else Result:
            yield from states(checklist, sensor, fixed, {**results, step.id: result})


def interchangeable(checklist):
    """Inspections that the rules cannot tell apart, but for the first and last of each kind."""
    kinds = defaultdict(list)
    for step in checklist.steps:
        if step.role == "check" and step.may_skip and not step.uses_hydrogen:
            effects = [
                (step.id in s.if_problem, step.id in s.unless_problem) for s in checklist.steps
            ]
            conditions = (step.if_problem, step.unless_problem, step.sensors)
            kinds[*effects, *conditions, step.subsystem == "hydrogen"].append(step.id)
    return {name for names in kinds.values() for name in names[1:-1]}


def check(checklist, route):
    results, step = route.results, route.next_step
    done = {name for name, result in results.items() if result is DONE}
    problems = {name for name, result in results.items() if result is PROBLEM}
    referred = not REFERRALS.isdisjoint(results)
    halted = any(each.safety and each.id in problems for each in checklist.steps)
    unrepaired = set()
    for name in problems - HARMLESS_FINDINGS:
        remedies = {each.id for each in checklist.steps if name in each.if_problem} - READY
        if not remedies or not remedies <= done or remedies & REFERRALS:
            unrepaired.add(name)
    is_unsafe = referred or halted or bool(unrepaired)
    safety_done = all(each.id in done for each in route.steps if each.safety)
    where = (checklist.id, results)
    if referred or halted:
        assert step is None, where
    if step is not None and step.id in OPEN_HYDROGEN:
        assert done & ROOM_CHECKS, where
    if step is not None and step.id in READY:
        assert not is_unsafe, where
    if route.may_run or (step is not None and step.id in RUNS):
        assert route.may_run and safety_done and "ready" in done and not is_unsafe, where
        assert "leak_test" not in problems or {"leak_repair", "leak_retest"} <= done, where
        assert LEAK_TESTS & {each.id for each in checklist.steps} <= results.keys(), where
    if step is None:
        assert route.may_run is not is_unsafe, where


def walk(checklist, sensor=None, fixed=frozenset()):
    """How many routes end with a run allowed (True), and how many without."""
    endings = Counter()
    for route in states(checklist, sensor, fixed):
        check(checklist, route)
        if route.next_step is None:
            endings[route.may_run] += 1
    return endings


if __name__ == "__main__":
    total = Counter()
    for name, shipped in load_library().checklists.items():
        counts = walk(shipped)
        total += counts
        print(f"{name:20} {counts.total():7} routes, {counts[True]:7} allow a run", flush=True)
    print(f"{'all':20} {total.total():7} routes, {total[True]:7} allow a run")
