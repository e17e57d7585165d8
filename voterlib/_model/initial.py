"""Every way of writing an initial state, reduced to one of three kinds."""

import numbers
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from .._base.types import Bools
from .._network.network import Network, positions_of

Initial: TypeAlias = Iterable[Hashable] | Mapping[Any, int] | Bools | float | str

_FORMS = (
    "a set of the labels in state 1, a dict of label to 0 or 1, a boolean array, "
    "a float density or 'random_mutant'"
)


@dataclass(frozen=True, eq=False)
class Fixed:
    """Exactly these nodes are in state 1."""

    ones: Bools


@dataclass(frozen=True)
class Density:
    """Each node is in state 1 with probability `rho`, strictly between 0 and 1."""

    rho: float


@dataclass(frozen=True)
class RandomMutant:
    """One uniformly placed node, other than a zealot, is in state 1."""


Start: TypeAlias = Fixed | Density | RandomMutant


def parse_initial(network: Network, initial: object) -> Start:
    """Check what the user gave as `initial`."""
    if isinstance(initial, str) and initial == "random_mutant":
        return RandomMutant()
    if isinstance(initial, str) and not _is_label(network, initial):
        raise ValueError(f"initial={initial!r} is not understood. The forms are: {_FORMS}.")
    if isinstance(initial, numbers.Integral | str | np.bool_):
        raise TypeError(
            f"initial={initial!r} is ambiguous. Write {{{initial!r}}} for one mutant at that "
            f"node. The forms are: {_FORMS}."
        )
    if isinstance(initial, numbers.Real):
        rho = float(initial)
        if not 0 <= rho <= 1:
            raise ValueError(f"An initial density must lie from 0.0 to 1.0, not {initial!r}.")
        return Density(rho) if 0 < rho < 1 else Fixed(np.full(len(network), rho == 1))
    if isinstance(initial, tuple) and _is_label(network, initial):
        raise TypeError(f"initial={initial!r} is itself a label. Write {{{initial!r}}}.")
    return Fixed(node_mask(network, initial, "initial", _FORMS))


def _is_label(network: Network, value: str | tuple[Any, ...]) -> bool:
    if isinstance(network.nodes, range) and isinstance(value, str | tuple):
        return False  # a range holds only ints, and looking would index them all
    try:
        positions_of(network, [value])
    except (ValueError, TypeError):  # a tuple may hold what cannot be hashed
        return False
    return True


def check_states(name: str, states: Mapping[Any, Any]) -> None:
    """Check a dict of label to 0 or 1."""
    for label, state in states.items():
        if not isinstance(state, numbers.Real | np.bool_) or state not in (0, 1):
            raise ValueError(f"{name} gives node {label!r} the state {state!r}. Use 0 or 1.")


def node_mask(network: Network, chosen: object, name: str, forms: str) -> Bools:
    """The nodes picked out by labels, by a dict of label to 0 or 1, or by booleans."""
    mask = np.zeros(len(network), dtype=np.bool_)
    if hasattr(chosen, "columns"):
        raise TypeError(f"{name} is a whole table. Pass one of its columns.")
    if is_series := hasattr(chosen, "iloc"):
        chosen = _from_series(network, chosen, name)
    if isinstance(chosen, Mapping):
        check_states(name, chosen)
        mask[positions_of(network, chosen)] = list(chosen.values())
        return mask
    if isinstance(chosen, str) or not np.iterable(chosen):
        raise TypeError(f"{name} must be {forms}, not {chosen!r}.")
    if isinstance(chosen, np.ndarray) and chosen.dtype == np.bool_:
        return _whole_mask(network, chosen, name)
    if isinstance(chosen, np.ndarray) and chosen.dtype.kind == "f" and np.any(chosen % 1):
        raise TypeError(
            f"{name} is an array of fractions. To draw one state from a probability for each node, "
            "pass rng.random(len(p)) < p. If these are labels, pass them as a set."
        )
    items = chosen.tolist() if isinstance(chosen, np.ndarray) else list(chosen)
    is_set = isinstance(chosen, set | frozenset)
    if items and not is_set and all(isinstance(item, bool | np.bool_) for item in items):
        return _whole_mask(network, np.array(items), name)
    numeric = all(isinstance(item, int | float | np.number) for item in items)
    if not (numeric and len(items) > 2 and set(items) <= {0, 1}):
        mask[positions_of(network, items)] = True
    if np.count_nonzero(mask) < len(items):
        states = f"{name}.astype(bool)" if is_series else f"np.array({name}, dtype=bool)"
        raise ValueError(
            f"{name} repeats a label. If it is a vector of states, pass {states}; if it lists "
            f"nodes, pass set({name})."
        )
    return mask


def _from_series(network: Network, series: Any, name: str) -> dict[Any, Any] | list[Any]:
    """A pandas Series of booleans goes by its index. Any other lists labels."""
    values = series.tolist()
    if not any(isinstance(value, bool | np.bool_) for value in values):
        if len(values) == 2 and values != series.index.tolist() and _are_states(network, series):
            raise ValueError(
                f"{name} may hold labels or states. Pass set({name}) or {name}.astype(bool)."
            )
        return list(values)
    if not series.index.is_unique:
        label = series.index[series.index.duplicated()].tolist()[0]
        raise ValueError(f"The index of {name} repeats {label!r}. Give each node one entry.")
    positions = [*range(len(network))]
    if hasattr(series.index, "step") and series.index.tolist() == positions != [*network.nodes]:
        raise ValueError(
            f"The index of {name} counts 0, 1, 2, ..., which is not the order of network.nodes. "
            f"Pass {name}.to_numpy() to go by position, or {name}.to_dict() to go by label."
        )
    return dict(zip(series.index, values, strict=True))


def _are_states(network: Network, series: Any) -> bool:
    """Longer Series of 0 and 1 are refused, as they repeat a label."""
    return bool(series.isin([0, 1]).all()) and all(
        _is_label(network, label) for label in series.index
    )


def _whole_mask(network: Network, mask: Bools, name: str) -> Bools:
    if mask.shape != (len(network),):
        raise ValueError(
            f"{name} has shape {mask.shape}, but the network has {len(network):,} nodes. "
            "Give one boolean for each node, in the order of network.nodes."
        )
    return np.array(mask, dtype=np.bool_)
