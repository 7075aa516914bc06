PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: html pdf test test-slow test-site bench

html: $(READY)
	$(BIN)/ssrel book

pdf: $(READY)
	$(BIN)/ssrel book --pdf

test: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/python -m pytest -n auto

test-slow: $(READY)
	$(BIN)/python -m pytest -n auto -m 'slow and not site'

# Visits every page in Chromium, and re-runs every chapter with other parameters.
test-site: html
	$(BIN)/python -m pytest -n auto -m site

bench: $(READY)
	$(BIN)/python -m pip install --quiet --constraint requirements.txt reliability==0.9.0
	$(BIN)/python -m benchmarks

$(READY): requirements.txt pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt --editable .
	touch $@
