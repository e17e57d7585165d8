"""Sparse Markov chains that jump from x to y at the rate ``flow[x, y]``.

States with few links are eliminated first, many at a time and without subtraction, so that even
tiny values keep their digits. That removes tails and trees, along which iteration is slow. The core
that is left is eliminated too if it is small, and is otherwise solved by iteration (GCROT).
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from . import dense
from .types import Bools, Floats

Flow: TypeAlias = "sparse.csr_array[np.float64]"

_FEW_LINKS = 12
_ALWAYS_DENSE, _MOST_DENSE = 1000, 10_000  # states


def stationary_law(flow: Flow) -> Floats:
    """The long-run share of time in each state of an irreducible chain."""
    leaving: Any = flow.sum(axis=1)
    law = np.ones(len(leaving))
    if (gone := _few_links(flow)).any():
        law[~gone] = stationary_law(_without(flow, gone))
        law[gone] = law[~gone] @ flow[~gone][:, gone] / leaving[gone]
    # Adding the mean to every equation fixes the scale, which they leave free.
    elif (visits := _iterated(lambda x: x - x / leaving @ flow + x.mean(), law)) is not None:
        law = np.maximum(visits, 1e-30) / leaving
    else:
        law = dense.stationary_law(flow.toarray())
    return np.asarray(law / law.sum())


def exit_chances(flow: Flow) -> Floats:
    """The chance to leave by the first of the exits, which are the columns beyond the square."""
    leaving: Any = flow.sum(axis=1)
    chances: Floats = np.eye(1, flow.shape[1], size := len(leaving))[0]
    if (gone := _few_links(flow)).any():
        chances[:size][~gone] = exit_chances(_without(flow, gone))
        chances[:size][gone] = flow[gone] @ chances / leaving[gone]
        return chances[:size]
    square = flow[:, :size]
    found = _iterated(lambda x: x - square @ x / leaving, flow @ chances / leaving)
    return dense.exit_chances(flow.toarray())[:, 0] if found is None else np.clip(found, 0, 1)


def _few_links(flow: Flow) -> Bools:
    """States to eliminate together: each has fewer links than its neighbours. Or none."""
    square = flow[:, : (size := flow.shape[0])]
    linked = sparse.csr_array(square + square.T + sparse.eye_array(size))
    links = np.diff(linked.indptr) + np.random.default_rng(0).random(size)  # scatters the ties
    fewest = np.minimum.reduceat(links[linked.indices], linked.indptr[:-1])
    chosen: Bools = links <= np.minimum(fewest, _FEW_LINKS)
    return chosen & (100 < size < 300 * int(chosen.sum()) < 300 * size)  # or it would not pay


def _without(flow: Flow, gone: Bools) -> Flow:
    """The chain in which the traffic of these states is rerouted over their exits."""
    onward = sparse.diags_array(1 / flow[gone].sum(axis=1)) @ flow[gone]
    columns = np.flatnonzero(gone)
    rest: Any = flow[~gone] + flow[~gone][:, columns] @ onward
    rest = rest[:, np.delete(np.arange(flow.shape[1]), columns)]
    return sparse.csr_array(sparse.triu(rest, 1) + sparse.tril(rest, -1))


def _iterated(left: Callable[[Any], Any], right: Floats) -> Floats | None:
    """Solve ``left(x) = right``, or return None if dense elimination is to do it."""
    if (size := len(right)) <= _ALWAYS_DENSE:
        return None
    system = linalg.LinearOperator((size, size), left, dtype=float)
    # Across a very weak link the residual is small whatever the split, so start from two guesses.
    guesses = right, np.random.default_rng(0).random(size)
    goal: Any = dict(rtol=0, atol=1e-14 * size**0.5, maxiter=200)
    x, y = (linalg.gcrotmk(system, right, guess, **goal)[0] for guess in guesses)
    if abs(x - y).max() <= 1e-6 * max(x.max(), 1):
        return np.asarray(x)
    if size > _MOST_DENSE:
        raise RuntimeError(
            f"The nodes' reproductive values or mean states did not converge: {size:,} well-linked "
            "nodes mix too slowly, as across a very weak link. Study the parts one at a time."
        )
    return None
