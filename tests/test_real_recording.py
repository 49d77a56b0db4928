"""The paper's experiment, from its authors' recording."""

import numpy as np
import pytest
from scipy import stats

import qg_core as qg
from qg_core import datasets
from qg_core.experiments import random_splits, share_outside


@pytest.fixture(scope="module")
def experiment(published):
    published("DataOfTCLabForDetectorTuning.mat")
    recording = datasets.paper_recording()
    residuals = recording.temperatures - recording.predictions
    whitener = qg.fit_whitener(residuals[781:1781])
    return whitener, np.append(0, qg.cusum(whitener.apply(residuals[1781:]), 3))


def test_whitening(experiment):
    whitener, _ = experiment
    assert whitener.mean.round(6).tolist() == [0.014450, 0.029045]
    assert whitener.covariance.round(6).tolist() == [[0.012821, 0.000802], [0.000802, 0.034430]]


def test_cusum(experiment):
    _, outputs = experiment
    assert outputs.size == 13601
    assert round(outputs.max(), 4) == 35.4815
    assert round(np.mean(outputs == 0), 5) == 0.58312
    assert round(qg.tune(outputs, 0.95).threshold, 5) == 8.91616
    assert round(qg.tune(outputs, 0.99).threshold, 5) == 16.13949
    assert round(np.corrcoef(outputs[:-1], outputs[1:])[0, 1], 3) == 0.884


@pytest.mark.parametrize(
    ("step", "n", "exact_percent"),
    list(
        zip(
            range(9),
            [2180, 2000, 1825, 1800, 1500, 1320, 1100, 1000, 800],
            [5.07, 4.82, 4.56, 3.45, 3.65, 3.37, 3.22, 2.43, 2.32],
            strict=True,
        )
    ),
)
def test_figures_4_and_5(experiment, step, n, exact_percent):
    gamma, share, splits = 0.95 + 0.005 * step, exact_percent / 100, 200_000
    plan = qg.plan(gamma, 0.01, 0.05, "beta")
    assert plan.n == n
    rates = random_splits(experiment[1], plan.n, plan.rank, splits=splits, rng=step)
    tolerance = 5 * stats.bernoulli(share).std() / np.sqrt(splits) + 0.00005  # and the rounding
    assert share_outside(rates, gamma, 0.01) == pytest.approx(share, abs=tolerance)
