# `make run` and `make test` set up .venv by themselves. They need Python 3.11 to 3.13.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --no-compile --editable
BENCHMARKS ?= pricing http_pricing command simulator profile_kernel links rollout backtest calibration uploads dated_uploads contracts cluster
# `make soak`: how many faults, their seed, and postgresql (with Dask) or sqlite.
FAULTS ?= 100
SEED ?= 1
STORE ?= postgresql

# Python compiles and keeps the few modules that are imported, which is quicker than pip's doing all.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint check-js format bench soak install

run: $(VENV)/.run
	$(BIN)/cellmarket serve $(ARGS)

test: $(VENV)/.test
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile $(ARGS)

lint: $(VENV)/.all
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/hadolint Dockerfile

# ESLint, and the tests of the page's logic. It fetches Node if that is missing or too old.
check-js: $(VENV)/.run
	bash .ci/check-js $(BIN)/python

format: $(VENV)/.all
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

bench: $(VENV)/.all
	@for name in $(BENCHMARKS); do echo "== $$name"; $(BIN)/python -m benchmarks.$$name || exit; done

soak: $(VENV)/.all
	$(BIN)/python -m benchmarks.load
	$(BIN)/python -m benchmarks.conformance $(SEED)
	$(BIN)/python -m benchmarks.faults --faults $(FAULTS) --seed $(SEED) --store $(STORE)

install: $(VENV)/.all

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) . && touch $@

$(VENV)/.test: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[test]' && touch $@ $(VENV)/.run

$(VENV)/.all: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[test,lint,dask,postgres]' && touch $@ $(VENV)/.test $(VENV)/.run
