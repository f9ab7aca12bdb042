PYTHON ?= python3
BIN := .venv/bin
INSTALL ?= $(BIN)/pip install --quiet
JOBS ?= auto

.PHONY: run test test-all lint benchmark

run: .venv/installed
	$(BIN)/mkps app

# The tests start hundreds of processes, so Python must keep its bytecode.
test: export PYTHONDONTWRITEBYTECODE =
test: .venv/with-test
	$(BIN)/python -m tests.compile_kernels
	$(BIN)/pytest -n $(JOBS) --dist worksteal

# Adds the tests in a browser, on a Dask cluster and with other solvers.
test-all: .venv/with-browser .venv/with-cluster .venv/with-solvers test

lint: .venv/with-lint .venv/with-cluster .venv/with-browser
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: .venv/with-peers
	$(BIN)/python -m benchmarks.peers

.venv/installed: pyproject.toml requirements.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) -r requirements.txt
	touch $@

.venv/with-%: .venv/installed
	$(INSTALL) -e ".[$*]"
	touch $@
