import sys

from gui.kit.plot import Axis, Plot
from gui.kit.spare_canvases import SpareCanvases
from gui.window.groundwork import Groundwork


def test_pages_are_loaded_and_canvases_made_before_they_are_wanted(window, qtbot):
    groundwork = Groundwork(window)
    groundwork.start()
    qtbot.waitUntil(lambda: not groundwork.isActive(), timeout=120_000)
    assert {"gui.monitor.page", "gui.life.fleet", "gui.lab.predictor"} <= set(sys.modules)
    assert list(window.pages.built) == ["start"]

    store = groundwork.findChild(SpareCanvases)
    qtbot.waitUntil(lambda: not store.isActive(), timeout=120_000)
    spares = list(store.spares)
    plots = [Plot(Axis("x"), Axis("y")) for _ in range(len(spares) + 1)]
    assert [plot.canvas for plot in plots[:-1]] == spares[::-1]
    assert plots[-1].canvas not in spares
    qtbot.waitUntil(lambda: len(store.spares) == len(spares), timeout=120_000)
    assert not any(canvas.isVisible() for canvas in store.spares)
