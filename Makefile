VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test coverage types check setup wheel bundle windows windows-check data

run: setup
	$(BIN)/ecgview --demo

test: setup
	$(BIN)/python -m pytest -n auto

coverage: setup
	$(BIN)/python -m pytest -n auto --cov --cov-report=term:skip-covered --cov-report=html

types: setup build/numpy-types
	$(BIN)/mypy

check: types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports

wheel: setup
	sh packaging/check-wheel.sh $(BIN)/python

bundle: setup
	$(BIN)/python -m pip install --quiet --editable '.[bundle]'
	$(BIN)/pyinstaller --noconfirm --log-level WARN packaging/ecgview.spec

windows: setup
	PYTHON=$(BIN)/python bash packaging/windows/build.sh

windows-check: windows
	PYTHON=$(BIN)/python bash packaging/windows/check.sh

data: $(VENV)/installed
	$(BIN)/python -m tools.data $(if $(SOURCE),--source '$(SOURCE)')

setup: $(VENV)/installed
	@sh packaging/qt-libraries.sh $(BIN)/python

$(VENV)/installed: pyproject.toml .python-version
	python$$(cat .python-version) -m venv --clear $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

# numpy 2.6 has so many overloads of each operator that mypy does not finish one formula in minutes.
build/numpy-types: | $(VENV)/installed
	$(BIN)/python -m pip install --quiet --no-deps --no-compile --target $@ 'numpy==2.4.*'
