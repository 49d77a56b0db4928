"""The handouts with their switch set to a real board, which nbval never tries."""

from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np

from qg_core.lab import live

HANDOUTS = sorted((Path(__file__).parents[2] / "notebooks" / "labs").glob("*.ipynb"))


def work_through(path):
    """Run a handout in a fresh namespace, as after a kernel restart."""
    names = {}
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.cell_type == "code" and not cell.metadata.get("tags"):
            exec(cell.source.replace("USE_BOARD = False", "USE_BOARD = True"), names)
    names["scratch"].cleanup()
    return names


def test_a_class_on_a_board_and_again_from_its_logs(firmware, ports, tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setattr(live, "LivePlot", lambda *detectors: None)
    firmware.noise = 0.1
    with plt.rc_context():
        zero, one, two = map(work_through, HANDOUTS)
        assert zero["checkup"].problems == () and firmware.powers == [0, 0]
        assert two["model"] == one["model"] and not two["test"].simulated
        ports.clear()
        again = work_through(HANDOUTS[2])
    assert again["thresholds"] == two["thresholds"]
    np.testing.assert_array_equal(again["test"].readings, two["test"].readings)
