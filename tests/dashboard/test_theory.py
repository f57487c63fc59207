from importlib import import_module

import pytest

from equilibrium.dashboard.theory import FORMS, METHODS, PROBLEMS
from equilibrium.policy.search import BLACK_BOX_METHODS

SOLVERS = {
    "correlation": "correlation",
    "completion": "completion",
    "covariance": "precision",
    "lasso": "lasso",
    "deblur": "deblurring",
    "split": "feasibility",
    "steps": "quadratic",
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_every_method_on_offer_has_a_rule_in_the_problems_terms(name):
    problem, offered = PROBLEMS[name], import_module(f"solvers.problems.{SOLVERS[name]}").METHODS
    for method in {*offered, *problem.auto} - {"auto"}:
        form = METHODS[method].form
        assert METHODS[method].rule and METHODS[method].needs
        assert not form or (FORMS[form] and problem.as_taken_by(method).startswith("Here"))


def test_so_has_every_method_of_the_methods_tab():
    assert set(BLACK_BOX_METHODS) <= METHODS.keys()
