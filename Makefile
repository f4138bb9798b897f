PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready

.PHONY: setup demo test test-slow lint bench reach catalogue mutants clean

setup: $(READY)

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	$(BIN)/python -m pip install --quiet --editable '.[ganak]' 2>/dev/null \
		|| echo "Ganak cannot be installed here; everything else works without it"
	touch $@

demo: $(READY)
	$(BIN)/boolcount verify balanced monotone -n 0..6
	$(BIN)/boolcount table --max-n 7

test: $(READY)
	$(BIN)/pytest --numprocesses 2 --dist worksteal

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

mutants: $(READY)
	$(BIN)/python -m benchmarks.mutants

clean:
	find boolcount -name __pycache__ -prune -exec rm -r {} +
	rm -rf build dist .hypothesis .*_cache
