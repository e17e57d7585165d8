"""The `progress=` option: a bar that by default appears only where someone watches long work."""

import sys
from typing import Any

from .clock import Clock

_QUIET_SECONDS = 2.0


class Progress:
    """Use it from one thread."""

    def __init__(self, progress: object, unit: str, clock: Clock) -> None:
        if progress is not None and not isinstance(progress, bool):
            raise TypeError(f"progress must be True, False or None (automatic), not {progress!r}.")
        self._wanted = False if progress is None and not _is_watched() else progress
        self._unit, self._clock, self._unseen = unit, clock, 0
        self._bar: Any = None

    def advance(self, done: int, total: int | None = None, note: str = "") -> None:
        """Count `done` more units."""
        if self._bar is None:
            self._unseen += done
            if not (self._clock.elapsed > _QUIET_SECONDS if self._wanted is None else self._wanted):
                return
            from tqdm import tqdm

            options: dict[str, Any] = {"disable": False} if self._wanted else {}
            options |= {"leave": False, "miniters": 0, "mininterval": 0.5, "smoothing": 0}
            self._bar, done = tqdm(initial=self._unseen, total=total, unit=self._unit, **options), 0
        self._bar.total = total
        self._bar.set_postfix_str(note, refresh=False)
        self._bar.update(done)

    def close(self) -> None:
        """Take the bar away."""
        if self._bar is not None:
            self._bar.close()


def _is_watched() -> bool:
    """Whether standard error is a notebook or a terminal, and not a log."""
    try:
        return type(sys.stderr).__module__.startswith("ipykernel.") or sys.stderr.isatty()
    except (AttributeError, ValueError):  # there is none, or it is closed
        return False
