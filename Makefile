# Each target makes the environment that it needs. Only Python 3.11 or newer and make must be installed.

PYTHON ?= python3
# An exact release, installed first: left to the extras, pip takes the newest, with gigabytes of CUDA.
# Where PyPI's build of it has CUDA too, add TORCH_FLAGS="--index-url https://download.pytorch.org/whl/cpu".
TORCH ?= torch==2.13.0
TORCH_FLAGS ?=
# A third of the tests' time is spent waiting for radios and services, so two cores keep three workers busy.
PYTEST_FLAGS ?= -n 3 --dist loadfile --durations=20

# Hundreds of test processes import the same libraries, and would each compile their source again.
unexport PYTHONDONTWRITEBYTECODE

DEMO := .venv-demo
DEV := .venv
PIP := -m pip install --quiet --disable-pip-version-check
UV := $(DEV)/bin/uv pip install --quiet --python $(DEV)

.PHONY: demo native wasm test-native-cross fuzz-native test lint pytest web test-web format experiments benchmark fuzz test-recogniser test-install test-arm test-image clean

demo: $(DEMO)/ready
	$(DEMO)/bin/vocoder demo demo --force

# The C library takes the system's compiler, or else PyPI's ziglang, and its models from the Python that is installed.
NATIVE_ENV := $(if $(wildcard $(DEV)/wheels),$(DEV),$(DEMO))
ZIG := $(CURDIR)/$(NATIVE_ENV)/bin/python -m ziglang
HAS_CC := $(shell command -v $(CC))
NATIVE := $(MAKE) -C native PYTHON=$(CURDIR)/$(NATIVE_ENV)/bin/python

native: $(NATIVE_ENV)/ready $(if $(HAS_CC),,$(NATIVE_ENV)/zig)
	$(NATIVE) $(if $(HAS_CC),,CC="$(ZIG) cc" AR="$(ZIG) ar") all models

wasm: $(NATIVE_ENV)/ready $(NATIVE_ENV)/zig
	$(NATIVE) wasm models

# Needs Node, and Debian's qemu-user.
test-native-cross: $(DEV)/ready $(NATIVE_ENV)/zig
	$(NATIVE) WERROR=-Werror windows macos test-wasm test-arm64 test-arm32

# Needs Clang with libFuzzer.
fuzz-native: $(NATIVE_ENV)/ready
	$(NATIVE) fuzz

$(NATIVE_ENV)/zig: | $(NATIVE_ENV)/ready
	$(ZIG) version 2>/dev/null || $(NATIVE_ENV)/bin/python $(PIP) ziglang
	touch $@

test: lint pytest

lint: $(DEV)/ready
	$(DEV)/bin/ruff check .
	$(DEV)/bin/ruff format --check .
	$(DEV)/bin/mypy
	$(DEV)/bin/lint-imports
	$(MAKE) -C native lint

# The kernels are compiled first, or each worker and each service would compile its own at once.
pytest: $(DEV)/ready
	$(DEV)/bin/python -c "import vocoder_server; vocoder_server.warm_up()"
	$(DEV)/bin/python -m pytest $(PYTEST_FLAGS)

web: wasm
	cd client/web && npm ci --ignore-scripts && npm run build

# With --jobs, the builds and linters run beside the other tests, but the browsers wait for them.
test-web: web $(DEV)/ready | $(if $(filter test,$(MAKECMDGOALS)),pytest)
	cd client/web && npm run check
	$(DEV)/bin/python -m pytest $(PYTEST_FLAGS) tests/web

format: $(DEV)/ready
	$(DEV)/bin/ruff check --fix-only .
	$(DEV)/bin/ruff format .

experiments: $(DEV)/ready
	$(DEV)/bin/python -m experiments $(ARGS)

benchmark: $(DEV)/ready
	$(DEV)/bin/python -m benchmarks $(ARGS)

fuzz: $(DEV)/ready
	$(UV) atheris
	$(DEV)/bin/python tests/fuzz/run.py $(ARGS)

# Downloads 2.5 GB, unless ARGS names a folder of the makers' files.
test-recogniser: $(DEV)/ready
	$(DEV)/bin/python tests/parakeet/peer.py $(ARGS)

test-install: $(DEV)/ready
	$(DEV)/bin/python tests/release/install.py $(ARGS)

test-arm: $(DEV)/ready
	$(DEV)/bin/python tests/release/arm.py $(ARGS)

test-image:
	tests/image/run.sh $(ARGS)

clean:
	rm -rf $(DEMO) $(DEV) .mypy_cache .ruff_cache .pytest_cache .import_linter_cache build dist native/build

define make_venv
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else \
		"Python 3.11 or newer is needed. Name one: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(1)
endef

$(DEMO)/ready: pyproject.toml
	$(call make_venv,$(DEMO))
	@echo "Installing the codec in $(DEMO). This is done once."
	$(DEMO)/bin/python $(PIP) --editable .
	touch $@

# All that needs no compiler.
$(DEV)/wheels: pyproject.toml
	$(call make_venv,$(DEV))
	@echo "Installing the codec, its extras and the test tools in $(DEV). This is done once, and takes minutes."
	$(DEV)/bin/python $(PIP) --no-compile $(TORCH_FLAGS) '$(TORCH)'
	$(DEV)/bin/python $(PIP) uv
	$(UV) --editable '.[dev,train,best,cluster,meshtastic]'
	touch $@

# These two compile C. Without them their tests skip, or fail when CI=true.
$(DEV)/ready: $(DEV)/wheels
	$(UV) --editable '.[peers,evaluate]' || { \
		$(UV) --editable '.[peers]' || echo "The peers did not install (no compiler?). Their tests will skip."; \
		$(UV) --editable '.[evaluate]' || echo "The judges did not install (no compiler?). Their tests will skip."; }
	touch $@
