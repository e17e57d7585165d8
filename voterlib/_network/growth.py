"""Growth by redirection. Each node depends on those before it, so this is a kernel."""

from .._base.jit import kernel
from .._base.random import next_word, split, uniform
from .._base.types import Indices, Words


@kernel
def grow(targets: Indices, redirect: float, stream: Words) -> None:
    """Fill the rows of `targets` that follow the first clique's."""
    size, links = targets.shape
    for node in range(links + 1, size):
        made = 0
        while made < links:
            target, rest = split(next_word(stream), node)
            if uniform(stream) < redirect:
                targets[node, made] = targets[target, split(rest, links)[0]]
            else:
                targets[node, made] = target
            distinct = True
            for earlier in range(made):
                distinct &= targets[node, earlier] != targets[node, made]
            made += distinct
