PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
HEADERS := $(shell find afm_cli -name '*.pxd')
SOURCES := setup.py $(HEADERS) $(HEADERS:.pxd=.py)
TRACED_TESTS := $(BIN)/coverage run -m pytest -q -n auto --maxprocesses 4 --dist worksteal
TESTS_OF_COMPILED_CODE := tests/engines tests/operators tests/relaxation \
	$(addprefix tests/search/,approximation local scheduling sequences tree) \
	tests/search/test_proofs.py::test_status_objective_and_top_match_brute_force

.PHONY: demo build test coverage test-checked test-lowest lint tables claims bench fuzz clean

demo: build
	$(BIN)/afm solve problems/paper/p1.yaml --method paper
	@echo
	$(BIN)/afm solve problems/examples/pressure-vessel.yaml

build: $(VENV)/.built

test: $(VENV)/.dev build
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

# No tracer sees into a compiled module, so the tests of those run again interpreted.
# It fails if a package is below 85%.
coverage: $(VENV)/.dev build
	rm -rf build/coverage
	COVERAGE_FILE=build/coverage/compiled/data $(TRACED_TESTS)
	COVERAGE_FILE=build/coverage/interpreted/data AFM_INTERPRETED=1 $(TRACED_TESTS) \
		-m "not needs_speed" $(TESTS_OF_COMPILED_CODE)
	$(BIN)/coverage combine --quiet build/coverage/compiled build/coverage/interpreted
	$(BIN)/coverage json --quiet -o build/coverage/report.json
	$(BIN)/python .ci/branches.py build/coverage/report.json

# Every index in the compiled code is checked. The next make builds without checks again.
test-checked: $(VENV)/.dev build
	@rm $(VENV)/.built
	AFM_CHECK_BOUNDS=1 $(BIN)/pip install --quiet --no-deps --editable .
	$(BIN)/pytest -q -n auto --maxprocesses 4 -W error::pytest.PytestUnraisableExceptionWarning

# With the oldest version that pyproject.toml allows of each dependency, in a folder of its own.
test-lowest:
	$(PYTHON) -m venv build/lowest
	$(PYTHON) .ci/lowest.py > build/lowest/versions.txt
	build/lowest/bin/pip install --quiet --constraint build/lowest/versions.txt --editable ".[dev]"
	CI=1 build/lowest/bin/pytest -q -n auto --maxprocesses 4

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

tables: build
	$(BIN)/afm tables

claims: $(VENV)/.dev build
	AFM_RAISE=1 $(BIN)/python -m tests.claims discrete 0 100000
	AFM_RAISE=1 $(BIN)/python -m tests.claims cp-sat 0 20000
	AFM_RAISE=1 $(BIN)/python -m tests.claims cp-sat-plans 0 3000
	AFM_RAISE=1 $(BIN)/python -m tests.claims irrational 0 10000
	AFM_RAISE=1 $(BIN)/python -m tests.claims mixed 0 10000
	AFM_RAISE=1 $(BIN)/python -m tests.claims plans 0 5000
	AFM_RAISE=1 $(BIN)/python -m tests.claims goals 0 5000
	AFM_RAISE=1 $(BIN)/python -m tests.claims thresholds 0 2000
	AFM_RAISE=1 $(BIN)/python -m tests.claims ranks 0 5000
	AFM_RAISE=1 $(BIN)/python -m tests.claims notation 0 3000
	AFM_RAISE=1 $(BIN)/python -m tests.claims parts 0 2000
	AFM_RAISE=1 $(BIN)/python -m tests.claims units 0 3000

# make bench FOLDERS="one two" ARGS="--seeds 1"
bench: $(VENV)/.bench build
	$(BIN)/python -m benchmarks.compare $(FOLDERS) $(ARGS)

bench-scale bench-linear_models bench-ablation bench-black_box bench-routes bench-noise bench-clock bench-reports: bench-%: $(VENV)/.bench build
	$(BIN)/python -m benchmarks.$* $(ARGS)

fuzz: $(VENV)/.fuzz build
	$(BIN)/python -m tests.fuzz -max_total_time=600 $(ARGS)

clean:
	rm -rf $(VENV) build dist afm_cli/_built.* .hypothesis .mypy_cache .pytest_cache .ruff_cache
	find afm_cli -name '*.so' -delete

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

# Installing also compiles the hot loops.
$(VENV)/.built: pyproject.toml $(SOURCES) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/.dev $(VENV)/.bench $(VENV)/.fuzz: $(VENV)/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[$*]"
	@touch $@ $(VENV)/.built
