"""`Rates`: a process as the engines see it, with no labels and no names.

All rules are one model. With w[y, x] the weight of y -> x, node x copies y at the neutral rate

    c(x, y) = w[y, x] * copier[x] * source[y],

where the rule sets the two per-node factors, and `selection` says how fitness changes c.
A node with nobody to copy, or to overwrite, idles when it is chosen. Noise and zealots are
left out of c: each engine applies `noise` and `zealots` itself.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import numpy as np
from scipy import sparse

from .._base.markov import stationary_law
from .._base.types import Bools, Floats
from .._network.links import Links
from .noise_and_zealots import Zealots
from .rules import Rule, Selection

_Built = TypeVar("_Built")


@dataclass(frozen=True, eq=False)
class Rates:
    """Arrays are computed when they are read: on a large network, keeping them would cost more."""

    links: Links
    rule: Rule
    fitness: float
    noise: tuple[float, float] = (0.0, 0.0)  # the rates 0 -> 1 and 1 -> 0
    zealots: Zealots = field(default_factory=Zealots)
    _built: dict[object, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def size(self) -> int:
        """The number of nodes."""
        return self.links.size

    @property
    def selection(self) -> Selection:
        """How fitness changes the neutral rates."""
        return self.rule.selection(self.fitness)

    @property
    def acceptance(self) -> float:
        """The chance that an update against selection is accepted: min(r, 1 / r)."""
        return min(self.fitness, 1 / self.fitness)

    @property
    def noise_or_zealots(self) -> str:
        """Which of the two there are, in words. It is empty if nodes only copy."""
        return " and ".join(["noise"] * any(self.noise) + ["zealots"] * bool(self.zealots))

    @property
    def favoured(self) -> list[int]:
        """The states that noise or zealots keep from dying out for good."""
        return [state for state in (0, 1) if self.noise[1 - state] or state in self.zealots.states]

    @property
    def hierarchy(self) -> bool:
        """Whether some nodes lie outside the root."""
        return self.links.directed and bool(self.links.components.any())

    @property
    def in_root(self) -> Bools:
        """The nodes that every node can trace its state back to. Only they decide the winner."""
        if not self.hierarchy:
            return np.ones(self.size, np.bool_)
        return np.isin(self.links.components, self.links.roots)

    @property
    def copier(self) -> Floats:
        """Each node's factor in c when it copies."""
        strengths = self.links.in_strengths
        if self.rule.by_links:
            return np.full(self.size, 1 / strengths.mean())
        return _inverse(strengths) if self.rule.chooser_copies else np.ones(self.size)

    @property
    def source(self) -> Floats:
        """Each node's factor in c when it is copied."""
        overwrites = self.rule.degree_power < 0
        return _inverse(self.links.out_strengths) if overwrites else np.ones(self.size)

    @property
    def stored(self) -> "sparse.csr_array[np.float64]":
        """c as a matrix, without any implied links."""
        copier, source = sparse.diags_array(self.copier), sparse.diags_array(self.source)
        return sparse.csr_array(copier @ self.links.stored_weights() @ source)

    @property
    def copying(self) -> Floats:
        """Each node's total neutral rate of copying."""
        copied = np.asarray(self.links.stored_weights() @ self.source)
        for nodes, others in self.links.implied_sides():
            copied[nodes] += self.source[others].sum() - self.source[nodes] * (nodes == others)
        return np.asarray(self.copier * copied)

    @property
    def reproductive_values(self) -> Floats:
        """Each node's reproductive value pi: its weight in the conserved density.

        It is the stationary law of a walker that jumps at the rates c. Without directions, that
        is Eq. 15.
        """
        if self.links.directed:
            return self.once(_balanced).copy()
        strengths = self.links.in_strengths
        with np.errstate(all="ignore"):
            weights = self.source / self.copier
        if not strengths.all():  # such a node is a root by itself
            weights[strengths == 0] = weights[strengths > 0].max()
        return np.asarray(weights / weights.sum(), dtype=np.float64)

    @property
    def choices(self) -> Links:
        """The links, turned so that a chooser draws from its own row."""
        return self.links if self.rule.chooser_copies else self.links.reversed()

    @property
    def activity(self) -> Floats:
        """The rate at which each node chooses, without selection. Its mean is 1."""
        strengths = self.choices.in_strengths
        return strengths / strengths.mean() if self.rule.by_links else np.ones(self.size)

    @property
    def update_rates(self) -> Floats:
        """The clock of elementary updates: row v holds each node's rate while it is in state v."""
        up, down, death_birth = self.selection
        up, down = (1.0, 1.0) if death_birth else (up, down)
        return np.outer([up, down] if self.rule.chooser_copies else [down, up], self.activity)

    def dense_rows(self, chosen: Bools) -> Floats:
        """The rows of c of the `chosen` nodes, implied links included."""
        copies = self.links.dense_rows(chosen)
        copies *= self.copier[chosen, None]
        copies *= self.source
        return copies

    def among_free(self) -> tuple[Floats, Floats]:
        """c among the nodes that are not zealots, and their rates of copying zealots of 1 and 0."""
        zealots, states = self.zealots.nodes, self.zealots.states
        copies = self.dense_rows(free := self.zealots.free(self.size))
        return copies[:, free], copies[:, zealots] @ np.array([states, ~states], np.float64).T

    def once(self, build: Callable[["Rates"], _Built]) -> _Built:
        """``build(self)``, kept for as long as the process lives. Engines keep nothing else."""
        if build not in self._built:
            self._built[build] = build(self)
        return cast(_Built, self._built[build])

    def __reduce__(self) -> tuple[Any, ...]:
        # Workers build their own tables.
        return Rates, (self.links, self.rule, self.fitness, self.noise, self.zealots)


def _balanced(rates: Rates) -> Floats:
    """Several roots, which need noise or zealots, weigh in proportion to their sizes."""
    pi, copies, components = np.zeros(rates.size), rates.stored, rates.links.components
    pi[rates.in_root] = 1
    for root in np.intersect1d(rates.links.roots, np.flatnonzero(np.bincount(components) > 1)):
        nodes = np.flatnonzero(components == root)
        pi[nodes] = len(nodes) * np.maximum(stationary_law(copies[nodes][:, nodes]), 1e-300)
    return np.asarray(pi / pi.sum())


def _inverse(strengths: Floats) -> Floats:
    """A factor of a node without links is never used."""
    return 1 / (strengths if strengths.all() else np.where(strengths > 0, strengths, np.inf))
