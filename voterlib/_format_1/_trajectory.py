"""Where pickles of format 1 look for `Trajectory`."""

from voterlib.simulate import Trajectory  # noqa: F401
