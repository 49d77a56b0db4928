"""Every stored answer, worked out again from its exercise's wording."""

from fractions import Fraction
from math import ceil, exp, log, sqrt

import numpy as np
import pytest
from scipy import optimize, stats

import qg_core as qg
from qg_core.exercises import _questions, check
from qg_core.laws import CusumLaw, run_length

Z = stats.norm.isf(0.025)
GRID, J = np.arange(101, 20_000), np.arange(1, 500)
FOURTH = (stats.beta(19 * J, J).stats("k") + 3) * stats.beta(19 * J, J).var() ** 2
WORKED = {
    "ex-words": lambda: Fraction(4 - 2, 360) / 2,
    "ex-exponential": lambda: stats.chi2(2).ppf(0.95),
    "ex-coarse": lambda: 1 - 0.80 - 0.19,
    "ex-sigma-rule": lambda: exp(-(1 + 1.645)),
    "ex-largest": lambda: 0.95**99,
    "ex-mirror": lambda: 1 - qg.order_statistic_law(100, 95).mean(),
    "ex-weight": lambda: 20 - 21 * 0.95,
    "ex-cvar": lambda: stats.chi2(2).expect(lb=-2 * log(0.05), conditional=True),
    "ex-dkw-hour": lambda: sqrt(log(40) / 7200),
    "ex-dkw-risk": lambda: log(10) / (2 * 0.01**2),
    "ex-dkw-grid": lambda: min(np.log(40 * (GRID - 1)) / (2 * (0.01 - 1 / GRID) ** 2)),
    "ex-vp-hand": lambda: qg.plan(0.9, 0.02, 0.1, "vp").n,
    "ex-vp-condition": lambda: 0.5 + 0.5 * stats.uniform.sf(0.5),
    "ex-vp-break-even": lambda: optimize.brentq(
        lambda r: r * log(2 / r) - 8 / 9 * 0.0475, 1e-4, 0.1
    ),
    "ex-vp-fourth": lambda: 20 * J[FOURTH <= 0.05e-8].min() - 1,
    "ex-beta-hand": lambda: qg.plan(0.99, 0.005, 0.05, "beta").n,
    "ex-beta-shift": lambda: 2 * (0.9 * Z**2 + 1.95) / 3 / 0.01,
    "ex-beta-median": lambda: np.subtract(*qg.beta_margins(100, 50)) * 100 / 2,
    "ex-beta-rank": lambda: qg.tune(range(1840), epsilon=0.01, iid=True).rank,
    "ex-quotes": lambda: qg.plan(0.95, 0.005, 0.01, "vp").n / qg.plan(method="vp").n,
    "ex-chebyshev-crossings": lambda: 0.5 + sqrt(0.25 - 0.025 * log(40)),
    "ex-one-a-day": lambda: qg.plan(1 - 1 / 86400, 0.5 / 86400, method="beta").n / 86400,
    "ex-hundred": lambda: qg.plan(rho=0.0005, method="beta").n,
    "ex-wilks-thousand": lambda: ceil(log(0.05) / log(0.999)),
    "ex-odd": lambda: qg.plan(0.5).n,
    "ex-lopsided": lambda: qg.plan(0.96, 0.02).n,
    "ex-inverse": lambda: next(e for e in np.arange(150, 200) / 1e4 if qg.plan(0.95, e).n <= 600),
    "ex-bucket": lambda: np.sum(qg.cusum(np.sqrt([1, 9, 2, 2, 2, 0]), 3) > 3.5),
    "ex-big-drain": lambda: 1 - CusumLaw(4, 12).false_alarm_rate(0),
    "ex-filter-hand": lambda: np.average([40, 40.5], weights=[0.1**-2, 0.2**-2]),
    "ex-lab1-safe": lambda: 23.6 + 16.4 * 40 / 28,
    "ex-test-noise": lambda: sqrt(1 + 2180 / 11421),
    "ex-ramp": lambda: np.mean(np.arange(13601, 14601) > qg.tune(range(13601)).threshold),
    "ex-sticky": lambda: 1 + 2 * sum(0.8**lag for lag in range(1, 200)),
    "ex-faster": lambda: 1 + 2 * sum(1 - lag / 10 for lag in range(1, 10)),
    "ex-drain-four": lambda: CusumLaw(2, 4).threshold(0.99),
    "ex-largest-drain": lambda: optimize.brentq(
        lambda d: CusumLaw(2, d).false_alarm_rate(0) - 0.05, 3, 9
    ),
    "ex-reset-rate": lambda: 3600 / run_length(stats.chi2(2, loc=-3), 7.28),
    "ex-tracker-steps": lambda: 20.05 / 0.05 / 0.01,
    "ex-best-window": lambda: min(range(1, 2000), key=lambda w: Z * sqrt(0.0475 / w) + 1.4e-5 * w),
    "ex-two-calls": lambda: qg.wilks(1 - 2 / 5760).n,
    "ex-two-a-shift": lambda: ceil(log(0.05) / log(1 - 2 / 2880)),
}


@pytest.mark.parametrize("label", list(_questions()))
def test_the_worked_answer_passes_and_each_wrong_one_gets_its_hint(label, capsys):
    check(label, WORKED[label]())
    assert capsys.readouterr().out == "Right.\n"
    for wrong, hint in _questions()[label]["hints"]:
        check(label, wrong)
        assert capsys.readouterr().out == f"Not yet. {hint}\n"


def test_percentages_blanks_and_mistakes(capsys):
    check("ex-mirror", 5.94)
    check("ex-mirror", ...)
    percentage, blank = capsys.readouterr().out.splitlines()
    assert "not a percentage" in percentage
    assert "place of the dots" in blank
    for label, answer, message in [("ex-nothing", 1, "has no check"), ("ex-odd", "9603", "number")]:
        with pytest.raises(ValueError, match=message):
            check(label, answer)
