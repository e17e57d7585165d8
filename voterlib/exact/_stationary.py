"""The stationary state under selection, from the chain over all states of the free nodes."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from .._base.dense import stationary_law
from .._base.types import Floats
from .._model.observables import ActiveLinks
from .._model.rates import Rates
from .._model.stationary import Stationary
from ._chain import require_in_range
from ._full import flip_rates
from ._pairs.passes import Passes

MAX_FREE_NODES = 14  # the even states then fill a matrix of 0.5 GB


@np.errstate(all="ignore")  # overflow fails the check of the range
def stationary_by_states(rates: Rates, passes: Passes) -> Stationary[float, Floats]:
    """For noise or zealots that favour both states."""
    free = rates.zealots.free(rates.size)
    if (count := int(free.sum())) > MAX_FREE_NODES:
        raise ValueError(
            f"With selection, the exact stationary state takes at most {MAX_FREE_NODES} nodes "
            f"besides zealots, not {count:,}. Use voterlib.simulate.stationary, or fitness 1."
        )
    law = _law(rates, passes)
    require_in_range(float(law.sum()), float(law.max()))
    # Every state is a column of means, over one class for each free node and two for zealots.
    states = np.vstack([np.arange(len(law)) >> np.arange(count)[:, None] & 1, 0 * law, 0 * law + 1])
    member = np.where(free, np.cumsum(free) - 1, count + rates.zealots.holding(1, rates.size))
    density = np.bincount(member, minlength=count + 2) @ states / rates.size
    mean, active = float(law @ density), ActiveLinks(rates.links).of_means(member, states)[0]
    by_node = rates.zealots.pinned(np.minimum(states @ law, 1)[member])
    return Stationary(mean, float(law @ (density - mean) ** 2), by_node, float(law @ active))


def _law(rates: Rates, passes: Passes) -> Floats:
    after, flips = flip_rates(rates)
    before, flip = np.nonzero(flips)
    leaving, law = flips.sum(axis=1), np.zeros(len(flips))
    jumps = sparse.csr_array(
        (flips[before, flip] / leaving[before], (before, after[before, flip])), (len(law),) * 2
    )
    # Some states are left for good. Exactly one component is not.
    component = csgraph.connected_components(jumps, connection="strong")[1]
    leaky = component[before][component[before] != component[after[before, flip]]]
    kept = np.flatnonzero(~np.isin(component, leaky))
    if len(kept) == 1:
        law[kept] = 1
        return law
    # A jump changes the parity, so two of them make a chain of half the size.
    even, odd = (kept[np.bitwise_count(kept) % 2 == parity] for parity in (0, 1))
    out, back = jumps[even][:, odd], jumps[odd][:, even]
    visits = stationary_law((out @ back).toarray(), passes.step)
    law[even], law[odd] = visits / leaving[even], visits @ out / leaving[odd]
    return np.asarray(law / law.sum())
