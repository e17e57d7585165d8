"""Where pickles of format 1 look for `Process`."""

from voterlib import Process  # noqa: F401
