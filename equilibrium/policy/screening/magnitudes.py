"""Figures so large or small that no market can be fitted to them in floating point."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from equilibrium.model.errors import InputError
from equilibrium.tables.field_log import FieldLog

UNUSUAL = 1e12  # From this, or its inverse, a figure is to blame if the arithmetic fails.


@contextmanager
def within_range(log: FieldLog) -> Iterator[None]:
    """Turn a failure of the arithmetic into a refusal that names the log's most extreme figure."""
    try:
        yield
    except (OverflowError, ValueError) as error:  # NumPy's LinAlgError is a ValueError.
        if isinstance(error, InputError) or not (figures := list(_extremes(log))):
            raise
        figure, place = max(figures, key=lambda each: abs(np.log(abs(each[0]))))
        raise InputError(
            f"{place} is {figure:g}, which is too {'large' if abs(figure) > 1 else 'small'} to calculate "
            "with. Correct it, or give the log in units that bring its figures nearer to 1."
        ) from error


def _extremes(log: FieldLog) -> Iterator[tuple[float, str]]:
    """Yield each figure of an unusual size, with its place."""
    columns = {"quantity": log.quantity[:, : log.count], "policy": log.policy, "price": log.price}
    rounds = [*log.observed, log.next_round]
    columns["target"] = np.array([log.bounds_in(number) for number in rounds])
    for column, figures in columns.items():
        size = np.where(np.isfinite(figures) & (figures != 0), np.abs(figures), 1.0)
        for at, region in np.argwhere((size > UNUSUAL) | (size < 1 / UNUSUAL)):
            yield figures[at, region], f"In round {rounds[at]}, the {column} at {log.names[region]}"
