PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-slow lint test-install clean

demo: .venv/installed
	$(BIN)/pharmsched example demo/plant.xlsx --force
	$(BIN)/pharmsched solve demo/plant.xlsx --time-limit 10 --out demo/plan
	@printf '\nTo open the planning board on this plan: $(BIN)/pharmsched serve demo\n'

test: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadfile

test-slow: .venv/installed-dev
	$(BIN)/pytest -n 2 -m slow

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The wheel alone, in a new environment and outside the checkout: development tools can hide a missing dependency.
test-install: | $(BIN)/pip
	set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; \
	$(BIN)/pip wheel --quiet --no-deps --wheel-dir "$$scratch" .; \
	$(PYTHON) -m venv "$$scratch/venv"; cd "$$scratch"; \
	venv/bin/pip install --quiet --disable-pip-version-check *.whl; \
	venv/bin/pharmsched example plant.xlsx --lots 5; \
	PHARMSCHED_CACHE=cache venv/bin/pharmsched solve plant.xlsx --iterations 5 --out plan; \
	venv/bin/python -c 'import pharmsched; print(pharmsched.load_plan("plan").schedule.kpis)'; \
	PHARMSCHED_CACHE=cache venv/bin/python "$(CURDIR)/tests/orchestrator/board/installed.py" venv/bin/pharmsched .

clean:
	rm -rf .venv demo dist

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "pharmsched needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ .venv/installed
