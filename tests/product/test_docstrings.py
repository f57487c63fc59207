"""Every public function documents its parameters and result, and every example in a docstring runs."""

import doctest
import inspect
from importlib import import_module
from pathlib import Path

import pytest

import equilibrium
import solvers

ROOT = Path(__file__).resolve().parents[2]
PUBLIC = [getattr(package, name) for package in (equilibrium, solvers) for name in package.__all__]
WITH_EXAMPLES = sorted(
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for package in ("equilibrium", "solvers")
    for path in (ROOT / package).rglob("*.py")
    if ">>> " in path.read_text(encoding="utf-8")
)


@pytest.mark.parametrize("function", list(filter(inspect.isfunction, PUBLIC)), ids=lambda f: f.__name__)
def test_a_public_function_has_a_whole_docstring(function):
    text, parameters = inspect.getdoc(function), inspect.signature(function).parameters
    sections = ["Parameters"] * bool(parameters) + ["Returns", "Examples"]
    assert [section for section in sections if f"{section}\n---" not in text] == []
    entries = text.partition("Parameters\n")[2].partition("\nReturns\n")[0].splitlines()
    listed = " ".join(line.partition(" : ")[0] for line in entries if not line.startswith(" "))
    assert [
        name for name in parameters if name not in listed.replace(",", " ").replace("*", "").split()
    ] == []


@pytest.mark.slow
@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_in_docstrings_run(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.testmod(import_module(module), optionflags=doctest.ELLIPSIS)
    assert tried and not failed
