# Each target sets up what it needs in .venv. Choose the interpreter with `make PYTHON=python3.12 ...`.
PYTHON ?= python3
PAPER ?= wtnn

BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: quick test lint format record

quick: .venv/installed  ## The paper at the quick profile
	$(BIN)/python reproduce.py +paper=$(PAPER) profile=quick

test: lint  ## Lint, check types and run the tests
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal

lint: .venv/installed-dev
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports

record: .venv/installed  ## Fail if a score in results/ is stale; with the images at hand, their inputs are compared too
	$(BIN)/python scripts/record.py check

format: .venv/installed-dev
	$(BIN)/python -m ruff check --fix .
	$(BIN)/python -m ruff format .

.venv/created:
	@$(PYTHON) -c "import sys; (3, 11) <= sys.version_info < (3, 15) or sys.exit('chromarank needs Python 3.11 to 3.14; choose one as in: make PYTHON=python3.12')"
	$(PYTHON) -m venv .venv
	@echo > $@

.venv/installed: pyproject.toml .venv/created
	$(INSTALL) --editable .
	@echo > $@

.venv/installed-dev: pyproject.toml .venv/created
	$(INSTALL) --editable ".[dev,heic,joblib,optuna,slurm]"
	@echo > $@
	@echo > .venv/installed
