"""The `progress=` option: a bar that by default appears only where someone watches long work."""

import sys
from typing import Any

from tqdm import tqdm

_QUIET_SECONDS = 2.0


def progress_bar(progress: object, unit: str) -> Any:
    """A tqdm bar, to be used from one thread and then closed."""
    if not isinstance(progress, bool | None):
        raise TypeError(f"progress must be True, False or None (automatic), not {progress!r}.")
    is_open = sys.stderr is not None and not getattr(sys.stderr, "closed", False)
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel.")
    options: Any = dict(unit=unit, leave=False, miniters=0, mininterval=0.5, smoothing=0)
    if progress is None and is_open and (in_notebook or sys.stderr.isatty()):
        return tqdm(delay=_QUIET_SECONDS, **options)  # which heeds TQDM_DISABLE
    return tqdm(disable=not progress, **options)
