"""The rejection-free kernel (after Bortz, Kalos and Lebowitz, 1975), with the clock kept exact.

It draws only among the *active* nodes, which have a neighbour in the other state, and runs in
continuous time, measured in attempts. Given the flips, the idle updates in between are a Poisson
process, so it is enough to add up their mean in `span` and draw their number when the run ends.
"""

import numpy as np

from .._base.jit import inline
from .._base.random import HALF, LOW, exponential, next_word, split, uniform
from .._network.neighbours import neighbour
from ._death_birth import fill_vacancy
from ._tables import Tables, Work

STEP_COST = 12  # of one attempt at an active node, in blocked attempts


@inline
def _update_rate(tables: Tables, work: Work, node: np.uint64) -> float:
    slower = work.state[node] == tables.chooser_copies
    activity = tables.activity[node] if len(tables.activity) else 1.0
    return activity * (tables.acceptance if slower else 1.0)


@inline
def _set_disagreeing(tables: Tables, work: Work, node: np.uint64, count: int) -> None:
    """Record how many neighbours differ from `node`, and keep the active nodes in step."""
    run, before = work.status[0], work.disagreeing[node]
    work.disagreeing[node] = count
    if before == 0 and count > 0:
        work.active[run["active"]], work.rank[node] = node, run["active"]
        run["active"] += 1
        run["quiet"] -= _update_rate(tables, work, node)
    elif before > 0 and count == 0:
        run["active"] -= 1
        last = work.active[run["active"]]
        work.active[work.rank[node]], work.rank[last] = last, work.rank[node]
        run["quiet"] += _update_rate(tables, work, node)


@inline
def find_active_nodes(tables: Tables, work: Work) -> None:
    """List the choosers that have a neighbour in the other state."""
    run, table, state = work.status[0], tables.neighbours, work.state
    run["active"], quiet = 0, 0.0
    for node in range(tables.size):
        quiet += _update_rate(tables, work, np.uint64(node))
        work.disagreeing[node] = 0
    run["quiet"] = quiet
    for node in range(tables.size):
        start, count = table.rows[node] & LOW, 0
        for slot in range(start, start + (table.rows[node] >> HALF)):
            count += state[table.others[slot]] != state[node]
        if count:
            _set_disagreeing(tables, work, np.uint64(node), count)


@inline
def _flip(tables: Tables, work: Work, node: np.uint64) -> int:
    """Flip `node`, and return how many others that concerned."""
    run, table, state = work.status[0], tables.choosers_of, work.state
    degree = np.int64(tables.neighbours.rows[node] >> HALF)
    if work.disagreeing[node] == 0:  # possible only along directed links
        run["quiet"] -= _update_rate(tables, work, node)
    state[node] ^= 1
    if work.disagreeing[node] == 0:
        run["quiet"] += _update_rate(tables, work, node)
    run["ones"] += 2 * np.int64(state[node]) - 1
    _set_disagreeing(tables, work, node, int(degree - np.int64(work.disagreeing[node])))
    start, length = table.rows[node] & LOW, table.rows[node] >> HALF
    for slot in range(start, start + length):
        other = np.uint64(table.others[slot])
        change = 1 if state[other] != state[node] else -1
        _set_disagreeing(tables, work, other, int(np.int64(work.disagreeing[other]) + change))
    return int(np.int64(length))


@inline
def attempt_at_active_node(tables: Tables, work: Work, by_updates: bool) -> tuple[float, int]:
    """Go to the next attempt by an active node. Return the attempts covered, and the cost."""
    run, state, stream = work.status[0], work.state, work.stream
    wait = exponential(stream) / (run["active"] * tables.peak)
    run["span"] += wait * (max(run["quiet"], 0.0) if by_updates else tables.size)
    rank, word = split(next_word(stream), run["active"])
    node, cost = np.uint64(work.active[rank]), STEP_COST
    rate = _update_rate(tables, work, node)
    if rate == tables.peak or uniform(stream) * tables.peak < rate:
        run["ticks"] += by_updates
        other = neighbour(tables.neighbours, node, word)
        new = fill_vacancy(tables, work, node) if tables.weaker_fitness < 1 else state[other]
        if new != state[node]:
            cost += 4 * _flip(tables, work, node if tables.chooser_copies else other)
    return wait * tables.size, cost
