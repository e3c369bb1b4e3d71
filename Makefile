PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint bench test-gpu kernels coefficients

demo: $(VENV)/.base
	$(BIN)/gpugreeks surface call --spot 100 --strike 50:150:4000 --expiry 0.02:3:2500 \
		--vol 25% --rate 4%

test: $(VENV)/.extra-test
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/.extra-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.extra-bench
	$(BIN)/python -m benchmarks $(ONLY)

test-gpu: $(VENV)/.extra-test
	$(BIN)/pytest --require-gpu
	$(BIN)/python -m benchmarks.gpu

kernels: $(VENV)/.base
	$(BIN)/python scripts/write_kernels.py

coefficients: $(VENV)/.extra-test
	$(BIN)/python scripts/fit_coefficients.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet -e .
	@touch $@

$(VENV)/.extra-%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet -e '.[$*]'
	@touch $@
