import base64

import ipywidgets
import matplotlib.pyplot as plt
import pytest
from matplotlib.figure import Figure

from qg_core import explorers


@pytest.fixture
def shown(monkeypatch):
    plt.switch_backend("agg")
    bundles, boxes, box = [], [], ipywidgets.VBox
    monkeypatch.setattr(explorers, "display", lambda bundle, raw: bundles.append(bundle))
    monkeypatch.setattr(ipywidgets, "VBox", lambda parts: boxes.append(parts) or box(parts))
    return bundles, boxes


def test_a_slider_redraws_once_per_setting_and_leaves_no_figure_open(shown):
    calls = []

    def draw(power, colour):
        calls.append((power, colour))
        figure, ax = plt.subplots()
        ax.plot([k**power for k in range(5)], color=colour)
        return figure

    values = {"power": range(1, 4), "colour": ["red", "blue"]}
    explorers.explore(draw, values, start={"power": 2}, labels={"power": "exponent"})
    (bundle,), ((power, colour, picture),) = shown
    first = bytes(picture.value)
    assert base64.b64decode(bundle["image/png"]) == first
    assert (power.description, colour.description) == ("exponent", "colour")
    power.value = 3
    assert bytes(picture.value) != first
    power.value = 2
    assert bytes(picture.value) == first
    assert calls == [(2, "red"), (3, "red")]
    assert plt.get_fignums() == []


@pytest.mark.parametrize(
    ("values", "start", "message"),
    [({"a": []}, {}, "empty"), ({"a": [1]}, {"a": 2}, "one of"), ({"a": [1]}, {"b": 1}, "only")],
)
def test_refusals(values, start, message):
    with pytest.raises(ValueError, match=message):
        explorers.explore(lambda a: Figure(), values, start=start)
