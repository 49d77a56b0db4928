import math
from unittest.mock import Mock

import numpy as np
import pytest

import qg_core as qg
from qg_core import lab
from qg_core.lab import live

DETECTOR = lab.Detector(qg.fit_whitener([[0, 0], [1, 0], [0, 1]]), 7.5, delta=3)


@pytest.fixture
def shown(monkeypatch):
    """The notebook's output area, and each figure drawn for it."""
    area, draw = Mock(figures=[]), live._figure
    monkeypatch.setattr(live, "DisplayHandle", lambda: area)
    monkeypatch.setattr(
        live, "_figure", lambda *a: area.figures.append(draw(*a)) or area.figures[-1]
    )
    return area


def test_it_follows_a_run_in_one_output(shown):
    run = lab.run(lab.SimulatedBoard(1), lab.LQG(), 2, watch=live.LivePlot(DETECTOR, every=0))
    assert (shown.display.call_count, shown.update.call_count) == (1, 2)
    titles = [
        figure.axes[0].get_title("left") + figure.axes[0].get_title() for figure in shown.figures
    ]
    assert titles[0] == "Simulated board: 50% done, 0:01 left" and "finished" in titles[-1]
    heat, power, score = shown.figures[-1].axes
    np.testing.assert_array_equal(heat.lines[0].get_ydata(), run.readings[:, 0])
    np.testing.assert_array_equal(power.lines[1].get_ydata(), run.powers[:, 1])
    np.testing.assert_array_equal(score.lines[0].get_ydata(), DETECTOR.outputs(run))
    assert score.lines[1].get_ydata()[0] == 7.5


def test_an_interrupt_keeps_the_data_and_draws_it_with_its_gap(firmware, shown):
    plot = live.LivePlot(DETECTOR, every=1e6)

    def watch(run):
        plot(run)
        firmware.clock.sleep(5.7 * (run.times.size == 2))
        if (run.times.size, run.ended) == (4, "running"):
            raise KeyboardInterrupt

    with pytest.raises(lab.Interrupted) as stop:
        lab.run(lab.Board(), lab.LQG(), 60, watch=watch)
    assert stop.value.run.times.tolist() == [0, 1, 7, 8] and len(shown.figures) == 2
    heat = shown.figures[-1].axes[0]
    assert math.isnan(heat.lines[0].get_ydata()[2])
    assert "Missed seconds: 5" in heat.get_title("left") + heat.get_title()
