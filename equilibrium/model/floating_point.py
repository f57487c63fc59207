"""Keeps NumPy's floating-point warnings inside the library.

An absurd figure or policy can overflow on the way to a verdict. Every answer is checked afresh and says
whether it holds, so a warning that quotes a line of ours tells its reader nothing.
"""

from collections.abc import Callable
from functools import cached_property, wraps
from inspect import isfunction
from typing import ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def quietly(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Run a function without NumPy's warnings. A caller who has asked NumPy for errors still gets them."""

    @wraps(function)
    def quiet(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        warned: dict = {fault: "ignore" for fault, action in np.geterr().items() if action == "warn"}
        with np.errstate(**warned):
            return function(*args, **kwargs)

    return quiet


def quiet_members(cls: type[Result]) -> type[Result]:
    """Apply `quietly` to a result's methods and properties, which work out their figures on demand."""
    for name, member in list(vars(cls).items()):
        if isinstance(member, cached_property):
            member.func = quietly(member.func)
        elif isinstance(member, property) and member.fget:
            setattr(cls, name, member.getter(quietly(member.fget)))
        elif isfunction(member):
            setattr(cls, name, quietly(member))
    return cls
