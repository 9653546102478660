PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint docs

demo: $(VENV)/.core
	$(BIN)/optext compare karate lesmis grid:8x8 random:100x200
	$(BIN)/optext compare karate lesmis grid:8x8 random:100x200 --ones 8

# Many tests start a Python, which may be set never to write bytecode.
test: $(VENV)/.dev
	$(BIN)/python -m compileall -q optext_exact
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal -q

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# From scratch, because Sphinx does not look again at the links of a page that has not changed.
docs: $(VENV)/.dev
	rm -rf site build/docs
	$(BIN)/python -m sphinx --quiet --fail-on-warning --conf-dir docs --doctree-dir build/docs/doctrees \
		. build/docs/html
	mv build/docs/html site
	@echo "The manual is in site/index.html."

$(VENV)/.core: pyproject.toml
	"$(PYTHON)" -m venv $(VENV)
	@echo "Installing the dependencies into $(VENV); this takes about a minute."
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev: $(VENV)/.core
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
