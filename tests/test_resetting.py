from functools import partial

import numpy as np
import pytest
from scipy import stats

import qg_core as qg
from qg_core.resetting import alarm_times, window_maxima

# Each twin beside its recursion: (state, residual) -> state, and state -> output.
DETECTORS = [
    (partial(qg.cusum, delta=3), lambda y, r: max(0, y + r @ r - 3), lambda y: y),
    (partial(qg.mewma, weight=0.2), lambda v, r: 0.2 * r + 0.8 * v, lambda v: 9 * v @ v),
]


def literal_alarms(advance, output, residuals, threshold):
    state, times = 0, []
    for k, residual in enumerate(residuals):
        state = advance(state, residual)
        if output(state) > threshold:
            state = 0
            times.append(k)
    return times


@pytest.mark.parametrize(("twin", "advance", "output"), DETECTORS)
@pytest.mark.parametrize("threshold", [0, 6, 14, 99])
def test_twins_predict_the_resetting_recursions(twin, advance, output, threshold):
    residuals = np.random.default_rng(0).normal(size=(4010, 2))
    run = partial(literal_alarms, advance, output, threshold=threshold)
    assert alarm_times(twin, residuals, threshold).tolist() == run(residuals)
    alarmed = [bool(run(window)) for window in residuals[:4000].reshape(80, 50, 2)]
    assert (window_maxima(twin, residuals, 50) > threshold).tolist() == alarmed


@pytest.mark.parametrize("twin", [detector[0] for detector in DETECTORS])
def test_the_guarantee_holds_per_window(twin):
    plan = qg.plan(0.8, 0.1, 0.2)
    residuals = np.random.default_rng(0).standard_t(5, size=(400 * plan.n * 10, 2))
    maxima = window_maxima(twin, residuals, 10)
    thresholds = np.sort(maxima.reshape(400, plan.n))[:, plan.rank - 1]
    rates = (maxima > thresholds[:, None]).mean(axis=1)
    fewest, most = stats.binom(400, 1 - plan.confidence).interval(1 - 1e-6)
    assert fewest <= np.sum(abs(rates - 0.2) > 0.1) <= most


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: window_maxima(qg.chi_squared, [1, 2], 3), "window=3"),
        (lambda: window_maxima("cusum", [1, 2], 1), "function"),
        (lambda: alarm_times(np.sum, [1, 2], 1), "one number a step"),
        (lambda: alarm_times(qg.chi_squared, [1, 2], np.nan), "threshold"),
        (lambda: qg.mewma([1, 2], 0), "weight=0"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
