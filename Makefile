# Every target sets up .venv first. It needs only Python 3.11 or later and the package index.

PYTHON ?= python3
BIN := .venv/bin
BOARDS := $(basename $(notdir $(wildcard boards/*.toml)))

# The two ports' stubs have the same module names, so each gets a folder of its own.
PORTS := rp2 esp32
STUBS_VERSION := 1.29.0.post1
STDLIB_STUBS_VERSION := 1.29.0.post2
STUBS := .venv/stubs/$(STUBS_VERSION)

.PHONY: test quick lint types layers boards pytest format docs demo bench pico-image

test: lint types layers boards pytest

quick: lint types
	$(BIN)/pytest -n 2 -m "not (emulator or micropython or browser or slow)"

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

types: .venv/dev.stamp $(PORTS:%=types-%)
	$(BIN)/mypy tools/tocsin_host

types-%: .venv/dev.stamp $(STUBS)/%/machine.pyi
	MYPYPATH=$(STUBS)/$* $(BIN)/mypy --config-file .ci/mypy-device.ini \
		--custom-typeshed-dir $(STUBS)/$* --cache-dir .mypy_cache/$*

layers: .venv/dev.stamp
	$(BIN)/lint-imports --no-logo

boards: $(BOARDS:%=board-%)

# A board with a sensor takes only the panel that reads it.
board-pico-hx711: PANEL := --panel pw20i
board-pico-probes: PANEL := --panel tly

board-%: .venv/run.stamp
	$(BIN)/tocsin build --board $* $(PANEL) --out build/$*

pytest: .venv/dev.stamp
	$(BIN)/pytest -n 2

format: .venv/dev.stamp
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

docs: .venv/run.stamp
	$(BIN)/python -m tocsin_host.docs

demo: .venv/run.stamp
	$(BIN)/tocsin sim --demo

bench: .venv/dev.stamp
	$(BIN)/python -m tocsin_host.bench

pico-image: .venv/dev.stamp
	$(BIN)/python -m tocsin_host.emulator.image

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Tocsin needs Python 3.11 or later. Name one: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/run.stamp: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/dev.stamp: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch .venv/run.stamp $@

.PRECIOUS: $(STUBS)/%/machine.pyi
$(STUBS)/%/machine.pyi: | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --target $(@D) \
		micropython-$*-stubs==$(STUBS_VERSION) micropython-stdlib-stubs==$(STDLIB_STUBS_VERSION)
