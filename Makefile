PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable

# Without cached bytecode, every command and test process would compile its modules again.
unexport PYTHONDONTWRITEBYTECODE
export DO_NOT_TRACK := 1
export PREFECT_SERVER_ANALYTICS_ENABLED := false

.PHONY: demo test test-slow test-lowest lint install install-dev

demo: install
	$(BIN)/musim demo demo

test: install-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 -m "not slow"

test-slow: install-dev
	$(BIN)/pytest --numprocesses 2 -m slow

# The demo on the lowest versions that pyproject.toml allows, in an environment of its own.
test-lowest: install-dev
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(VENV)-lowest
	$(BIN)/uv pip install --quiet --python $(VENV)-lowest --resolution lowest-direct --requirements pyproject.toml --extra dask --extra netcdf --extra s3
	$(BIN)/uv pip install --quiet --python $(VENV)-lowest --no-deps .
	PREFECT_HOME=$(VENV)-lowest/prefect $(VENV)-lowest/bin/musim demo $(VENV)-lowest/demo

lint: install-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: $(VENV)/.installed
install-dev: $(VENV)/.installed-dev

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[test,lint]"
	touch $@ $(VENV)/.installed
