"""A source of messages, with its running verdict. A port and a replay differ only in the source."""

from engine.diagnosis.baseline import Baseline
from engine.diagnosis.forbidding import forbidding_findings
from engine.domain.module_codes import ModuleState
from engine.domain.profile import is_restartable
from engine.live.connection import Connection
from engine.live.present import present_alarms
from engine.live.replay import Replay
from engine.live.verdict import Latched
from engine.live.watch import Watch


class Run:
    def __init__(
        self, source: Connection | Replay, baseline: Baseline, *, with_twin: bool = True
    ) -> None:
        self.source = source
        self.connection = source if isinstance(source, Connection) else None
        self.replay = source if isinstance(source, Replay) else None
        self._with_twin = with_twin
        self.watch = Watch(source, baseline, 0.0, with_twin=with_twin)

    @property
    def latched(self) -> Latched | None:
        """The running verdict.

        None while the layout is in doubt, as it may rest on misread bytes.
        """
        return None if self.source.doubt else self.watch.verdict.latched

    @property
    def present_alarms(self) -> dict[str, bool]:
        return present_alarms(self.source.latest, self.watch.baseline.profile)

    @property
    def forbidding_findings(self) -> set[str]:
        """The ids that forbid a run, from the verdict or, sooner, from the newest message."""
        if self.source.doubt:
            return set()
        latched = self.latched
        found = set(forbidding_findings(latched.diagnosis)) if latched else set()
        is_locked = self.source.latest.get("state_code") == ModuleState.NOT_RESTARTABLE
        failures = [name for name, is_failure in self.present_alarms.items() if is_failure]
        return found | {name for name in failures if is_locked or not is_restartable(name)}

    def start(self) -> None:
        self.source.start()
        self.watch.start()

    def stop(self) -> None:
        """The recording is closed first, as a diagnosis may take a while to give up."""
        self.source.stop()
        self.watch.stop()

    def rebase(self, baseline: Baseline) -> Watch:
        """Judge the run again against `baseline`.

        Returns the old watch, which the caller must stop.
        """
        old = self.watch
        self.watch = Watch(self.source, baseline, old.verdict.start_s, with_twin=self._with_twin)
        self.watch.start()
        return old
