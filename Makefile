PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e
PARALLEL := -n auto --maxprocesses 4
AS_ROOT = $(if $(filter 0,$(shell id -u)),--allow-root)

.PHONY: reproduce lab docs check test lint quick-tests compile test-lowest bench

reproduce: .venv/.base
	$(BIN)/masonry reproduce

lab: .venv/.base
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/notebooks/00_start_here.ipynb $(AS_ROOT)

docs: .venv/.docs
	$(BIN)/python docs/site/build.py

check test test-lowest: export OMP_NUM_THREADS := 1
check test test-lowest: export OPENBLAS_NUM_THREADS := 1

# The quick part of the tests, to run before each commit.
check: .venv/.test
	$(MAKE) -j2 lint quick-tests

test: .venv/.test .venv/.docs
	$(MAKE) -j2 compile lint docs
	$(BIN)/pytest $(PARALLEL) --dist worksteal
	$(BIN)/python tests/for_nbval.py
	$(BIN)/pytest $(PARALLEL) --dist loadscope --nbval build/nbval/*.ipynb

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

quick-tests: .venv/.test
	$(BIN)/pytest -q -m quick

compile: .venv/.base
	$(BIN)/masonry compile

# The library's dependencies at the lowest versions that pyproject.toml allows.
test-lowest: .venv-lowest/.test
	.venv-lowest/bin/masonry compile
	.venv-lowest/bin/pytest $(PARALLEL) --dist worksteal $(ONLY)

.venv-lowest/.test: pyproject.toml
	$(PYTHON) -m venv --clear .venv-lowest
	sed -n '/^dependencies/,/^]/s/^ *"\(.*\)>=\(.*\)",/\1==\2/p' pyproject.toml > .venv-lowest/lowest.txt
	.venv-lowest/bin/python -m pip install --quiet --disable-pip-version-check -c .venv-lowest/lowest.txt -e ".[test]"
	touch $@

bench: .venv/.bench
	$(BIN)/python -m benchmarks $(ONLY)

.venv/.base: pyproject.toml constraints.txt
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or newer is needed. Try: make PYTHON=python3.12')"
	$(PYTHON) -m venv .venv
	$(INSTALL) .
	touch $@

.venv/.test .venv/.docs .venv/.bench: .venv/.%: .venv/.base
	$(INSTALL) ".[$*]"
	touch $@
