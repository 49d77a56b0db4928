"""Draw the cover figure, for the README and the welcome page. Usage: python tools/draw_cover.py"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import qg_core as qg
from qg_core.plots import draw_band, use_style

use_style()
needed = qg.plan(gamma=0.95, epsilon=0.01, rho=0.05).n
sizes = np.arange(99, 4000, 20)
rates = [qg.order_statistic_law(n, (n + 1) // 20).interval(0.95) for n in sizes.tolist()]
low, high = 100 * np.transpose(rates)

fig, ax = plt.subplots()
draw_band(ax, 5, 1, "y", label="what you promised")
ax.fill_between(sizes, low, high, alpha=0.45, label="what you get, 95 times in 100")
ax.axvline(needed, color="black", linestyle=":", label=f"{needed} samples")
ax.set(xlabel="Independent samples", ylabel="False alarm rate (%)", xlim=(0, 4000), ylim=(0, 11))
ax.legend()
fig.savefig(Path(__file__).parents[1] / "book/_static/cover.png", dpi=160)
