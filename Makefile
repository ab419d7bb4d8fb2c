# Every target first builds .venv from the pins. Choose its interpreter with PYTHON=python3.12.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed

.PHONY: figures test lint notebooks report lab bench animation

figures: $(READY)
	$(BIN)/sovlib figures

test: $(READY)
	$(BIN)/python -m pytest $(ARGS)

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

notebooks: $(READY)
	$(BIN)/sovlib refresh

report: $(READY)
	$(BIN)/sovlib report $(ARGS)

lab: $(READY)
	$(BIN)/sovlib lab $(ARGS)

bench: $(READY)
	$(BIN)/python benchmarks/run.py $(ARGS)

animation: $(READY)
	$(BIN)/python docs/animation.py

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("sovlib needs Python 3.11 or later: name one with PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	touch $@
