"""A source of messages and the watch kept on it. A port and a replay differ only in the source."""

from engine.live.connection import Connection
from engine.live.present import present_alarms
from engine.live.replay import Replay
from engine.live.verdict import Baseline, Latched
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
        """None while the layout is in doubt: what was found may rest on misread bytes."""
        return None if self.source.doubt else self.watch.verdict.latched

    @property
    def present_alarms(self) -> dict[str, bool]:
        return present_alarms(self.source.latest, self.watch.baseline.profile)

    def start(self) -> None:
        self.source.start()
        self.watch.start()

    def stop(self) -> None:
        """The recording is closed first, as a diagnosis may take a while to give up."""
        self.source.stop()
        self.watch.stop()

    def rebase(self, baseline: Baseline) -> Watch:
        """Judge the run again by other limits or another twin. Stop the watch that is returned."""
        old = self.watch
        self.watch = Watch(self.source, baseline, old.verdict.start_s, with_twin=self._with_twin)
        self.watch.start()
        return old
