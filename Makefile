PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)
# The arrays are small, so more threads only get in each other's way.
export OPENBLAS_NUM_THREADS := 1

SOURCES := _config.yml _toc.yml $(shell find book changepoint -type f ! -name '*.pyc')
CHAPTERS := $(shell grep -rl --include='*.md' '^```{code-cell}' book)
BROWSER := $(shell command -v chromium || command -v chromium-browser || command -v google-chrome)
RUFF_CELLS := --config pyproject.toml --line-length 75

.PHONY: book test mutants bench calibrate oldest lint format tables clean

book: _build/built
	@echo "Open $(CURDIR)/_build/html/book/index.html"

# With a browser at hand, a test reads the built pages.
test: .venv/installed $(if $(BROWSER),_build/built)
	"$(BIN)/pytest" -q -n auto --maxprocesses 4 --dist loadfile

mutants: .venv/installed
	PYTHONPATH=tests "$(BIN)/python" -m mutants.run $(ONLY)

# The peers get an environment of their own, so that the package never leans on them.
bench: .venv-bench/installed
	.venv-bench/bin/python tests/benchmarks/run.py $(ONLY)

calibrate: .venv/installed
	"$(BIN)/python" tests/benchmarks/calibration/constants.py $(RUNS)
	"$(BIN)/python" tests/benchmarks/calibration/seasons.py $(RUNS)

oldest: .venv-oldest/installed
	.venv-oldest/bin/pytest -q -o addopts="--import-mode=importlib --doctest-modules" \
		--ignore=tests/book --ignore=tests/benchmarks --ignore=tests/mutants tests changepoint

# ruff does not see the code cells of a Markdown file, so jupytext hands it notebooks.
lint: .venv/installed
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/jupytext" -q $(CHAPTERS) --pipe-fmt ipynb \
		--check 'ruff check -q $(RUFF_CELLS) --ignore D {}' \
		--check 'ruff format -q $(RUFF_CELLS) --check {}'
	"$(BIN)/mypy"

format: .venv/installed
	"$(BIN)/ruff" format .
	"$(BIN)/jupytext" -q $(CHAPTERS) --pipe-fmt ipynb --pipe 'ruff format -q $(RUFF_CELLS) {}'

tables: .venv/installed
	"$(BIN)/python" -m changepoint.distributions.maximum.tabulate

clean:
	rm -rf _build build

.venv/installed: requirements.txt pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Name it with: make PYTHON=python3.11")'
	test -x "$(BIN)/pip" || $(PYTHON) -m venv .venv
	"$(BIN)/pip" install -q -r requirements.txt
	touch $@

.venv-bench/installed: tests/benchmarks/requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/pip install -q -r tests/benchmarks/requirements.txt
	touch $@

# These are the lower bounds in pyproject.toml.
.venv-oldest/installed: pyproject.toml
	$(PYTHON) -m venv .venv-oldest
	.venv-oldest/bin/pip install -q -e ".[xlsx,parquet]" numpy==2.0.0 scipy==1.13.0 \
		matplotlib==3.9.0 "pyparsing<3.3" "pandas<3" polars xarray "dask[distributed]" pytest \
		pyarrow==16.0.0 jupytext markdown-it-py "setuptools>=77"
	touch $@

# --all: otherwise a chapter keeps its old numbers when only the package has changed.
_build/built: .venv/installed $(SOURCES)
	rm -rf _build/html
	"$(BIN)/jupyter-book" build . --all -W -n --keep-going -q
	touch $@
