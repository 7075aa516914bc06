PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: html pdf lab test test-slow test-site bench

html: $(READY)
	$(BIN)/ssrel book

pdf: $(READY)
	$(BIN)/ssrel book --pdf

lab: .venv/.lab
	$(BIN)/ssrel book --notebooks
	$(BIN)/jupyter lab --allow-root $(LAB_OPTIONS) _build/notebooks

test: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m pytest -n auto

test-slow: $(READY)
	$(BIN)/python -m pytest -n auto -m 'slow and not site'

# Visits every page in Chromium, and re-runs every chapter with other parameters.
test-site: html
	$(BIN)/python -m pytest -n auto -m site

bench: $(READY)
	$(INSTALL) --constraint requirements.txt reliability==0.9.0
	$(BIN)/python -m benchmarks

$(READY): requirements.txt pyproject.toml | $(BIN)/pip
	$(INSTALL) --requirement requirements.txt --editable .
	touch $@

# Apart from the rest, so that only those who use JupyterLab wait for it.
.venv/.lab: $(READY)
	$(INSTALL) --constraint requirements.txt jupyterlab==4.7.0
	touch $@

NEEDS := ssrel needs Python 3.11 to 3.13. Name one, as in: make PYTHON=python3.12
$(BIN)/pip:
	@$(PYTHON) -c '' 2> /dev/null || { echo '$(PYTHON) was not found. $(NEEDS)' >&2; exit 1; }
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
	  { echo "$(PYTHON) is $$($(PYTHON) --version 2>&1), which is too old. $(NEEDS)" >&2; exit 1; }
	@$(PYTHON) -c 'import ensurepip, venv' 2> /dev/null || \
	  { echo '$(PYTHON) lacks the venv module. On Debian or Ubuntu: sudo apt install python3-venv' >&2; exit 1; }
	$(PYTHON) -m venv .venv
