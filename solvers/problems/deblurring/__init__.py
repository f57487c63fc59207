"""Total-variation deblurring of a grey or colour image: Rudin, Osher and Fatemi (1992).

min ½‖kernel ∗ x − image‖² + weight · Σ |∇x|
"""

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
from solvers.problems.deblurring.formulation import Candidate, Deblurring, Gap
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
    """Find the image x that minimises ½‖kernel ∗ x − image‖² + weight · TV(x).

    Nothing is assumed about the scene beyond the image's edges.

    Parameters
    ----------
    image : array_like
        Of shape (rows, columns) or (rows, columns, channels).
    kernel : array_like
        The blur. It is used as given, centred on entry (rows // 2, columns // 2).
    weight : float
        The weight on total variation, in the image's units. Start near a fifth of the noise.
    method : str
        "auto" needs no tuning. docs/problems.md lists the others.
    tol : float
        The duality gap as a share of the objective.
    max_iterations : int
        The run stops there, with the best point so far.
    progress : callable, optional
        Called after each iteration with its number, the calls so far, the residual and the seconds.

    Returns
    -------
    Result
        `x` has the shape and units of `image`. `details` holds the `objective`, and the `scene`: x with the
        margin from which light reached the image.

    Examples
    --------
    >>> edge = [[1, 1, 2, 3, 4, 4]] * 4
    >>> deblur(edge, [[1 / 3, 1 / 3, 1 / 3]], weight=0.01).x[0].round(1).tolist()
    [1.0, 1.0, 1.0, 4.0, 4.0, 4.0]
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
    for w in douglas_rachford(
        layers, layers.solve, partial(problem.prox_residual, step=1 / problem.penalty), start
    ):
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
