# Needs only Python 3.11 or later and make. Every target does its own set-up.
PYTHON ?= python3
BIN := .venv/bin
STAMP := .venv/.installed

# DATA=folder takes the source files from a folder. ARGS go to `oneprice run` or to pytest.
ifdef DATA
export ONEPRICE_DATA_DIR := $(DATA)
endif

.PHONY: reproduce install test lint lab lock

reproduce: install
	$(BIN)/python -m oneprice run $(ARGS)

test: install
	$(BIN)/python -m pytest -n auto --dist loadgroup $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lab: install
	. $(BIN)/activate && jupyter lab notebooks

install: $(STAMP)

# uv is many times faster, but only pip reads pip's own settings for a mirror or a proxy.
$(STAMP): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.lock uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -r requirements.lock \
		|| $(BIN)/python -m pip install --quiet -r requirements.lock
	$(BIN)/uv pip install --quiet --python $(BIN)/python --no-deps --no-build-isolation --editable .
	touch $@

lock: install
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header \
		--no-annotate pyproject.toml -o requirements.lock
