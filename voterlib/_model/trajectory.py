"""`Trajectory`, and the options that say what one records."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.pickling import StoredFields
from .._base.types import Floats
from .._network.network import Network
from .initial import Fixed, Start, node_mask
from .observables import ActiveLinks, Densities, Observable
from .process import Process, rates_of

_Curve = TypeVar("_Curve")


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory(StoredFields, Generic[_Curve]):
    """Densities of state 1 against time. Every array has one entry for each of `times`.

    From `voterlib.simulate.mean_trajectory`, each curve is an `voterlib.Estimate` of such an array.

    Attributes
    ----------
    times : numpy.ndarray
        Increasing. If consensus was reached, the last is its time.
    density : numpy.ndarray
        The share of all nodes in state 1, rho.
    conserved : numpy.ndarray
        The weighted density q that the rule conserves on average without selection, noise or
        zealots (Eq. 82). Each node's weight is its reproductive value, so on a hierarchy it
        counts only the root.
    groups : dict
        The density in each group that was asked for, by name.
    degrees : dict
        rho_k for each degree k that was asked for (Eq. 11).
    moments : dict
        omega_m for each m that was asked for (Eq. 10).
    winner : int or None
        The state that won, or None if the trajectory is a mean or ends before consensus.
    seed : int or None
        Pass it again to repeat the run. None for a mean-field trajectory.
    active_links : numpy.ndarray or None
        The share of link weight whose ends differ, if it was asked for.

    Examples
    --------
    >>> run = vl.simulate.trajectory(vl.Process(vl.graphs.star(4)), {0}, seed=1)
    >>> print(run.density[0], run.conserved[0], run.density[-1] == run.winner)
    0.2 0.5 True
    """

    times: Floats
    density: _Curve
    conserved: _Curve
    groups: dict[Hashable, _Curve]
    degrees: dict[float, _Curve]
    moments: dict[float, _Curve]
    winner: int | None
    seed: int | None
    active_links: _Curve | None = None

    def __repr__(self) -> str:
        ending = "no consensus" if self.winner is None else f"state {self.winner} won"
        if runs := getattr(self.density, "runs", 0):
            ending = f"mean of {runs:,} runs"
        return f"<Trajectory: {len(self.times):,} points to t = {self.times[-1]:.6g}, {ending}>"


class Recorder:
    """The observables that were asked for, whose values stand in one column."""

    def __init__(
        self,
        process: Process,
        groups: Mapping[Hashable, Any] | None,
        degrees: Iterable[float],
        moments: Iterable[float],
        active_links: object,
    ) -> None:
        network, rates = process.network, rates_of(process)
        if groups is not None and not isinstance(groups, Mapping):
            raise TypeError("groups must map names to nodes, as in groups={'left': {0, 1, 2}}.")
        if not isinstance(active_links, bool | np.bool_):
            raise TypeError(f"active_links must be True or False, not {active_links!r}.")
        self._groups = dict(groups or {})
        self._degrees, self._moments = _numbers("degrees", degrees), _numbers("moments", moments)
        rows = [
            np.ones(len(network)),
            rates.reproductive_values,
            *(_members(network, name, nodes) for name, nodes in self._groups.items()),
            *(_degree_class(network, k) for k in self._degrees),
            *(_degree_powers(rates.links.out_strengths, m) for m in self._moments),
        ]
        weights = np.array([x / x.sum() for x in rows])
        self.observables: list[Observable] = [Densities(weights)]
        self._rates, self._weights = rates, [*weights]  # how far each node's flip moves each curve
        if active_links:
            self.observables.append(ActiveLinks(rates.links))
            self._weights.append(rates.links.shares)

    @np.errstate(all="ignore")
    def reach(self, times: Floats, start: Start) -> Floats:
        """How far a rare run could lie from the mean, for each curve at each time in turn.

        By the time t, flips scatter the conserved density by at most the root of
        sum pi^2 (1 + flips), and selection magnifies that at most exponentially. No curve moves
        more than its largest weight over pi times as far.
        """
        rates, (up, down, _) = self._rates, self._rates.selection
        pi, copying = rates.reproductive_values, rates.copying
        flipping = max(up, down) * copying + sum(rates.noise)
        deviation = np.sqrt(pi @ pi + pi**2 @ flipping * times)
        deviation *= np.exp(abs(up - down) * copying.max() * times)
        reach = np.outer([np.nanmax(weights / pi) for weights in self._weights], deviation)
        return np.where((times == 0) & isinstance(start, Fixed), 0, reach).ravel()

    def trajectory(
        self, times: ArrayLike, curves: Iterable[_Curve], winner: int | None, seed: int | None
    ) -> Trajectory[_Curve]:
        """Name the `curves`, which are in the order of `observables`."""
        rows = iter(curves)
        return Trajectory(
            np.asarray(times, dtype=np.float64),
            next(rows),
            next(rows),
            {name: next(rows) for name in self._groups},
            {k: next(rows) for k in self._degrees},
            {m: next(rows) for m in self._moments},
            winner,
            seed,
            next(rows, None),
        )


def check_times(times: ArrayLike) -> Floats:
    """Check the `times=` option."""
    grid = np.asarray(times)
    if grid.ndim == 1 and len(grid) and grid.dtype.kind in "iuf":
        grid = grid.astype(np.float64)
        if np.isfinite(grid).all() and grid[0] >= 0 and np.all(np.diff(grid) > 0):
            return grid
    raise ValueError("times must be finite, increasing and not negative: np.linspace(0, 5, 51).")


def _numbers(name: str, values: Iterable[float]) -> list[float]:
    if not np.iterable(values):
        raise TypeError(f"{name} must be a list of numbers, such as [{values!r}].")
    listed = list(values)
    for value in listed:
        checks.real(f"Each of {name}", value)
    return list(dict.fromkeys(listed))


def _members(network: Network, name: Hashable, nodes: object) -> Floats:
    mask = node_mask(network, nodes, f"groups[{name!r}]", "a set of labels or a boolean array")
    if not mask.any():
        raise ValueError(f"The group {name!r} is empty. Give it at least one node.")
    return mask.astype(np.float64)


def _degree_class(network: Network, k: float) -> Floats:
    mask = np.isclose(network.degrees, k, rtol=1e-12, atol=0)
    if not mask.any():
        nearest = network.degrees[np.abs(network.degrees - k).argmin()]
        raise ValueError(f"No node has degree {k}. The nearest degree present is {nearest}.")
    return mask.astype(np.float64)


def _degree_powers(degrees: Floats, m: float) -> Floats:
    if m < 0 and not degrees.all():
        raise ValueError(f"A node has degree 0, so the moment {m} is infinite. Use 0 or above.")
    with np.errstate(divide="ignore"):
        logs = m * np.log(degrees) if m else np.zeros(len(degrees))
    return np.asarray(np.exp(logs - logs.max()))
