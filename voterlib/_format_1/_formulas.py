"""Where pickles of format 1 look for `Scaling`."""

from voterlib.theory import Scaling  # noqa: F401
