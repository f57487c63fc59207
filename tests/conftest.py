from pathlib import Path

import numpy as np
import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(autouse=True)
def floating_point_errors():
    """The library hides NumPy's warnings from its users, but not errors, so tests still see each one."""
    with np.errstate(all="raise", under="ignore"):
        yield


def pytest_collection_modifyitems(items):
    if not SHARED.is_dir():
        for item in items:
            if item.get_closest_marker("shared"):
                item.add_marker(pytest.mark.skip(reason="the reference material in ../shared is not here"))
