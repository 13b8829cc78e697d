PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint tables bench bench-engine bench-scale bench-workers fuzz clean

demo: $(VENV)/.base
	$(BIN)/afm solve problems/paper/p1.yaml --method paper
	@echo
	$(BIN)/afm solve problems/examples/pressure-vessel.yaml

test: $(VENV)/.dev
	$(BIN)/pytest -q -n auto --maxprocesses 4

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

tables: $(VENV)/.base
	$(BIN)/afm tables

# make bench FOLDERS="one two" ARGS="--seeds 1"
bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks.compare $(FOLDERS) $(ARGS)

bench-engine bench-scale bench-workers: bench-%: $(VENV)/.base
	$(BIN)/python -m benchmarks.$* $(ARGS)

fuzz: $(VENV)/.fuzz
	$(BIN)/python -m tests.fuzz -max_total_time=600 $(ARGS)

clean:
	rm -rf $(VENV) dist .hypothesis .mypy_cache .pytest_cache .ruff_cache

$(VENV)/.base: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/.dev $(VENV)/.bench $(VENV)/.fuzz: $(VENV)/.%: $(VENV)/.base
	$(BIN)/pip install --quiet --editable ".[$*]"
	@touch $@
