BIN := .venv/bin
PYTHON ?= python3
export UF2

.PHONY: setup demo panel study station test lint faults basic-board bench station-bench deploy

setup: .venv/.installed

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	$(BIN)/python -m abi_tools.micropython
	touch $@

demo panel: setup
	$(BIN)/abi $@

faults: setup
	$(BIN)/abi faults
	ABI_VISIT_STORIES=100 $(BIN)/pytest --numprocesses auto host_tests/firmware/flows/visit/test_visit_model.py

basic-board: setup
	$(BIN)/abi faults --board pico-4cuff-basic --cohort 204 --seed 21
	$(BIN)/abi faults --board pico-4cuff-basic

study: setup
	rm -rf build/rehearsal
	$(BIN)/abi rehearse

station: setup
	$(BIN)/abi station --demo

test: setup
	$(BIN)/pytest --numprocesses auto --dist worksteal

lint: setup
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	mkdir -p build
	set -e; for file in $$(find firmware -name '*.py'); do \
		$(BIN)/mpy-cross $$file -o build/check.mpy; done

bench: setup
	$(if $(UF2),,$(error give a Pico image with ulab: make bench UF2=path))
	$(BIN)/abi bench --uf2 '$(UF2)'

station-bench: setup
	$(BIN)/python -m abi_tools.station.benchmark

deploy: setup
	$(if $(BOARD),,$(error name a folder of boards/: make deploy BOARD=pico-4cuff))
	$(BIN)/abi deploy --board '$(BOARD)' $(if $(PORT),--port '$(PORT)')
