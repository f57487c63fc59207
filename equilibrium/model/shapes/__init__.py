"""The kinds of curve that a region can have, by the name in its `curve` column."""

from collections.abc import Callable

from equilibrium.model.shapes.fixed import Fixed
from equilibrium.model.shapes.isoelastic import Isoelastic
from equilibrium.model.shapes.linear import Linear
from equilibrium.model.shapes.shape import Figures, Shape

SHAPES: dict[str, Callable[[Figures], Shape]] = {
    "linear": Linear,
    "isoelastic": Isoelastic,
    "fixed": Fixed,
}
