"""The paper's rate equations (Eqs. 29, 38, 48, 58, 73 and 79), integrated for any process.

Links are replaced by their expected number, given the degrees (Eq. 41). Bipartite and two-clique
graphs also keep the number of links between and within their two sides. With directions,
a node is copied in proportion to the walkers that pass through it, which conserves the true q.
"""

import itertools
from typing import Any

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp

from .._base.types import Floats, Ints
from .._model.rates import Rates
from .._network.sides import side_mixing

_MOST_CALLS = 50_000
_TOO_STIFF = (
    "The rate equations did not integrate: their time scales lie too far apart. End times= sooner, "
    "or use less extreme weights, noise or fitness."
)


def mean_states(rates: Rates, start: Floats, times: Floats) -> tuple[Ints, Floats]:
    """Each node's class, and each class's mean state at each of `times`."""
    links, selection = rates.links, rates.selection
    side, mixing = side_mixing(links)
    # Nodes that share a side, a rate of copying and a start obey one equation.
    copying, copied = rates.copier * links.in_strengths, rates.source * links.out_strengths
    if links.directed:
        copying, pi = rates.copying, rates.reproductive_values
        copied = pi * copying * links.in_strengths.sum() / (pi @ copying)
    copying, free = np.round(copying, 14), rates.zealots.free(links.size)
    traits = np.column_stack([side, copying, start, free])
    classes, member = np.unique(traits, axis=0, return_inverse=True)
    class_side, rate, first = classes[:, 0].astype(np.int64), classes[:, 1], classes[:, 2]
    (noise_up, noise_down), moves = rates.noise, classes[:, 3]
    count, pull = len(classes), mixing[:, class_side] * np.bincount(member.ravel(), copied)
    whole, speed = pull.sum(axis=1), 1.0 if selection.death_birth else max(selection[:2])
    # Each side's pull towards 1 is a further unknown, which keeps the Jacobian sparse. `restore`
    # keeps it from drifting off its definition.
    extend: Any = sparse.vstack([sparse.eye_array(count), sparse.csr_array(pull)], "csr")
    restore = extend @ sparse.eye_array(*extend.T.shape) - sparse.eye_array(extend.shape[0])

    def flips(state: Floats) -> tuple[Floats, Floats]:
        rise, fall = selection.flips(state[count:][class_side], (whole - state[count:])[class_side])
        return moves * (rate * rise + noise_up) / speed, moves * (rate * fall + noise_down) / speed

    def change(_: float, state: Floats) -> Floats:
        if next(calls) > _MOST_CALLS:
            raise RuntimeError(_TOO_STIFF)
        (rise, fall), rho = flips(state), state[:count]
        return np.asarray(extend @ (rise * (1 - rho) - fall * rho) + restore @ state)

    def jacobian(_: float, state: Floats) -> Any:
        nudges = 1e-30j * np.eye(len(whole), len(state), count)  # the complex-step derivative
        by_pull = np.transpose([1e30 * change(0, state + nudge).imag for nudge in nudges])
        by_class = extend @ sparse.diags_array(-np.add(*flips(state))) + restore[:, :count]
        return sparse.hstack([by_class, sparse.csr_array(by_pull)], "csc")

    def unsettled(time: float, state: Floats) -> float:
        """Once all that changes is rounding, the solver would only crawl."""
        relative = abs(change(time, state)[:count]) / (np.add(*flips(state)) + 1e-300)
        rounding = 1e-14 * abs(state[:count]).max() + 1e-300
        return 1.0 if time < 1 else float(relative.max() - rounding)

    calls, unsettled.terminal = itertools.count(), True  # type: ignore[attr-defined]
    grid, at = np.unique(np.minimum(times, 1e300 / speed) * speed, return_inverse=True)
    options: Any = dict(method="BDF", jac=jacobian, events=unsettled, rtol=1e-10, atol=1e-13)
    if count < 300:  # then a dense solver is quicker
        options |= dict(method="LSODA", jac=lambda time, state: jacobian(time, state).toarray())
    solved: Any = solve_ivp(change, (0, max(grid[-1], 1)), extend @ first, t_eval=grid, **options)
    if not solved.success:
        raise RuntimeError(_TOO_STIFF)
    states = np.array([*np.transpose(solved.y), *solved.y_events[0]])
    return member.ravel(), states[np.minimum(at, len(states) - 1), :count].T
