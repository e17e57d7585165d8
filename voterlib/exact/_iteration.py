"""BiCGSTAB (van der Vorst, 1992) on the full chain, with a bound on each unknown's relative error.

With P two jumps of the chain, the even states obey (1 - P) x = b, and the odd ones follow. The
unknowns are divided by a guess g of their sizes, so that small ones count as much as large ones.
The inverse of 1 - P has no negative entry. So an approximation to (1 - P)^-1 g says how far any
residual, measured against g, can move any unknown. Each round's answer is the next one's guess.
"""

from collections.abc import Callable

import numpy as np

from .._base.jit import kernel
from .._base.types import Floats
from ._chain import SMALLEST, NotConverged
from ._hypercube import Hypercube

_TOLERANCE = 3e-9  # a conditional time compounds three such errors
_ROUNDING = 1e-15  # allowance for the error of a computed residual
_FLOOR = 1e-10 * SMALLEST  # added to every unknown, so that none is too small to divide by
_ROUNDS, _FAILURES = 12, 3
_MAX_STEPS = 1500


@np.errstate(all="ignore")  # overflow and breakdown fail the test of the error bound
def iterate(cube: Hypercube, cost: Floats, guess: Floats) -> Floats:
    """Solve the system of `_chain`, in place, from a guess for the even states."""
    between, spare = np.empty_like(guess), np.empty_like(guess)
    unit = max((cube.pick(cost, parity) * cube.holds[parity]).max() for parity in (0, 1))
    last_is_end = len(cost) - 1 in cube.ends and cube.nodes % 2 == 0
    unsettled = slice(0 in cube.ends, -1 if last_is_end else None)

    def settle(parity: int, others: Floats, out: Floats) -> Floats:
        """The values of one parity that go with those of the other."""
        own = cube.pick(cost, parity)
        own *= cube.holds[parity]
        own /= unit
        own[[0] * (parity == 0) + [-1] * (parity == cube.nodes % 2)] += _FLOOR
        return np.add(cube.step(parity, others, out), own, out=out)

    def apply(values: Floats, out: Floats) -> Floats:
        """1 - P, for unknowns in units of the guess."""
        cube.step(0, cube.step(1, np.multiply(values, guess, out=out), between), out)
        out /= guess
        return np.subtract(values, out, out=out)

    def residual(ratio: Floats) -> Floats:
        settle(0, settle(1, np.multiply(ratio, guess, out=spare), between), spare)
        return np.subtract(np.divide(spare, guess, out=spare), ratio, out=spare)

    def largest_gain() -> float:
        """A bound on the error that a residual of 1 can cause, both in units of the guess."""
        gains, limit = np.zeros_like(guess), _TOLERANCE / _ROUNDING
        spare.fill(1.0)
        bicgstab(apply, gains, spare, lambda z: 0.8 if z.max() < 1e3 * limit else np.inf)
        least = apply(gains, spare).min() - _ROUNDING * largest(gains)
        return float(largest(gains) / least) if largest(gains) < least * limit else np.inf

    def allowed(ratio: Floats) -> float:
        """The largest residual that keeps every unknown within the tolerance."""
        return float(_TOLERANCE * ratio[unsettled].min() / gain - _ROUNDING * ratio.max())

    failures = 0
    np.maximum(guess, _FLOOR, out=guess)
    for attempt in range(_ROUNDS):
        for _ in range(2 + 4 * attempt):  # plain sweeps mend sizes that are far off
            settle(0, settle(1, guess, between), guess)
        gain = largest_gain()
        if gain == np.inf:
            if (failures := failures + 1) == _FAILURES:
                break
            continue
        ratio = np.ones_like(guess)
        bicgstab(apply, ratio, residual(ratio), lambda u: max(0.9 * allowed(u), _ROUNDING))
        left = largest(residual(ratio))
        if left <= allowed(ratio):
            guess *= ratio
            cube.place(settle(1, guess, between), 1, cost)
            cube.place(guess, 0, cost)
            cost *= unit
            return cost
        if gain * left < 1:  # an unknown smaller than its error is known only to be that small
            guess *= np.maximum(ratio, gain * left)
    raise NotConverged("some nodes flip too many times before consensus")


def bicgstab(
    apply: Callable[[Floats, Floats], Floats],
    x: Floats,
    residual: Floats,
    enough: Callable[[Floats], float],
) -> None:
    """Improve `x` and its `residual` in place, until no entry of that exceeds ``enough(x)``.

    scipy's version can stop only on a fixed 2-norm, and holds twice as many vectors.
    """
    shadow, direction = residual.copy(), residual.copy()
    image, correction = np.empty_like(x), np.empty_like(x)
    rho = _dot(shadow, residual)
    for _ in range(_MAX_STEPS):
        if not largest(residual) > enough(x):
            return
        alpha = rho / _dot(shadow, apply(direction, image))
        if not np.isfinite(alpha):
            return
        combine(1.0, x, alpha, direction)
        combine(1.0, residual, -alpha, image)
        apply(residual, correction)
        omega = _dot(correction, residual) / _dot(correction, correction)
        if not np.isfinite(omega):  # as when the half step has left no residual
            return
        combine(1.0, x, omega, residual)
        combine(1.0, residual, -omega, correction)
        previous, rho = rho, _dot(shadow, residual)
        combine(1.0, direction, -omega, image)
        combine(rho / previous * alpha / omega, direction, 1.0, residual)


def largest(values: Floats) -> float:
    return float(max(values.max(), -values.min()))


def _dot(left: Floats, right: Floats) -> np.float64:
    return np.float64(np.einsum("i,i", left, right))  # BLAS would make it depend on the threads


@kernel
def combine(keep: float, target: Floats, add: float, other: Floats) -> None:
    """``target = keep * target + add * other``, in place."""
    for i in range(len(target)):
        target[i] = keep * target[i] + add * other[i]
