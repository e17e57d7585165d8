"""The meeting times in the nodes' order, and the two sizes that they give."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._base.types import Bools, Floats, Ints
from ..._model.rates import Rates
from ..._model.root import root_of
from .._lumped import find_sides
from .passes import Passes, entries, row_starts
from .solving import Problem, pair_weights, require_room, solve

_BLOCK = 128  # rows of a product that are held at a time


class Sizes(NamedTuple):
    """The inputs of the diffusion."""

    effective: float
    selection: float
    longest: float | None = None  # of the meeting times, if all pairs were solved


def meeting_matrix(rates: Rates, passes: Passes) -> Floats:
    """All of m. It is too large to keep, but its sizes are kept."""
    root_of(rates)  # or some walkers never meet
    triangle, order = _solved(rates, passes)
    full, position = np.empty((rates.size,) * 2), np.argsort(order)
    starts = row_starts(rates.size)
    for x, (node, at) in enumerate(zip(order, starts, strict=True)):
        line = np.concatenate([triangle[at : at + x + 1], triangle[starts[x + 1 :] + x]])
        full[node] = line[position]
    return full


def sizes_of(rates: Rates, passes: Passes) -> Sizes:
    """Both come from one solve."""
    root = root_of(rates)
    if (second := rates.once(find_sides)) is not None:
        effective, selection, _ = _by_sides(rates, second)
        return Sizes(effective, selection - rates.rule.death_birth)
    if rates.hierarchy:
        effective, selection, _ = sizes_of(root.rates, passes) if root.rates else Sizes(0.0, 0.0)
        return Sizes(effective / root.speed, selection)
    if not rates.once(_kept):
        _solved(rates, passes)
    return rates.once(_kept)[0]


def _kept(_: Rates) -> list[Sizes]:
    return []


def _solved(rates: Rates, passes: Passes) -> tuple[Floats, Ints]:
    require_room(rates, passes.workers)
    pi = pair_weights(rates, passes)
    if rates.hierarchy:
        return solve(rates, pi, passes, Problem(layers=rates.links.depth))[:2]
    triangle, order, onward = solve(rates, pi, passes, Problem())
    pi, starts = pi[order], row_starts(rates.size)
    rows = (np.einsum("i,i", triangle[at : at + x], pi[:x]) for x, at in enumerate(starts))
    effective = 4 * np.sum(pi * np.fromiter(rows, float))
    selection = float(2 * np.sum(pi * onward)) - rates.rule.death_birth
    if rates.rule.death_birth and rates.links.all_stored:
        selection = _death_birth_size(rates.stored[order][:, order], pi, triangle)
    rates.once(_kept)[:] = [Sizes(float(effective), selection, float(triangle.max()))]
    return triangle, order


def _death_birth_size(copies: "sparse.csr_array[np.float64]", pi: Floats, m: Floats) -> float:
    """2 sum pi_x c(x, y) c(x, z) m(y, z), a block of y at a time."""
    weighted, total = (copies.T @ sparse.diags_array(pi)).tocsr(), 0.0
    for first in range(0, len(pi), _BLOCK):
        rivals = sparse.coo_array(weighted[first : first + _BLOCK] @ copies)
        total += np.sum(rivals.data * entries(m, rivals.row + first, rivals.col))
    return 2 * total


def _by_sides(rates: Rates, second: Bools) -> Sizes:
    """On a complete or complete bipartite graph, there are at most three kinds of pair."""
    b = int(np.count_nonzero(second))
    a = rates.size - b
    if b == 0:
        return Sizes((a - 1) ** 2 / a, a - 1.0)
    x, y, copier, source = second.argmin(), second.argmax(), rates.copier, rates.source
    # A walker on the first side leaves at the rate p, and one on the second at q.
    strengths = rates.links.in_strengths
    p, q = strengths[x] * copier[x] * source[y], strengths[y] * copier[y] * source[x]
    across = (1 + p * (1 - 1 / b) / (2 * q) + q * (1 - 1 / a) / (2 * p)) / (p / b + q / a)
    first_pair = (q / (p + q)) ** 2 * (1 - 1 / a) * (across + 1 / (2 * p))
    second_pair = (p / (p + q)) ** 2 * (1 - 1 / b) * (across + 1 / (2 * q))
    effective = 2 * (first_pair + second_pair + 2 * p * q / (p + q) ** 2 * across)
    return Sizes(float(effective), float(4 * p * q / (p + q) * across))
