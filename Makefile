PYTHON ?= python3
BIN := .venv/bin
# Each target installs only what it runs.
EXTRAS_test := [test,satellite]
EXTRAS_docs := [docs]
EXTRAS_references := [satellite]
EXTRAS_dev := [dev]

OLDEST_PYTHON ?= 3.11
NEWEST_PYTHON ?= 3.14
PYTEST := -m pytest -q -n auto --maxprocesses 4 --dist worksteal

.PHONY: demo test test-slow test-all test-matrix test-oldest test-newest lint docs bench references

demo: .venv/.run
	$(BIN)/rsmasim run +experiment=otfs_esr_rho trials=10
	$(BIN)/rsmasim plot

test: .venv/.test
	$(BIN)/python $(PYTEST) -m "not slow"

test-slow: .venv/.test
	$(BIN)/python $(PYTEST) -m slow

test-all: test test-slow

# uv finds or fetches each Python, given as a version or a path. TESTS names the tests to run.
test-matrix: test-oldest test-newest
test-oldest: VERSION = $(OLDEST_PYTHON)
test-oldest: RESOLUTION = lowest-direct
test-newest: VERSION = $(NEWEST_PYTHON)
test-newest: RESOLUTION = highest
test-oldest test-newest: .venv/.dev
	$(BIN)/uv venv --quiet --clear --python $(VERSION) .venv-$@
	$(BIN)/uv pip install --quiet --python .venv-$@ --resolution $(RESOLUTION) --editable ".[test]"
	NUMBA_CACHE_DIR=$(CURDIR)/.venv-$@/numba .venv-$@/bin/python $(PYTEST) $(TESTS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Builds the manual into site/. Open site/index.html in a browser.
docs: .venv/.docs
	$(BIN)/rsmasim list --markdown > docs/options.md
	$(BIN)/sphinx-build --quiet --fail-on-warning --jobs auto --doctree-dir .venv/doctrees docs site

# The benchmarks of docs/performance.md, or those in ONLY="design link".
# SIONNA_PYTHON names an interpreter that has Sionna.
bench: .venv/.dev
	$(BIN)/python -m benchmarks $(ONLY)

# Runs every experiment at full size, and renews the reference curves and the scorecard in docs/.
references: .venv/.references
	$(BIN)/rsmasim reproduce --renew-references --output outputs/reproduce
	rm -f docs/figures/*_reading_*.png
	cp outputs/reproduce/figures/*.png docs/figures/
	cp outputs/reproduce/scorecard.md docs/

.venv/.%: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --editable ".$(EXTRAS_$*)"
	touch $@
