PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

.PHONY: all setup test lint test-install test-cluster bench schema lock

# Options for the run go in ARGS, as in: make ARGS="--cores 2"
all: $(READY)
	$(BIN)/python -m yearclass reproduce $(ARGS)

setup: $(READY)

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "yearclass needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --require-hashes -r requirements.lock
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation -e .
	$(BIN)/python -m compileall -q src
	touch $@

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow
	scratch=$$(mktemp -d) && $(BIN)/snakemake --lint --directory "$$scratch"; status=$$?; rm -rf "$$scratch"; exit $$status

# Where Python is told to write no bytecode, each of the tests' many processes would compile the package again.
test: lint
	$(BIN)/python -m compileall -q src
	$(BIN)/python -m pytest -n auto --dist loadfile -m "not cluster and not install"

test-install: $(READY)
	$(BIN)/python -m pytest -m install

test-cluster: $(READY)
	bash tests/cluster/with-slurm.sh $(BIN)/python -m pytest -m cluster

bench: $(READY)
	for script in $$(grep -l '^if __name__ == "__main__"' benchmarks/*.py); do \
		echo "$$script" && OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/python "$$script" || exit 1; \
	done

schema: $(READY)
	$(BIN)/python scripts/schema.py

lock: $(READY)
	$(BIN)/uv pip compile --quiet pyproject.toml --all-extras --universal --generate-hashes --python-version 3.11 --no-header --no-annotate -o requirements.lock
	{ sed '/^  - pip:/q' environment.yml; sed -n 's/^\([a-z].*\) \\$$/      - \1/p' requirements.lock; } > environment.new
	mv environment.new environment.yml
