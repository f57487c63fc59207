"""Total-variation deblurring of a grey or colour image: Rudin, Osher and Fatemi (1992)."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Array
from solvers.driver import Progress, Stopping, drive
from solvers.methods import primal_dual, splitting
from solvers.methods.douglas_rachford import douglas_rachford
from solvers.names import choose
from solvers.problems.array_input import finite_array, finite_matrix, positive, unit_of
from solvers.problems.deblurring.canvas import Canvas
from solvers.problems.deblurring.statement import Candidate, Deblurring, Gap
from solvers.result import Result

MOST_CHANNELS = 4
WEIGHTS = (1e-30, 1e30)  # Beyond these, in the image's own units, the answer no longer changes.


def deblur(
    image: ArrayLike,
    kernel: ArrayLike,
    weight: float,
    method: str = "auto",
    tol: float = 1e-3,
    *,
    max_iterations: int = 5000,
    progress: Progress | None = None,
) -> Result:
    """The x that minimises ½‖kernel ∗ x − image‖² + weight · TV(x), in the shape and units of `image`.

    `image` is (rows, columns) or (rows, columns, channels). The kernel is used as given, centred on entry
    (rows // 2, columns // 2). Nothing is assumed about the scene beyond the image's edges. The residual is
    the duality gap as a share of the objective. `details` holds the `objective`, and the `scene`: x with
    the margin from which light reached the image.
    """
    iterate = choose("method", method, METHODS)
    stopping = Stopping(tol, max_iterations)
    given, blur = _image(image), _kernel(kernel)
    photograph = np.ascontiguousarray(np.moveaxis(np.atleast_3d(given), 2, 0))
    unit, gain = unit_of(photograph), float(np.abs(blur).sum())
    canvas = Canvas(photograph.shape[1:], blur / gain)
    scaled_weight = float(np.clip(positive("weight", weight) / unit / gain, *WEIGHTS))
    problem = Deblurring(photograph / unit, canvas, scaled_weight)
    run = drive(iterate(problem), Gap(problem), stopping, progress=progress)
    x = run.best.x if run.best else canvas.extend(problem.photograph)

    def as_given(picture: Array) -> Array:
        return (picture[0] if given.ndim == 2 else np.moveaxis(picture, 0, 2)) * (unit / gain)

    return run.result(
        as_given(x[canvas.framed]),
        method,
        objective=problem.objective(problem.layers(x)) * unit * unit,
        scene=as_given(x[:, : canvas.scene[0], : canvas.scene[1]]),
    )


def _image(image: ArrayLike) -> Array:
    values = finite_array("The image", image)
    if values.ndim not in (2, 3) or values.size == 0 or np.atleast_3d(values).shape[2] > MOST_CHANNELS:
        raise ValueError(
            f"The image has shape {values.shape}. Give (rows, columns), or (rows, columns, channels) "
            f"with at most {MOST_CHANNELS} channels."
        )
    return values


def _kernel(kernel: ArrayLike) -> Array:
    values = finite_matrix("The kernel", kernel)
    if not values.any():
        raise ValueError("The kernel is all zeros. Give the weights of the blur, which usually sum to 1.")
    return values


def _by_douglas_rachford(problem: Deblurring) -> Iterator[Candidate]:
    layers, start = problem.layers, problem.canvas.extend(problem.photograph)
    for w in douglas_rachford(layers, layers.solve, partial(problem.pull, step=1 / problem.penalty), start):
        yield Candidate(*w, problem.penalty)


def _by_splitting(method: splitting.Method, problem: Deblurring) -> Iterator[Candidate]:
    return (Candidate(w.x, w.violation + w.y, w.multiplier, -1.0) for w in method(*problem.two_blocks()))


def _by_primal_dual(method: primal_dual.Method, problem: Deblurring) -> Iterator[Candidate]:
    return (Candidate(w.x, problem.layers(w.x), w.y, -1.0) for w in method(*problem.saddle()))


METHODS: dict[str, Callable[[Deblurring], Iterator[Candidate]]] = {
    "auto": _by_douglas_rachford,
    "douglas-rachford": _by_douglas_rachford,
    **{name: partial(_by_splitting, method) for name, method in splitting.METHODS.items()},
    **{name: partial(_by_primal_dual, method) for name, method in primal_dual.METHODS.items()},
}
