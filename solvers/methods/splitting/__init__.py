"""Methods for a problem in two blocks, joined by a linear constraint."""

from collections.abc import Callable, Iterator

from solvers.methods.splitting.adaptive import adaptive_admm
from solvers.methods.splitting.admm import admm
from solvers.methods.splitting.augmented_lagrangian import augmented_lagrangian
from solvers.methods.splitting.glowinski import glowinski
from solvers.methods.splitting.two_blocks import Split, TwoBlocks
from solvers.methods.splitting.ye_yuan import ye_yuan

Method = Callable[[TwoBlocks, Split], Iterator[Split]]

METHODS: dict[str, Method] = {
    "adaptive-admm": adaptive_admm,
    "admm": admm,
    "glowinski-admm": glowinski,
    "ye-yuan-admm": ye_yuan,
    "augmented-lagrangian": augmented_lagrangian,
}
