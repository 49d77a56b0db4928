import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import qg_core as qg


@pytest.mark.parametrize("source", [stats.chi2(4), stats.levy()])
def test_lemma_1_against_sorted_draws(source):
    fourth = np.sort(source.rvs((20_000, 9), random_state=np.random.default_rng(0)))[:, 3]
    # A right law fails this once in a million seeds.
    assert stats.kstest(source.cdf(fourth), qg.order_statistic_law(9, 4).cdf).pvalue > 1e-6


@pytest.mark.parametrize("gamma", [0.1, 0.5, 0.95])
def test_lemma_2_errs_by_n_to_the_minus_three_halves(gamma):
    scaled = []
    for n in (10**3, 10**4, 10**5):
        rank = round(n * gamma)
        lower, upper = qg.beta_margins(n, rank)
        exact = stats.beta(rank, n + 1 - rank).interval(0.95)
        scaled.append(np.abs(np.subtract(exact, (gamma - lower, gamma + upper))).max() * n**1.5)
    assert max(scaled) < 1.5 * min(scaled)  # an error of order 1/n would grow tenfold
    with pytest.raises(ValueError, match="below n"):
        qg.beta_margins(10, 10)


@given(st.integers(1, 10**9), st.integers(1, 99), st.floats(-4, 4), st.floats(0.1, 8))
def test_confidence_matches_scipy_on_both_sides_of_the_saddlepoint(n, percent, offset, width):
    gamma = percent / 100
    spread = np.sqrt(gamma * (1 - gamma) / n)
    rank, epsilon = int(np.clip(n * (gamma + offset * spread), 1, n)), min(0.9, width * spread)
    low, high = special.betainc(
        rank, n + 1 - rank, np.clip([gamma - epsilon, gamma + epsilon], 0, 1)
    )
    assert qg.confidence(n, rank, gamma, epsilon) == pytest.approx(high - low, abs=1e-9)


@given(st.lists(st.integers(-999, 999), min_size=16, max_size=16), st.integers(1, 15))
def test_equation_2_matches_numpy(samples, rank):
    gamma = rank / 16  # exact in binary, so NumPy's rank is right too
    for beta, method in [(1, "inverted_cdf"), (0.5, "hazen"), (gamma, "linear"), (0, "higher")]:
        expected = np.quantile(samples, gamma, method=method)
        assert qg.estimate_quantile(samples, gamma, beta) == pytest.approx(expected)


def test_equation_2_at_the_edges():
    assert qg.estimate_quantile(range(1, 9601), 0.57) == 5472
    assert qg.estimate_quantile(np.array([-32768, 32767], np.int16), 0.5, 0.5) == -0.5
    assert qg.estimate_quantile([-1.7e308, 1.7e308], 0.5, 0.5) == 0
    assert qg.estimate_quantile([1, np.inf], 0.5) == 1
    assert qg.estimate_quantile([5, 7], 0.1, beta=0) == 5
    for arguments, message in [
        (([5, 7], 0.1), "needs 10 samples"),
        (([1, np.inf], 0.5, 0.5), "infinite"),
        (([1, np.nan], 0.5), "1 NaN"),
        (([1, 2], 0.5, 1.5), "beta=1.5"),
    ]:
        with pytest.raises(ValueError, match=message):
            qg.estimate_quantile(*arguments)
