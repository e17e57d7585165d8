"""Where pickles of format 1 look for the parts of a network, which load as bare fields."""

from types import SimpleNamespace

Rows = Blocks = SimpleNamespace
