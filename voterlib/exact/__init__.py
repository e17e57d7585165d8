"""Answers from the Markov chain itself, with no sampling and no mean-field approximation.

Any network of up to 24 nodes is solved over all its 2^N states. Complete graphs and stars (up to
2 x 10^6 and 10^6 nodes) and complete bipartite graphs (up to about 1,000 by 1,000) are recognised,
however they were built, and solved over the counts of 1s. A `Process` keeps its solutions, so
asking again from another initial state costs almost nothing.

Every answer has a relative error below 1e-8, however small it is. Where that cannot be had, a
`RuntimeError` says so. Only on the three large families can a probability be too small for a
float: it is then 0.0, and the time given that outcome is still right.
"""

from .._base.types import Floats
from .._model.initial import Initial, require_possible, settled
from .._model.process import Process, rates_and_start, rates_of
from .._model.questions import check_clock, check_given, missing_question
from ._choice import chain_for

__all__ = ["consensus_time", "fixation_by_node", "fixation_probability"]


def fixation_probability(process: Process, initial: Initial) -> float:
    """The probability that state 1 takes over the network.

    Parameters
    ----------
    process : Process
    initial : set, dict, boolean array, float or "random_mutant"
        The nodes that start in state 1. A float is each node's chance to, and "random_mutant"
        is one uniformly placed 1; the answer is averaged over both.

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
    if (winner := settled(start)) is not None:
        return float(winner)
    return chain_for(rates, 1).fixation_probability(start)


def fixation_by_node(process: Process) -> Floats:
    """The fixation probability of a single 1 at each node, in the order of ``network.nodes``.

    The limits and errors are those of `fixation_probability`.

    Examples
    --------
    >>> vl.exact.fixation_by_node(vl.Process(nx.path_graph(3)))
    array([0.25, 0.5 , 0.25])
    """
    return chain_for(rates_of(process), 1).fixation_by_node()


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
    require_possible(start, given)
    if settled(start) is not None:
        return 0.0
    return chain_for(rates, given).consensus_time(start, given, clock)


def __getattr__(name: str) -> object:
    missing_question(__name__, name)
