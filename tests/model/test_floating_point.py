"""No warning of NumPy's reaches a user. The suite's settings would turn one into a failure."""

import numpy as np
import pandas as pd
import pytest

from equilibrium import advise, find_policy, solve
from tests.policy.worked import two_goods


def advice_on_a_huge_figure():
    regions = {"side": ["source", "market"], "name": ["North", "Town"]}
    log = pd.DataFrame(regions | {"round": 1, "policy": 0, "quantity": [1e200, 100]})
    return advise(pd.DataFrame(regions | {"target": [90, None]}), log, first_step=5).summary()


def notes_on_a_tiny_price():
    return solve(two_goods(markets={"base_price": [1e-300, 50], "base_quantity": 1e12}), "direct").notes


@pytest.mark.parametrize("work", [advice_on_a_huge_figure, notes_on_a_tiny_price])
def test_an_overflow_is_silent_unless_the_caller_asks_for_errors(work):
    with np.errstate(over="raise", invalid="ignore", divide="ignore"), pytest.raises(FloatingPointError):
        work()
    with np.errstate(all="warn"):
        assert work()
        assert np.geterr()["over"] == "warn"


def test_a_simulators_own_warnings_are_kept():
    def observe(tax, subsidy):
        np.log(np.zeros(1))
        return 100 - tax, 100 - tax

    with np.errstate(all="warn"), pytest.warns(RuntimeWarning, match="divide by zero"):
        assert find_policy(observe, max_supply=[90], min_demand=[None]).converged
