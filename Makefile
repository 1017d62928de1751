PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALLED := $(VENV)/.installed
DEV_INSTALLED := $(VENV)/.dev-installed

.PHONY: run test lint bench validate docs baseline

run: $(INSTALLED)
	$(BIN)/scr run configs/company.yaml

test: $(DEV_INSTALLED)
	$(BIN)/pytest -n auto -q

lint: $(DEV_INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(DEV_INSTALLED)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[bench]"
	$(BIN)/python -m benchmarks.last_release
	$(BIN)/python -m benchmarks.peers
	$(BIN)/python -m benchmarks.kernel
	$(BIN)/python -m benchmarks.arithmetic
	$(BIN)/python -m benchmarks.holdings
	$(BIN)/python -m benchmarks.side_by_side
	$(BIN)/python -m benchmarks.selection
	$(BIN)/python -m benchmarks.closing

validate: $(DEV_INSTALLED)
	$(BIN)/python -m benchmarks.published
	$(BIN)/python -m benchmarks.floor
	$(BIN)/python -m benchmarks.by_hand

docs: $(INSTALLED)
	$(BIN)/python -m docs.generate

baseline: $(INSTALLED)
	$(BIN)/scr run .ci/small_closing.yaml --quiet
	$(BIN)/scr compare out/small_closing --save .ci/baseline.json
	$(BIN)/scr run .ci/small_company.yaml --quiet
	$(BIN)/scr compare out/small_company --save .ci/company_baseline.json

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

$(DEV_INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $(INSTALLED) $@
