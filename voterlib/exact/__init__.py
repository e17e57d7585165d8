"""Answers from the Markov chain itself, with no sampling and no mean-field approximation.

Any network of up to 24 nodes, zealots aside, is solved over all its 2^N states. Under death-birth
with both selection and noise, the limit is 13. Complete graphs and stars (up to 2 x 10^6 and 10^6
nodes) and complete bipartite graphs (up to about 1,000 by 1,000) are recognised, however they were
built, and solved over the counts of 1s. A `Process` keeps its solutions, so asking again from
another initial state costs almost nothing. On a hierarchy only the root decides who wins, so for
probabilities and the two sizes the limits apply to the root alone.

Meeting times, and the two sizes that follow from them, need only the pairs of nodes. They reach
any network whose pairs fit in memory: 10,000 nodes take 2.4 GB.

Every probability, time and size has a relative error below 1e-8, however small it is. Where that
cannot be had, a `RuntimeError` says so. Only on the three large families can a probability be too
small for a float: it is then 0.0, and the time given that outcome is still right. Under death-birth
on a bipartite graph that holds only for moderate selection; beyond, the error is raised.
"""

import numpy as np

from .._base.types import Floats
from .._model.absorbing import favoured_winner, plain_chance, require_possible, settled
from .._model.initial import Initial
from .._model.process import Process, rates_and_start, rates_of
from .._model.questions import check_clock, check_given, missing_question
from .._model.root import root_of
from .._model.stationary import Stationary, lasting_consensus
from ._choice import as_decided, chain_for
from ._pairs.passes import Passes
from ._pairs.sizes import meeting_matrix, sizes_of
from ._pairs.stationary import stationary_by_pairs
from ._stationary import stationary_by_states

__all__ = [
    "consensus_time",
    "effective_size",
    "fixation_by_node",
    "fixation_probability",
    "meeting_times",
    "selection_size",
    "stationary",
]


def fixation_probability(process: Process, initial: Initial) -> float:
    """The probability that state 1 takes over the network.

    Parameters
    ----------
    process : Process
    initial : set, dict, boolean array, float or "random_mutant"
        The nodes that start in state 1. A float is each node's chance to be 1, and
        "random_mutant" is one uniformly placed 1; the answer is then an average over starts.

    Raises
    ------
    ValueError
        If the network is too large. Use `voterlib.dual` or `voterlib.simulate`.
    RuntimeError
        If the solution did not converge to a relative error of 1e-8.

    Examples
    --------
    >>> star = vl.Process(vl.graphs.star(3), rule="invasion")
    >>> round(vl.exact.fixation_probability(star, {0}), 8)
    0.1
    """
    rates, start = rates_and_start(process, initial)
    if (chance := plain_chance(rates, start)) is not None:
        return chance
    root = root_of(rates)
    assert root.rates is not None
    start, share = root.restrict(start)
    return share * chain_for(root.rates, 1).fixation_probability(start)


def fixation_by_node(process: Process) -> Floats:
    """The fixation probability of a single 1 at each node, in the order of ``network.nodes``.

    The limits and errors are those of `fixation_probability`.

    Examples
    --------
    >>> vl.exact.fixation_by_node(vl.Process(nx.path_graph(3)))
    array([0.25, 0.5 , 0.25])
    """
    if (winner := favoured_winner(rates := rates_of(process))) is not None:
        return np.full(rates.size, float(winner))
    root = root_of(rates)
    return root.extend(chain_for(root.rates, 1).fixation_by_node() if root.rates else np.ones(1))


def consensus_time(
    process: Process, initial: Initial, *, given: int | None = None, clock: str = "time"
) -> float:
    """The mean time until all nodes agree.

    The limits and errors are those of `fixation_probability`.

    Parameters
    ----------
    process : Process
    initial : set, dict, boolean array, float or "random_mutant"
        As for `fixation_probability`.
    given : {None, 0, 1}
        Count only the histories that this state wins. If `initial` is random, each start then
        weighs in proportion to its chance of that outcome.
    clock : {"time", "updates"}
        The paper's time, in which N neutral updates take one unit, or the number of elementary
        updates, including those that change nothing.

    Examples
    --------
    >>> process = vl.Process(vl.graphs.complete(10))
    >>> round(vl.exact.consensus_time(process, {0}, given=1), 8)
    8.1
    """
    rates, start = rates_and_start(process, initial)
    given, clock = check_given(given), check_clock(clock)
    require_possible(rates, start, given)
    if settled(rates, start):
        return 0.0
    rates, start = as_decided(rates, start, given)
    given = None if rates.noise_or_zealots else given  # the winner is certain
    return chain_for(rates, given).consensus_time(start, given, clock)


