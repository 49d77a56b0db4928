"""From samples of normal operation to a threshold with a promise."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from qg_core import _display, _exact
from qg_core._arguments import Probability, probability
from qg_core._arrays import NanPolicy, sample_column
from qg_core._tails import band
from qg_core.plans import plan, wilks

__all__ = ["Tuning", "tune"]


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """A threshold, and what can be said of its false alarm rate.

    Attributes
    ----------
    threshold : float or int
        One of the samples. Raise an alarm when the detector output is strictly above it.
    rank : int
        Its place in ascending order, counting from 1.
    n : int
        The number of samples used.
    n_effective : float
        The number of independent samples that they were taken to be worth.
    far_interval : (float, float)
        Holds the true false alarm rate with probability 1 − ρ.
    gamma, rho : Fraction
        The request, as it was understood.
    iid : bool
        Whether the caller vouched for independence.
    warnings : tuple of str
        Anything that weakens the promise, with what to do about it.
    """

    threshold: float
    rank: int
    n: int
    n_effective: float
    far_interval: tuple[float, float]
    gamma: Fraction
    rho: Fraction
    iid: bool
    warnings: tuple[str, ...] = ()

    def _threshold(self) -> str:
        return str(self.threshold) if isinstance(self.threshold, int) else f"{self.threshold:.6g}"

    def _certainty(self) -> str:
        proviso = "" if self.iid else ", if the samples are independent (not checked)"
        return _display.percent(1 - self.rho) + proviso

    def __str__(self) -> str:
        return _display.with_warnings(
            f"Alarm above {self._threshold()} (number {self.rank} of {self.n} sorted samples).\n"
            f"The false alarm rate is {_display.rate_range(*self.far_interval)} "
            f"with probability {self._certainty()}.",
            self.warnings,
        )

    def _repr_html_(self) -> str:
        rows: dict[str, object] = {
            "Alarm above": self._threshold(),
            "Rank": f"{self.rank} of {self.n}",
            "False alarm rate": _display.rate_range(*self.far_interval),
            "With probability": self._certainty(),
        }
        return _display.table(rows, self.warnings)


def tune(
    samples: ArrayLike,
    gamma: Probability = 0.95,
    epsilon: Probability | None = None,
    rho: Probability = 0.05,
    one_sided: bool = False,
    iid: bool = False,
    nan_policy: NanPolicy = "raise",
) -> Tuning:
    """Choose one of the samples as the alarm threshold, and bound its false alarm rate.

    Parameters
    ----------
    samples : array_like
        One column of detector outputs from normal operation: a list, a pandas Series or an
        array of any real dtype. It is left unchanged. Masked entries are left out. Infinities
        count as ordinary values, unless the threshold would be one.
    gamma : float, Fraction or str
        The wanted probability of no alarm. By default the rank is ⌈nγ⌉.
    epsilon : float, Fraction or str, optional
        Promise a rate within ε of 1 − γ, and use the best rank for that band.
    rho : float, Fraction or str
        The accepted risk that the promise, or ``far_interval``, is wrong.
    one_sided : bool
        Promise a rate of at most 1 − γ, and use Wilks' rank. Not together with ``epsilon``.
    iid : bool
        Vouch that the samples are independent and identically distributed. Without it the
        numbers are the same, and the result says that they rest on an unchecked assumption.
    nan_policy : {"raise", "omit"}
        Whether to refuse NaN or to leave it out.

    Returns
    -------
    Tuning
        The threshold, an interval for its false alarm rate, and any warnings.

    Raises
    ------
    ValueError
        If ``epsilon`` or ``one_sided`` needs more samples than there are. It says how many.

    Notes
    -----
    ``far_interval`` is exact for independent samples from a continuous distribution. It leaves
    ρ/2 on each side, so it can stick out of the ±ε band, which may share ρ unevenly. With
    ``one_sided`` it starts at 0. Its upper end holds for every distribution; its lower end needs
    continuity, and is replaced by 0 when samples tie at the threshold.

    Dependence between samples is neither detected nor allowed for, and it can make the interval
    much too narrow. Consecutive outputs of :func:`cusum` are dependent.

    Examples
    --------
    >>> qg.tune(range(100), gamma=0.07, iid=True).threshold
    6
    >>> print(qg.tune(range(1, 1001), gamma=0.95, one_sided=True, iid=True))
    Alarm above 962 (number 962 of 1000 sorted samples).
    The false alarm rate is at most 4.95 % with probability 95 %.
    """
    gamma, rho = probability("gamma", gamma), probability("rho", rho)
    if nan_policy not in ("raise", "omit"):
        raise ValueError(f'nan_policy={nan_policy!r} is unknown; choose "raise" or "omit".')
    for name, flag in (("one_sided", one_sided), ("iid", iid)):
        if not isinstance(flag, bool | np.bool_):
            raise ValueError(f"{name}={flag!r} must be True or False.")
    values = sample_column(samples, nan_policy)
    n = values.size
    rank = _choose_rank(n, gamma, epsilon, rho, one_sided)
    threshold = np.partition(values, rank - 1)[rank - 1]
    if np.isinf(threshold):
        raise ValueError(
            f"samples holds {np.count_nonzero(values == threshold)} values of {threshold} among "
            f"{n}, so the threshold for gamma={float(gamma)} would be infinite. "
            "Repair those values, or choose another gamma."
        )

    # The false alarm rate is Beta(n + 1 - rank, rank).
    tail = float(rho if one_sided else rho / 2)
    low = 0.0 if one_sided else float(special.betaincinv(n + 1 - rank, rank, tail))
    high = float(special.betainccinv(n + 1 - rank, rank, tail))
    warnings = []
    if (ties := np.count_nonzero(values == threshold)) > 1:
        low = 0.0
        warnings.append(
            f"{ties} samples tie at the threshold. The upper limit on the false alarm rate still "
            "holds; a lower limit does not, so the interval starts at 0 and the detector may be "
            "less sensitive than planned. Record with finer resolution, or raise gamma."
        )
    if epsilon is None and not one_sided and n * (1 - gamma) < 1:
        warnings.append(
            f"{n} samples are too few to see a false alarm rate of {_display.percent(1 - gamma)}, "
            "so the threshold is just the largest. plan() and wilks() say how many to record."
        )
    return Tuning(
        threshold=threshold.item(),
        rank=rank,
        n=n,
        n_effective=float(n),
        far_interval=(low, high),
        gamma=gamma,
        rho=rho,
        iid=bool(iid),
        warnings=tuple(warnings),
    )


def _choose_rank(
    n: int, gamma: Fraction, epsilon: Probability | None, rho: Fraction, one_sided: bool
) -> int:
    if one_sided:
        if epsilon is not None:
            raise ValueError(
                f"epsilon={epsilon!r} asks for a band and one_sided=True for a ceiling. Pass one."
            )
        if (rank := _exact.one_sided_rank(n, gamma, rho)) is not None:
            return rank
        request, needed, remedy = "one_sided=True", wilks(gamma, rho).n, "lower gamma"
    elif epsilon is not None:
        epsilon = probability("epsilon", epsilon)
        needed = plan(gamma, epsilon, rho).n
        if n >= needed:
            return _exact.best_rank(n, *band(gamma, epsilon))
        request, remedy = f"epsilon={float(epsilon)}", "raise epsilon"
    else:
        return math.ceil(n * gamma)
    raise ValueError(
        f"{request} at gamma={float(gamma)}, rho={float(rho)} needs {needed} samples, and there "
        f"are {n}. Record {needed - n} more, or {remedy}."
    )
