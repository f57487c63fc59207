# Every target sets up what it needs in .venv, and does so again when the dependencies change.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# One process to a core, each with one thread.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --dist worksteal
BENCHMARKS := market hard_cases calibration rounds worlds intervals screening reading reports studies dashboard correlation completion precision lasso deblurring lectures

.PHONY: run test quick lint bench clean

run: $(VENV)/.with-nothing
	$(BIN)/pigou app $(if $(PORT),--port $(PORT))

test: $(VENV)/.with-test
	$(PYTEST) $(TESTS)

quick: $(VENV)/.with-test
	$(PYTEST) -m "not slow" --ignore tests/browser $(TESTS)

lint: $(VENV)/.with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.with-bench
	set -e; for name in $(BENCHMARKS); do $(BIN)/python -m benchmarks.$$name; done

clean:
	rm -rf $(VENV) .mypy_cache .pytest_cache .ruff_cache .import_linter_cache

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Pigou needs Python 3.11 or newer. Name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.with-%: pyproject.toml requirements.txt | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable ".$(if $(filter-out nothing,$*),[$*])"
	touch $@
