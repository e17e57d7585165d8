"""`Network`, and the `Links` through which the layers above read it."""

from .network import Network as Network  # pickles of format 1 look for it here
