PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

OLDEST_PYTHON ?= 3.11
NEWEST_PYTHON ?= 3.14
PYTEST := -m pytest -q -n auto --maxprocesses 4 --dist worksteal

.PHONY: demo test test-slow test-all test-matrix test-oldest test-newest lint docs bench references

demo: $(READY)
	$(BIN)/rsmasim run +experiment=otfs_esr_rho trials=10
	$(BIN)/rsmasim plot

test: $(READY)
	$(BIN)/python $(PYTEST) -m "not slow"

test-slow: $(READY)
	$(BIN)/python $(PYTEST) -m slow

test-all: test test-slow

# uv finds or fetches each Python, given as a version or a path. TESTS names the tests to run.
test-matrix: test-oldest test-newest
test-oldest: VERSION = $(OLDEST_PYTHON)
test-oldest: RESOLUTION = lowest-direct
test-newest: VERSION = $(NEWEST_PYTHON)
test-newest: RESOLUTION = highest
test-oldest test-newest: $(READY)
	$(BIN)/uv venv --quiet --clear --python $(VERSION) .venv-$@
	$(BIN)/uv pip install --quiet --python .venv-$@ --resolution $(RESOLUTION) --editable ".[test]"
	NUMBA_CACHE_DIR=$(CURDIR)/.venv-$@/numba .venv-$@/bin/python $(PYTEST) $(TESTS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Builds the manual into site/. `.venv/bin/mkdocs serve` shows it, with its search.
docs: $(READY)
	$(BIN)/rsmasim list --markdown > docs/options.md
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

# ONLY="design link" runs those benchmarks alone. SIONNA_PYTHON names an interpreter that has Sionna.
bench: $(READY)
	$(BIN)/python -m benchmarks $(ONLY)

# Runs every experiment at full size, and renews the reference curves and the scorecard in docs/.
references: $(READY)
	$(BIN)/rsmasim reproduce --renew-references --output outputs/reproduce
	mkdir -p docs/figures
	cp outputs/reproduce/figures/*.png docs/figures/
	cp outputs/reproduce/scorecard.md docs/

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
