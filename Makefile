PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
LEAN_VERSION = $(shell sed 's/.*:v//' formal/lean-toolchain)
LEAN_PREFIX ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/optext-exact/lean-$(LEAN_VERSION)

.PHONY: demo test quick lint docs formal

demo: $(VENV)/.core
	$(BIN)/optext compare karate lesmis grid:8x8 random:100x200
	$(BIN)/optext compare karate lesmis grid:8x8 random:100x200 --ones 8

# Many tests start a Python, which may be set never to write bytecode.
test: $(VENV)/.dev
	$(BIN)/python -m compileall -q optext_exact
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal -q

quick: $(VENV)/.dev
	$(BIN)/python -m compileall -q optext_exact
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal -q -m "not slow"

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

# The program is linked only once the audit has passed, and leanchecker has replayed every proof in
# the kernel, which a source file can switch off. It loads libraries from Lean's installation.
formal:
	@set -e; \
	if ! command -v lake >/dev/null; then \
		prefix="$(LEAN_PREFIX)"; \
		if [ ! -e "$$prefix/.installed" ]; then \
			command -v micromamba >/dev/null || { \
				echo "This needs lake or micromamba on the path: get Lean at https://lean-lang.org/install" >&2; \
				exit 1; }; \
			case "$$prefix" in *" "*) \
				echo "conda-forge's C compiler fails under a path with a space: set LEAN_PREFIX to another." >&2; \
				exit 1;; esac; \
			echo "Installing Lean $(LEAN_VERSION) into $$prefix; it takes about 4 GB."; \
			micromamba create --quiet --yes --prefix "$$prefix" --override-channels \
				--channel conda-forge lean4=$(LEAN_VERSION); \
			touch "$$prefix/.installed"; \
		fi; \
		export PATH="$$prefix/bin:$$PATH"; \
	fi; \
	cd formal; lake build --quiet Audit; lake env leanchecker Optext; lake build --quiet optext-check
	@echo "The verified checker is formal/.lake/build/bin/optext-check."

$(VENV)/.core: pyproject.toml
	"$(PYTHON)" -m venv $(VENV)
	@echo "Installing the dependencies into $(VENV); this takes about a minute."
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev: $(VENV)/.core
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
