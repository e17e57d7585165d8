"""The package's warnings. Each is a `UserWarning` too."""

import inspect
import os
import warnings

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


class VoterlibWarning(UserWarning):
    """The base of all of the package's warnings.

    Examples
    --------
    >>> import warnings
    >>> warnings.simplefilter("ignore", vl.VoterlibWarning)
    """


class NetworkWarning(VoterlibWarning):
    """The network may not be the one that was meant: part of it was dropped, or is in doubt.

    Examples
    --------
    >>> import warnings
    >>> warnings.simplefilter("error", vl.NetworkWarning)
    >>> vl.Network.from_matrix([[1, 1], [1, 0]])
    Traceback (most recent call last):
    voterlib._base.warnings.NetworkWarning: Dropped 1 self-loop(s): a node does not copy itself.
    """


class EffortWarning(VoterlibWarning):
    """Sampling stopped at a limit on time or effort, short of its goal.

    The interval still holds, but is wider than was asked.

    Examples
    --------
    >>> import warnings
    >>> warnings.simplefilter("ignore", vl.EffortWarning)
    """


class BurnInWarning(VoterlibWarning, RuntimeError):
    """Chains of the dual did not settle. This is always raised, as an error: there is no result.

    Examples
    --------
    >>> issubclass(vl.BurnInWarning, RuntimeError)
    True
    """


def warn(kind: type[VoterlibWarning], message: str) -> None:
    """Warn, pointing at the first caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, kind, stacklevel=level)
