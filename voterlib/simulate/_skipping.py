"""Kernels that leap over idle updates, with the clock kept exact.

They run in continuous time, measured in attempts. Given the flips, the idle updates in between
are a Poisson process, so it is enough to add up their mean in `span` and draw their number once,
when the run ends.
"""

import math

import numpy as np

from .._jit import inline
from .._neighbours import neighbour
from .._random import HALF, LOW, exponential, gamma, next_word, split, uniform
from .model import Model, Work

STEP_COST = 12  # of one attempt on the frontier, in plain attempts
STAR_STEP_COST = 150


@inline
def _update_rate(model: Model, work: Work, node: np.uint64) -> float:
    slower = work.state[node] == model.chooser_copies
    return (model.activity[node] if len(model.activity) else 1.0) * (model.pace if slower else 1.0)


@inline
def _set_disagreeing(model: Model, work: Work, node: np.uint64, count: int) -> None:
    """Record how many neighbours differ from `node`, and keep the frontier in step."""
    run, before = work.status[0], work.disagreeing[node]
    work.disagreeing[node] = count
    if before == 0 and count > 0:
        work.frontier[run["frontier"]], work.rank[node] = node, run["frontier"]
        run["frontier"] += 1
        run["quiet"] -= _update_rate(model, work, node)
    elif before > 0 and count == 0:
        run["frontier"] -= 1
        last = work.frontier[run["frontier"]]
        work.frontier[work.rank[node]], work.rank[last] = last, work.rank[node]
        run["quiet"] += _update_rate(model, work, node)


@inline
def find_frontier(model: Model, work: Work) -> None:
    """List the choosers that have a neighbour in the other state."""
    run, table, state = work.status[0], model.neighbours, work.state
    run["frontier"], quiet = 0, 0.0
    for node in range(model.size):
        quiet += _update_rate(model, work, np.uint64(node))
        work.disagreeing[node] = 0
    run["quiet"] = quiet
    for node in range(model.size):
        start, count = table.rows[node] & LOW, 0
        for slot in range(start, start + (table.rows[node] >> HALF)):
            count += state[table.others[slot]] != state[node]
        if count:
            _set_disagreeing(model, work, np.uint64(node), count)


@inline
def _flip(model: Model, work: Work, node: np.uint64) -> int:
    """Flip `node`, and return how many others that concerned."""
    run, table, state = work.status[0], model.choosers_of, work.state
    degree = np.int64(model.neighbours.rows[node] >> HALF)
    if work.disagreeing[node] == 0:  # possible only along directed links
        run["quiet"] -= _update_rate(model, work, node)
    state[node] ^= 1
    if work.disagreeing[node] == 0:
        run["quiet"] += _update_rate(model, work, node)
    run["ones"] += 2 * np.int64(state[node]) - 1
    _set_disagreeing(model, work, node, int(degree - np.int64(work.disagreeing[node])))
    start, length = table.rows[node] & LOW, table.rows[node] >> HALF
    for slot in range(start, start + length):
        other = np.uint64(table.others[slot])
        change = 1 if state[other] != state[node] else -1
        _set_disagreeing(model, work, other, int(np.int64(work.disagreeing[other]) + change))
    return int(np.int64(length))


@inline
def attempt_on_frontier(model: Model, work: Work, by_updates: bool) -> tuple[float, int]:
    """Go to the next attempt by a frontier node. Return the attempts covered, and the cost."""
    run, state, stream = work.status[0], work.state, work.stream
    wait = exponential(stream) / (run["frontier"] * model.peak)
    run["span"] += wait * (max(run["quiet"], 0.0) if by_updates else model.size)
    rank, word = split(next_word(stream), run["frontier"])
    node, cost = np.uint64(work.frontier[rank]), STEP_COST
    rate = _update_rate(model, work, node)
    if rate == model.peak or uniform(stream) * model.peak < rate:
        run["ticks"] += by_updates
        other = neighbour(model.neighbours, node, word)
        if state[other] != state[node]:
            cost += 4 * _flip(model, work, node if model.chooser_copies else other)
    return wait * model.size, cost


@inline
def _star_rates(model: Model, hub: int, ones: int) -> tuple[float, float, float]:
    """Rates of a hub flip, a leaf flip and an idle update, with `ones` counting the leaves."""
    leaves = model.size - 1
    opposed = leaves - ones if hub else ones
    hub_flip = opposed * (model.pace if hub else 1.0)
    leaf_flip = opposed / leaves * (1.0 if hub else model.pace)
    updates = ones + hub + model.pace * (model.size - ones - hub)
    return hub_flip, leaf_flip, max(updates - hub_flip - leaf_flip, 0.0)


@inline
def leap_on_star(model: Model, work: Work, by_updates: bool) -> None:
    """Invasion on a star: go to the next flip of a leaf, or to consensus.

    The hub flips about N times for each flip of a leaf, so even its flips are too many to make
    one by one. But the number of its round trips is geometric, and their length is gamma.
    Leaves are alike, so only the hub's entry of the state is kept up to date.
    """
    run, stream = work.status[0], work.stream
    first = int(np.int64(work.state[model.hub]))
    ones = run["ones"] - first
    hub_flip, leaf_flip, _ = _star_rates(model, first, ones)
    hub_back, leaf_back, _ = _star_rates(model, 1 - first, ones)
    ends_here = leaf_flip / (hub_flip + leaf_flip)
    ends_there = leaf_back / (hub_back + leaf_back) if hub_back > 0 else 1.0
    ends = min(ends_here + (1 - ends_here) * ends_there, 1.0)
    round_trips = np.floor(exponential(stream) / -math.log1p(-ends))
    crossed = uniform(stream) * ends >= ends_here
    for hub, visits in ((first, round_trips + 1), (1 - first, round_trips + crossed)):
        hub_flip, leaf_flip, idle = _star_rates(model, hub, ones)
        if hub_flip > 0:
            wait = gamma(stream, visits) / (hub_flip + leaf_flip)
            run["span"] += wait * (idle if by_updates else model.size)
            run["ticks"] += visits * by_updates
    last = first ^ crossed
    if hub_back > 0 or not crossed:
        ones += 2 * last - 1
    work.state[model.hub], run["ones"] = last, ones + last
