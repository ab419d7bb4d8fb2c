# Every target first puts what it needs into .venv. Choose its interpreter with PYTHON=python3.12.
PYTHON ?= python3
RUN := .venv/bin/python
PYTEST := $(RUN) -m pytest --numprocesses auto --dist loadfile --no-loadscope-reorder
# These would put other packages, or another Python's library, in front of .venv's.
unexport PYTHONHOME PYTHONPATH PYTHONPLATLIBDIR

.PHONY: figures test test-slow test-all lint notebooks report lab site bench animation record

figures: for-figures
	$(RUN) -m sovlib figures $(ARGS)

test: for-test
	$(PYTEST) -m "not slow" $(ARGS)

test-slow: for-test
	$(PYTEST) -m slow $(ARGS)

test-all: for-test
	$(PYTEST) $(ARGS)

lint: for-test
	$(RUN) -m ruff check
	$(RUN) -m ruff format --check
	$(RUN) -m mypy
	npm --prefix tools ci --silent --no-audit --no-fund
	npm --prefix tools run --silent lint

notebooks: for-figures
	$(RUN) -m sovlib refresh $(ARGS)

report: for-figures
	$(RUN) -m sovlib report $(ARGS)

lab: for-lab
	$(RUN) -m sovlib lab $(ARGS)

site: for-site
	$(RUN) docs/site/build.py $(ARGS)

bench: for-test
	$(RUN) benchmarks/run.py $(ARGS)

animation: for-test
	$(RUN) docs/animation.py

record: for-test
	$(RUN) tools/record.py

for-%:
	@$(PYTHON) -I -B tools/bootstrap.py $*
