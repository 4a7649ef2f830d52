PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e
AS_ROOT = $(if $(filter 0,$(shell id -u)),--allow-root)

.PHONY: reproduce lab test bench

reproduce: .venv/.base
	$(BIN)/masonry reproduce

lab: .venv/.base
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/notebooks/00_start_here.ipynb $(AS_ROOT)

test: export OMP_NUM_THREADS := 1
test: export OPENBLAS_NUM_THREADS := 1
test: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/masonry compile
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal
	MASONRY_OUT=../build/nbval $(BIN)/pytest -n auto --maxprocesses 4 --dist loadscope --nbval notebooks/*.ipynb

bench: .venv/.bench
	$(BIN)/python -m benchmarks $(ONLY)

.venv/.base: pyproject.toml constraints.txt
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or newer is needed. Try: make PYTHON=python3.12')"
	$(PYTHON) -m venv .venv
	$(INSTALL) .
	touch $@

.venv/.test .venv/.bench: .venv/.%: .venv/.base
	$(INSTALL) ".[$*]"
	touch $@
