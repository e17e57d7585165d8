"""Pickles that outlive a release: a state of plain values, with the number of its format.

Format 1 had no number. Format 3 adds fields, whose defaults are right for older states.
"""

from typing import Any

FORMAT = 3

State = dict[str, Any]


def stamped(state: State) -> State:
    """`state` with the number of its format."""
    return {"format": FORMAT, **state}


def unstamped(state: State) -> State:
    """The reverse of `stamped`. It refuses a format from the future."""
    if (found := state.get("format", 1)) > FORMAT:
        raise ValueError(f"This pickle has format {found}, after {FORMAT}. Upgrade voterlib.")
    return {name: value for name, value in state.items() if name != "format"}


class StoredFields:
    """A base for dataclasses whose fields are their whole state."""

    def __getstate__(self) -> State:
        return stamped(vars(self))

    def __setstate__(self, state: State) -> None:
        vars(self).update(unstamped(state))