def meeting_times(
    process: Process,
    *,
    workers: int | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
) -> Floats:
    """m(x, y), the mean time until walkers from x and y meet, in the order of ``network.nodes``.

    A walker follows a node's ancestry: it jumps from x to y at the rate c(x, y) at which x copies
    y without selection. So fitness and noise play no part, and zealots are refused. See
    :doc:`repair`.

    Parameters
    ----------
    process : Process
    workers : int, optional
        Threads to use; by default, all cores. The answer does not depend on it.
    progress : bool, optional
        Whether to show a progress bar; by default after 2 s, on a terminal or in a notebook.
    time_limit : float, optional
        Raise `TimeoutError` after this many seconds. The first call's compiling counts too.

    Raises
    ------
    ValueError
        If the memory is not free: 24 N^2 bytes, or 36 N^2 with directions, and somewhat more where
        the nodes' rates differ widely.
    RuntimeError
        If the solution did not converge to a relative error of 1e-8.

    Examples
    --------
    >>> vl.exact.meeting_times(vl.Process(nx.path_graph(3))).round(2)
    array([[0.  , 0.83, 1.33],
           [0.83, 0.  , 0.83],
           [1.33, 0.83, 0.  ]])
    """
    rates = rates_of(process)
    with Passes(workers, progress, time_limit) as passes:
        return meeting_matrix(rates, passes)


def effective_size(
    process: Process, *, workers: int | None = None, progress: bool | None = None
) -> float:
    """Twice the mean meeting time of two walkers, each placed by the reproductive values pi.

    It takes the place of N_eff: pass it to `voterlib.theory.consensus_time`. Its two options
    and its errors are as in `meeting_times`, but complete and complete bipartite graphs have no
    limit. One solve gives both sizes, and the process keeps them. On a hierarchy both describe
    the root alone, and are 0 if that is a single node.

    Examples
    --------
    >>> vl.exact.effective_size(vl.Process(vl.graphs.complete(10)))  # (N - 1)^2 / N
    8.1
    """
    rates = rates_of(process)
    with Passes(workers, progress) as passes:
        return sizes_of(rates, passes).effective


def selection_size(
    process: Process, *, workers: int | None = None, progress: bool | None = None
) -> float:
    """The size through which selection acts: 2 sum pi_x c(x, y) m(x, y).

    Under death-birth it is 2 sum pi_x c(x, y) c(x, z) m(y, z), which without directions is 1 less.
    At fitness 1, a random mutant's fixation probability rises with the fitness at the rate
    ``selection_size / (2 N)``, exactly. So a network amplifies weak selection if this exceeds the
    complete graph's N - 1, or N - 2 under death-birth. Pass it to
    `voterlib.theory.fixation_probability`. Options and errors are those of `effective_size`.

    Examples
    --------
    >>> round(vl.exact.selection_size(vl.Process(vl.graphs.star(99), "invasion")), 1)
    194.1
    """
    rates = rates_of(process)
    with Passes(workers, progress) as passes:
        return sizes_of(rates, passes).selection


def stationary(
    process: Process,
    *,
    workers: int | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
) -> Stationary[float, Floats]:
    """The long-run averages of a process with noise or zealots. See :ref:`guide-noise`.

    Without selection it needs only the pairs of nodes, and its options, limits and errors are as
    in `meeting_times`. The variance and the active links are then solved as far as rounding
    allows, but one below about 1e-4 may be right only to 1e-12. With selection it solves the full
    chain, which takes at most 14 nodes besides the zealots.

    Examples
    --------
    >>> process = vl.Process(nx.path_graph(5), zealots={0: 0, 4: 1})
    >>> vl.exact.stationary(process).by_node
    array([0.  , 0.25, 0.5 , 0.75, 1.  ])
    """
    rates = rates_of(process)
    with Passes(workers, progress, time_limit) as passes:
        solve = stationary_by_pairs if rates.fitness == 1 else stationary_by_states
        return lasting_consensus(rates) or solve(rates, passes)


def __getattr__(name: str) -> object:
    missing_question(__name__, name)
