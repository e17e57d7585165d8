"""The package's warnings. Each is a `UserWarning` too."""

import inspect
import os
import warnings

from .pickling import public_in

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


@public_in("voterlib")
class VoterlibWarning(UserWarning):
    """The base of all of the package's warnings.

    Examples
    --------
    >>> import warnings
    >>> warnings.simplefilter("ignore", vl.VoterlibWarning)
    """


@public_in("voterlib")
class NetworkWarning(VoterlibWarning):
    """The network may not be the one that was meant: part of it was dropped, or is in doubt.

    Examples
    --------
    >>> import warnings
    >>> warnings.simplefilter("error", vl.NetworkWarning)
    >>> vl.Network.from_matrix([[1, 1], [1, 0]])
    Traceback (most recent call last):
    voterlib.NetworkWarning: Dropped 1 self-loop(s): a node does not copy itself.
    """


@public_in("voterlib")
class EffortWarning(VoterlibWarning):
    """Sampling stopped at a limit on time or effort, short of its goal.

    The error bar still holds, or is infinite if long runs were cut off.

    Examples
    --------
    >>> import warnings
    >>> warnings.simplefilter("ignore", vl.EffortWarning)
    """


@public_in("voterlib")
class BurnInWarning(VoterlibWarning):
    """Chains of the dual did not settle, so a result may be off by more than its error bar.

    Examples
    --------
    >>> import warnings
    >>> warnings.simplefilter("error", vl.BurnInWarning)
    """


def warn(kind: type[VoterlibWarning], message: str) -> None:
    """Warn, pointing at the first caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, kind, stacklevel=level)
