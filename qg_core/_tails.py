"""The chance that the no-alarm probability of a sorted sample leaves a band."""

import math
from fractions import Fraction

from scipy import special

_SADDLEPOINT_FROM = 10**7


def band(gamma: Fraction, epsilon: Fraction) -> tuple[Fraction, Fraction]:
    """Return the acceptable no-alarm probabilities, clipped to [0, 1]."""
    return max(gamma - epsilon, Fraction(0)), min(gamma + epsilon, Fraction(1))


def miss(n: int, rank: int, low: Fraction, high: Fraction) -> float:
    """Return P(U < low) + P(U > high) for U ~ Beta(rank, n + 1 - rank).

    Adding two small tails keeps the digits that 1 - P(inside) would lose.
    """
    mirrored = n + 1 - rank
    return min(1.0, _below(rank, mirrored, low) + _below(mirrored, rank, 1 - high))


def _below(a: int, b: int, edge: Fraction) -> float:
    if min(a, b) >= _SADDLEPOINT_FROM:
        return _saddlepoint(a, b, edge)
    # Floats are finest near 0, so measure the edge from the nearer end.
    if edge <= Fraction(1, 2):
        return float(special.betainc(a, b, float(edge)))
    return float(special.betaincc(b, a, float(1 - edge)))


def _saddlepoint(a: int, b: int, edge: Fraction) -> float:
    """Return the Beta(a, b) distribution function by Lugannani and Rice's formula.

    Near n = 1e10 one more sample changes a tail in its tenth digit, about where the rounding
    of ``betainc`` begins. This formula's error shrinks with size, as min(a, b) ** -1.5.
    """
    excess = float((a + b) * edge - a)
    spread = math.sqrt(a * b / (a + b))
    u = excess / spread
    if abs(u) > 40:  # the tail is below the smallest float
        return float(u > 0)
    # The signed root of the deviance is u * sqrt(1 + u * skew). Summing skew as a series avoids
    # the cancellation in the deviance's logarithms.
    skew = sum(
        2 / (k + 3) * spread**3 * ((excess / b) ** k / b**2 - (-excess / a) ** k / a**2)
        for k in range(9)
    )
    stretch = math.sqrt(1 + u * skew)
    density = math.exp(-((u * stretch) ** 2) / 2) / math.sqrt(2 * math.pi)
    return float(special.ndtr(u * stretch)) - density * skew / (stretch * (1 + stretch))


def keeps_promise(n: int, rank: int, low: Fraction, high: Fraction, rho: Fraction) -> bool:
    """Say whether the miss is at most rho."""
    rounded = miss(n, rank, low, high)
    if n > 64 or not math.isclose(rounded, rho, rel_tol=1e-12):
        return rounded <= rho
    # A small sample can meet rho exactly (0.1 ** 2 = 0.01), and rounding must not decide that.
    return rho >= sum(
        math.comb(n, k) * edge**k * (1 - edge) ** (n - k)
        for edge, counts in ((low, range(rank, n + 1)), (high, range(rank)))
        for k in counts
    )
