PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: demo test lint bench references

demo: $(READY)
	$(BIN)/rsmasim run +experiment=otfs_esr_rho trials=10
	$(BIN)/rsmasim plot

test: $(READY)
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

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
