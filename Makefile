PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
LOWEST := $(subst .venv,.venv-lowest,$(BIN))
INSTALL = -m pip install --quiet --disable-pip-version-check $(PIP_FLAGS)
# The workers keep both cores busy, so BLAS threads would only spin. tests/suite.py sets the order.
PYTEST = OPENBLAS_NUM_THREADS=1 $(1)/pytest -n 2 --dist loadfile --no-loadscope-reorder -rfE $(PYTEST_FLAGS)

.PHONY: run test quick lowest lint validate bench

# `make run DATA=folder` loads the publishers' files in that folder; `PORT=8080` changes the port.
run: .venv/.app
	$(BIN)/bubbledash serve $(if $(DATA),--data "$(DATA)") $(if $(PORT),--port $(PORT))

test: .venv/.dev
	$(BIN)/python -m tests.programs
	$(call PYTEST,$(BIN))

# All but the browser, deployment and validation tests.
quick: .venv/.dev
	$(call PYTEST,$(BIN)) -m "not slow"

# The tests that need no browser, on the lowest versions that pyproject.toml allows.
lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	$(PYTHON) scripts/lowest.py > .venv-lowest/requirements.txt
	$(LOWEST)/python $(INSTALL) --no-compile -r .venv-lowest/requirements.txt
	$(LOWEST)/python $(INSTALL) --no-deps --editable .
	$(call PYTEST,$(LOWEST)) --ignore tests/browser --ignore tests/validation

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/hadolint Dockerfile

validate: .venv/.dev
	$(BIN)/python -m validation

bench: .venv/.dev
	$(BIN)/python $(INSTALL) -r benchmarks/requirements.txt
	$(BIN)/python -m benchmarks

.venv/.app: requirements.txt pyproject.toml
	$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Bubbledash needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python $(INSTALL) -r requirements.txt
	$(BIN)/python $(INSTALL) --no-deps --editable .
	$(BIN)/python -m compileall -q bubbledash
	touch $@

.venv/.dev: .venv/.app requirements-dev.txt
	$(BIN)/python $(INSTALL) -r requirements-dev.txt
	touch $@
