"""Voter models on heterogeneous networks, answered four independent ways.

Build a `Process` on a network, then put a question to `theory`, `exact`, `simulate` or `dual`.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

__all__ = [
    "BurnInWarning",
    "EffortWarning",
    "Estimate",
    "Network",
    "NetworkWarning",
    "Process",
    "Stationary",
    "VoterlibWarning",
    "dual",
    "exact",
    "graphs",
    "read_network",
    "simulate",
    "theory",
]
__version__ = "0.2.0"

_HOMES = {
    "Estimate": "_sampling.estimate",
    "Network": "_network.network",
    "Process": "_model.process",
    "Stationary": "_model.stationary",
    "read_network": "_files",
    **{name: "_base.warnings" for name in __all__ if name.endswith("Warning")},
}
__path__.append(f"{__path__[0]}/_format_1")

if _TYPE_CHECKING:
    from . import dual, exact, graphs, simulate, theory
    from ._base.warnings import BurnInWarning, EffortWarning, NetworkWarning, VoterlibWarning
    from ._files import read_network
    from ._model.process import Process
    from ._model.stationary import Stationary
    from ._network.network import Network
    from ._sampling.estimate import Estimate
else:
    # Names load on first use, so that `voterlib --help` does not wait for numba and scipy.
    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(_import_module(f".{_HOMES[name]}", __name__), name)
        if name in __all__:
            return _import_module(f".{name}", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
