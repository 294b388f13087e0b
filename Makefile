PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

.PHONY: run test test-fast setup lint benchmarks

run: $(READY)
	$(BIN)/docking serve --open

test: $(READY)
	$(BIN)/python -m tests.browser.chromium
	$(PYTEST)

test-fast: $(READY)
	$(PYTEST) -m "not slow"

setup: $(READY)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: $(READY)
	$(BIN)/python -m benchmarks

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	@echo "Compiling the kernels, so that the first plan does not wait for them"
	$(BIN)/python -c "import docking; docking.run(snapshots=1, inversion_effort=0.05)"
	touch $@
