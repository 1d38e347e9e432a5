from engine.optimise.problem import ScoutSettings, SearchOptions
from gui.calibration.options import OptionsForm


def test_scouts_controls_reach_the_search_only_when_it_is_chosen(qtbot):
    form = OptionsForm()
    qtbot.addWidget(form)
    assert not form.scout.isEnabled()
    assert form.options() == SearchOptions("scout-tuned")
    form.search.set_values(algorithm="scout", target_error=1.5)
    assert form.scout.isEnabled()
    assert form.options().scout == ScoutSettings()
    form.scout.set_values(share=30, dispersion=0.2, gatherer_first=0.9, scout_last=1.0)
    settings = ScoutSettings(0.3, 0.2, (0.9, 0.0), (4.0, 1.0))
    assert form.options() == SearchOptions("scout", target_error=1.5, scout=settings)
