"""The paper's named results as functions of plain numbers, published through `voterlib.theory`.

Densities and times may be arrays.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._base import checks
from .._base.types import Floats
from .._model.questions import check_given
from .._model.rules import RULES


class Scaling(NamedTuple):
    """Growth as ``N ** power * log(N) ** log_power``.

    Attributes
    ----------
    power : float
        The exponent of N.
    log_power : int
        The exponent of its logarithm, which is 0 except at the degree exponents 2 and 3.

    Examples
    --------
    >>> power, log_power = vl.theory.time_scaling(3)
    >>> power, log_power
    (1.0, -1)
    """

    power: float
    log_power: int


def diffusion_fixation(alpha: float, q: ArrayLike) -> Any:
    """F(alpha, q) = (1 - exp(-alpha q)) / (1 - exp(-alpha)), for any alpha (Eqs. 67 and 85).

    Examples
    --------
    >>> vl.theory.diffusion_fixation(2, [0.1, 0.5]).round(3)
    array([0.21 , 0.731])
    """
    alpha, q = checks.real("alpha", alpha), as_density("q", q)
    against = np.exp(min(alpha, 0) * (1 - q))
    return plain(against * _saturating(abs(alpha), q) / _saturating(abs(alpha), 1.0))


def regular_fixation(fitness: float, n: int, mutants: ArrayLike = 1) -> Any:
    """The exact fixation probability of `mutants` among `n` nodes of equal degree (Eq. 66).

    It holds for the paper's three rules, but not for death-birth.

    Examples
    --------
    >>> round(vl.theory.regular_fixation(fitness=2, n=3), 4)  # 4/7
    0.5714
    """
    n = checks.whole("n", n, 1)
    share = as_density("mutants / n", np.asarray(mutants) / n)
    return diffusion_fixation(n * np.log(checks.real("fitness", fitness, 0)), share)


def diffusion_time(alpha: float, q: ArrayLike, *, given: int | None = None) -> Any:
    """tau(q, alpha), the mean consensus time in units of N_eff, for the generator of Eq. 84.

    At alpha = 0 this is Eq. 86, or Eq. 27 if the winner is `given`. Otherwise it is the integral
    that Sec. VII leaves out, by quadrature.

    Examples
    --------
    >>> round(vl.theory.diffusion_time(0, 0.5), 4)  # ln 2
    0.6931
    """
    alpha, q, given = checks.real("alpha", alpha), as_density("q", q), check_given(given)
    return plain(stretched_time(alpha, q, given, (1.0, 1.0)))


def stretched_time(alpha: float, q: Floats, given: int | None, ends: tuple[float, float]) -> Any:
    """`diffusion_time`, with each moment stretched by a factor linear in q, with these `ends`."""

    def until(winner: int) -> Floats:  # given the winner, the sign of alpha does not matter
        shares = (q, 1 - q) if winner else (1 - q, q)
        return _time_to_win(abs(alpha), *shares, ends[1 - winner], ends[winner])

    if given is not None:
        return until(given)
    return diffusion_fixation(alpha, q) * until(1) + diffusion_fixation(-alpha, 1 - q) * until(0)


def complete_graph_time(n: int, rho: ArrayLike, *, given: int | None = None) -> Any:
    """The neutral consensus time on the complete graph (Eq. 25, or Eq. 27 with `given`).

    Examples
    --------
    >>> round(vl.theory.complete_graph_time(100, 0.5), 1)
    69.3
    """
    return checks.whole("n", n, 2) * diffusion_time(0, rho, given=given)


def bipartite_densities(t: ArrayLike, rho_a: float, rho_b: float) -> tuple[Any, Any]:
    """The two sides' mean densities at time `t`, from `rho_a` and `rho_b` at time 0 (Eq. 29).

    Examples
    --------
    >>> np.round(vl.theory.bipartite_densities(1, rho_a=1, rho_b=0), 3)
    array([0.568, 0.432])
    """
    a, b = as_density("rho_a", rho_a), as_density("rho_b", rho_b)
    half_gap = (a - b) / 2 * np.exp(-2 * as_time(t))
    return plain((a + b) / 2 + half_gap), plain((a + b) / 2 - half_gap)


def bipartite_time(a: int, b: int, omega: ArrayLike) -> Any:
    """The voter model's consensus time on the complete bipartite graph (Eq. 36).

    It needs both sides to be large: on a star it misses a term ln b.

    Examples
    --------
    >>> round(vl.theory.bipartite_time(100, 300, omega=0.5), 1)
    207.9
    """
    a, b = checks.whole("a", a, 1), checks.whole("b", b, 1)
    return 4 * a * b / (a + b) * diffusion_time(0, omega)


def weighted_density(t: ArrayLike, omega: float, *, s: float = 0.0) -> Any:
    """The voter model's omega at time `t`, from `omega` at time 0, without noise (Eq. 72).

    Examples
    --------
    >>> vl.theory.weighted_density([0, 10], 0.5, s=0.1).round(3)
    array([0.5  , 0.731])
    """
    growth = checks.real("s", s) * as_time(t)
    return plain(special.expit(special.logit(as_density("omega", omega)) + growth))


def degree_class_density(t: ArrayLike, omega: float, rho_k: float, *, s: float = 0.0) -> Any:
    """The voter model's rho_k at time `t`, from `omega` and `rho_k` at time 0 (Eqs. 49 and 74).

    The preprint's Eq. 74 multiplies by a factor that should divide; this is the corrected form.

    Examples
    --------
    >>> vl.theory.degree_class_density([0, 1, 10], omega=0.5, rho_k=1).round(3)
    array([1.   , 0.684, 0.5  ])
    """
    t, start, s = as_time(t), as_density("omega", omega), checks.real("s", s, -1)
    with np.errstate(divide="ignore"):
        log_divisor = np.logaddexp(np.log(start), np.log1p(-start) - s * t)
    gap = (start - as_density("rho_k", rho_k)) * np.exp(-t - log_divisor)
    return plain(weighted_density(t, omega, s=s) - gap)


def time_scaling(exponent: float, rule: str = "voter") -> Scaling:
    """How N_eff grows with N when degrees follow a power law (Eqs. 54 and 61).

    For the voter rule below exponent 2 the preprint has O(1). Its own cutoff, a largest degree
    of order N, gives the power 2 - exponent, which is returned here.

    Examples
    --------
    >>> vl.theory.time_scaling(1.5, rule="invasion")
    Scaling(power=1.5, log_power=0)
    """
    nu = checks.real("exponent", exponent, 1)
    degree_power = RULES[checks.one_of("rule", rule, RULES)].degree_power
    if degree_power == 0:
        return Scaling(1.0, 0)
    if degree_power < 0:
        return Scaling(max(1.0, 3 - nu), int(nu == 2))
    if nu <= 2:
        return Scaling(2 - nu, 2 * (nu == 2))
    return Scaling(min(1.0, 2 * (nu - 2) / (nu - 1)), -(nu == 3))


def _saturating(alpha: float, x: Any) -> Any:
    """(1 - exp(-alpha x)) / alpha, which tends to x as alpha tends to 0."""
    return x * special.exprel(-alpha * x)


def _time_to_win(alpha: float, q: Floats, rest: Floats, at_0: float, at_1: float) -> Floats:
    """The mean time to reach 1 from q, given that it does. `rest` is 1 - q, to full precision."""
    q, rest = np.maximum(q, 1e-200), np.maximum(rest, 1e-200)  # the limits at the ends are finite
    if alpha == 0 and at_0 == at_1 == 1:
        logs = np.where(q < 0.5, np.log1p(-np.minimum(q, 0.5)), np.log(rest))
        return np.where(rest > 1e-200, -rest * logs / q, 0.0)
    # A logistic change of variable widens the layers of width 1 / alpha at the ends of each
    # range. The integrand is then analytic and decays, so the trapezoid rule is exact to rounding.
    z = np.arange(-40 - np.log1p(alpha), 40 + np.log1p(alpha), 0.25)
    near, far = special.expit(z), special.expit(-z)

    def g(x: Any) -> Any:
        return _saturating(alpha, x)

    def stretch(y: Floats, after: Floats) -> Floats | float:
        return at_0 if at_0 == at_1 else at_0 * after + at_1 * y

    def integrate(q: Floats, rest: Floats) -> Floats:
        y, after = q + rest * near, rest * far
        ahead = g(y) / y * (g(after) / after) * rest * stretch(y, after)
        y, after = q * near, rest + q * far
        behind = g(y) / y * (g(y) / g(q)) * (g(rest) / after) * np.exp(-alpha * q * far) * q
        behind = behind * stretch(y, after)
        return np.asarray(np.trapezoid((ahead + behind) * near * far, z) / g(1.0))

    pieces = [np.array_split(x.reshape(-1, 1), x.size // 1000 + 1) for x in (q, rest)]
    times = np.concatenate([integrate(*piece) for piece in zip(*pieces, strict=True)])
    return np.where(rest > 1e-200, times.reshape(q.shape), 0.0)


def as_density(name: str, value: ArrayLike) -> Floats:
    """Check numbers from 0 to 1."""
    array = np.asarray(value, dtype=np.float64)
    if not np.all((array >= 0) & (array <= 1)):
        raise ValueError(f"{name} is a density, so it must lie from 0 to 1, not {value!r}.")
    return array


def as_time(t: ArrayLike) -> Floats:
    """Check times."""
    array = np.asarray(t, dtype=np.float64)
    if not np.all((array >= 0) & np.isfinite(array)):
        raise ValueError(f"t must be finite and not negative, not {t!r}.")
    return array


def plain(result: Any) -> Any:
    """A float in place of an array of no dimensions."""
    return float(result) if np.ndim(result) == 0 else result
