PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALLED := $(VENV)/.installed
READY := $(VENV)/.ready
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable
# Nothing is byte-compiled at installation, so each module must be as it is first used.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: setup demo test test-long test-bounds test-slow lint bench reach catalogue estimates results mutants clean

setup: $(READY)

$(INSTALLED): pyproject.toml
	@echo "Installing boolcount and its solvers into $(VENV); this takes about 20 seconds"
	@$(PYTHON) -m venv $(VENV)
	@$(INSTALL) .
	@touch $@

$(READY): pyproject.toml
	@echo "Installing boolcount, its solvers and the development tools into $(VENV)"
	@$(PYTHON) -m venv $(VENV)
	@$(INSTALL) '.[dev,ganak]' 2>/dev/null || { $(INSTALL) '.[dev]' \
		&& echo "Ganak cannot be installed here; everything else works without it"; }
	@touch $(INSTALLED) $@

demo: $(INSTALLED)
	@echo "Counting by three independent methods"
	$(BIN)/boolcount verify balanced monotone -n 0..6 --methods bdd,enum,lattice
	@echo "The sixteen sequences of Biswas and Sarkar"
	$(BIN)/boolcount table --max-n 7

test: $(READY)
	$(BIN)/pytest --numprocesses 2 --dist worksteal

test-long: $(READY)
	$(BIN)/pytest --numprocesses 2 --dist worksteal -m "long and not slow"

# The engines' tests again, with kernels that check every index.
test-bounds: $(READY)
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest --numprocesses 2 --dist worksteal -m "not slow" \
		tests/enumerate tests/test_agreement.py tests/test_certificates.py tests/test_threshold.py \
		tests/runs/test_members.py --ignore tests/enumerate/test_compilation.py

test-slow: $(READY)
	$(BIN)/pytest -m slow

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(READY)
	$(BIN)/python -m benchmarks.bench

reach: $(READY)
	$(BIN)/python -m benchmarks.reach

catalogue: $(READY)
	$(BIN)/python -m benchmarks.catalogue

estimates: $(READY)
	$(BIN)/python -m benchmarks.approximating

results: $(READY)
	$(BIN)/boolcount batch examples/results.toml

mutants: $(READY)
	$(BIN)/python -m benchmarks.mutants

clean:
	find boolcount -name __pycache__ -prune -exec rm -r {} +
	rm -rf build dist .hypothesis .*_cache
