PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# For make bench, such as ARGS="--data networks/ --device cuda". For make paper, DATA names the folder.
ARGS ?=
DATA ?= $(GPUNBT_DATA)
# For make test-gpu: 12 or 13, as the driver allows.
CUDA ?= 13
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal
SOURCES := pyproject.toml CMakeLists.txt $(wildcard kernels/*.cuh kernels/host/*)

.PHONY: demo test test-slow test-all test-gpu test-floors test-cugraph test-image docs examples bench paper dist

demo: $(VENV)/installed
	$(BIN)/gpunbt threshold barabasi-albert:n=20000,m=3,seed=1
	$(BIN)/gpunbt sweep erdos-renyi:n=100,m=100,150,200,250 --replicates 250

test: $(VENV)/installed-test
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(PYTEST) -m "not slow"

# Sanitizers, every GPU architecture, the executed PTX, real networks, and the long statistical checks.
test-slow: $(VENV)/installed-test
	$(PYTEST) -m slow

test-all: test test-slow

# The device tests on real hardware, in an environment of their own: 2 GB.
test-gpu:
	@nvidia-smi -L || { echo "error: make test-gpu needs an NVIDIA GPU and its driver, and nvidia-smi finds none" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)-gpu
	$(VENV)-gpu/bin/pip install --quiet -e ".[cuda$(CUDA),dask]" igraph networkit networkx polars pytest rustworkx xlwt
	$(VENV)-gpu/bin/gpunbt doctor --device cuda
	$(VENV)-gpu/bin/pytest -m gpu --require-gpu

# The tests on the lowest NumPy, SciPy, pandas and Matplotlib that pyproject.toml allows.
test-floors:
	$(PYTHON) -m venv $(VENV)-floors
	$(VENV)-floors/bin/pip install --quiet -e ".[test]" \
		$$(sed -nE 's/^ *"(numpy|scipy|pandas|matplotlib)>=([0-9.]+)",/\1==\2/p' pyproject.toml)
	$(VENV)-floors/bin/pytest -n 2 --dist worksteal

# Our calls against the real RAPIDS packages: 5 GB, in an environment of their own.
test-cugraph:
	$(PYTHON) -m venv $(VENV)-cugraph
	$(VENV)-cugraph/bin/pip install --quiet -e ".[cugraph13,dask-cuda]" cugraph-cu13 networkx pytest
	$(VENV)-cugraph/bin/pytest tests/backend/real_rapids.py

# Builds the image with Docker, or else buildah, and runs the main job in it as another user: 3 GB.
# ARGS go to the build, such as ARGS="--build-arg CUDA_MAJOR=12"; ARGS=--help lists the others.
test-image:
	$(PYTHON) -m tests.image $(ARGS)

# Any warning, such as a broken link, fails it.
docs: $(VENV)/installed-test
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs build/site

# Renews the outputs and the pictures in the README and in docs/.
examples: $(VENV)/installed-test
	$(BIN)/python -m tests.manual

bench: $(VENV)/installed-bench
	$(BIN)/python -m bench $(ARGS)

paper: $(VENV)/installed
	$(BIN)/python -m bench.paper "$(DATA)" $(ARGS)

dist: $(VENV)/installed
	$(BIN)/pip install --quiet build
	$(BIN)/python -m build

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: $(SOURCES) | $(BIN)/python
	$(BIN)/pip install --quiet -e .
	touch $@

$(VENV)/installed-%: $(SOURCES) | $(BIN)/python
	$(BIN)/pip install --quiet -e ".[$*]"
	touch $@ $(VENV)/installed
