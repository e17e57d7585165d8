"""Where pickles of format 1 look for `Estimate`."""

from voterlib import Estimate  # noqa: F401
