"""`Stationary`: what noise or zealots leave of a process once it has forgotten its start."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from .._base.pickling import StoredFields
from .._base.types import Floats
from .rates import Rates

_Number = TypeVar("_Number")
_Array = TypeVar("_Array")


@dataclass(frozen=True, eq=False, repr=False)
class Stationary(StoredFields, Generic[_Number, _Array]):
    """Averages over a long time: floats and arrays, or from `voterlib.simulate` each an `Estimate`.

    Attributes
    ----------
    density : float or Estimate
        The mean share of 1s, zealots included.
    variance : float or Estimate
        The variance of that share.
    by_node : numpy.ndarray or Estimate
        Each node's chance to be 1, in the order of ``network.nodes``.
    active_links : float or Estimate
        The mean share of link weight whose ends differ.
    histogram : Estimate or None
        Only from `voterlib.simulate`. Entry k of its N + 1 is the chance that the density is k / N.

    Examples
    --------
    >>> vl.exact.stationary(vl.Process(vl.graphs.complete(11), noise=0.05))
    <Stationary: density 0.5, variance 0.136364, active links 0.25>
    """

    density: _Number
    variance: _Number
    by_node: _Array
    active_links: _Number
    histogram: _Array | None = None

    def __repr__(self) -> str:
        values: Any = self.density, self.variance, self.active_links
        shown = (f"{x:.6g}" if isinstance(x, float) else repr(x) for x in values)
        return "<Stationary: density {}, variance {}, active links {}>".format(*shown)


def lasting_consensus(rates: Rates) -> Stationary[float, Floats] | None:
    """The answer if only one state is favoured. With neither, the question is refused."""
    if not (favoured := rates.favoured):
        raise ValueError(
            "Without noise or zealots a process ends in a consensus that depends on its start, so "
            "it has no one stationary state. Ask fixation_probability or consensus_time, or give "
            "the Process noise= or zealots=."
        )
    state = float(favoured[0])
    return Stationary(state, 0.0, np.full(rates.size, state), 0.0) if len(favoured) == 1 else None
