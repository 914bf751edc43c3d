# `make run` serves, `make test` checks everything. Both set up .venv first.

PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
# uv is quick, but reads none of pip's settings, which may be the only way to a package index.
WANTED = --quiet --constraint constraints.txt --editable $(1)
install = $(BIN)/uv pip install --python $(VENV) $(WANTED) || $(BIN)/pip install $(WANTED)

.PHONY: run test lint format constraints

run: $(VENV)/installed
	@$(BIN)/cascadence serve $(ARGS)

test: lint
	$(BIN)/pytest $(ARGS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: $(VENV)/installed-dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

constraints: $(BIN)/uv
	$(BIN)/uv pip compile pyproject.toml --quiet --extra dev --extra s3 --universal \
		--python-version 3.11 --no-header --no-annotate --output-file constraints.txt

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Cascadence needs Python 3.11 or later; name one, as in: make run PYTHON=python3.12")'
	@echo "Making $(VENV)"
	@$(PYTHON) -m venv $(VENV)
	@$(BIN)/pip install --quiet --disable-pip-version-check uv

$(VENV)/installed: pyproject.toml constraints.txt | $(BIN)/uv
	@echo "Installing Cascadence into $(VENV)"
	@$(call install,.)
	@touch $@

$(VENV)/installed-dev: pyproject.toml constraints.txt | $(BIN)/uv
	@echo "Installing Cascadence and its test tools into $(VENV)"
	@$(call install,'.[dev]')
	@touch $@ $(VENV)/installed
