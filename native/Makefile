# Builds the libraries and programs into $(BUILD). `make native`, one folder up, also finds a compiler and adds the models.

BUILD ?= build
PYTHON ?= python3
CFLAGS ?= -O3
WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wvla -Wstrict-prototypes -Wmissing-prototypes -Wfloat-conversion $(WERROR)
COMPILE = $(CC) -std=c11 -Iinclude -Isrc -fPIC -fvisibility=hidden -ffp-contract=fast -fno-math-errno \
	-ffunction-sections -fdata-sections $(WARNINGS) $(CFLAGS)
LINK = $(CC) $(CFLAGS) $(LDFLAGS)
SHARED ?= $(if $(filter Darwin,$(shell uname)),libpv.dylib,libpv.so)

objects = $(patsubst %.c,$(BUILD)/objects/%.o,$(1))
LIBRARY := $(call objects,$(wildcard src/*.c src/*/*.c src/*/*/*.c))
NOTES := $(call objects,$(patsubst %,src/%.c,errors charset payload/range_coder payload/channels \
	$(addprefix packet/,sha256 checks header text_coder note stamp)))
PROGRAMS := $(patsubst programs/%.c,$(BUILD)/%$(EXE),$(wildcard programs/pv*.c))
TOOLS := $(patsubst tests/%.c,$(BUILD)/tests/%$(EXE),$(wildcard tests/*.c))
SHARED_BY_PROGRAMS := $(call objects,$(filter-out programs/pv%,$(wildcard programs/*.c)))

.PHONY: all avx2 models tools lint fuzz clean wasm arm64 arm32 windows macos
.SECONDARY:

all: $(BUILD)/libpv.a $(BUILD)/libpvnotes.a $(BUILD)/$(SHARED) $(PROGRAMS)

models: $(BUILD)/world.pvm $(BUILD)/world-decoder.pvm $(BUILD)/hybrid.pvm $(BUILD)/classic.pvm

# The programs held to AVX2, for the benchmark.
avx2:
	$(MAKE) BUILD=$(BUILD)/avx2 CFLAGS="$(CFLAGS) -DPV_AVX2_ONLY" $(BUILD)/avx2/pvenc $(BUILD)/avx2/pvdec

# What tests/native runs.
tools: $(PROGRAMS) $(TOOLS)

$(BUILD)/objects/%.o: %.c Makefile
	@mkdir -p $(@D)
	$(COMPILE) -MMD -MP -c $< -o $@

$(BUILD)/libpv.a: $(LIBRARY)
$(BUILD)/libpvnotes.a: $(NOTES)
$(BUILD)/libpv.a $(BUILD)/libpvnotes.a:
	rm -f $@
	$(AR) rcs $@ $^

$(BUILD)/$(SHARED): $(LIBRARY)
	$(LINK) -shared $^ -lm -o $@

$(BUILD)/pv%$(EXE): $(BUILD)/objects/programs/pv%.o $(SHARED_BY_PROGRAMS) $(BUILD)/libpv.a
	$(LINK) $^ -lm -o $@

$(BUILD)/tests/notes$(EXE): $(BUILD)/objects/tests/notes.o $(call objects,programs/files.c) $(BUILD)/libpvnotes.a
	@mkdir -p $(@D)
	$(LINK) $^ -o $@

$(BUILD)/tests/%$(EXE): $(BUILD)/objects/tests/%.o $(SHARED_BY_PROGRAMS) $(BUILD)/libpv.a
	@mkdir -p $(@D)
	$(LINK) $^ -lm -o $@

EXPORT = $(PYTHON) -m vocoder_client export --force
EXPORTER := $(wildcard ../vocoder/export/*.py ../vocoder/model/shipped/* ../vocoder/encoder/calibration.py \
	$(addprefix ../vocoder/encoder/words/,following.py *.words models/*))

$(BUILD)/%-decoder.pvm: $(EXPORTER)
	@mkdir -p $(@D)
	$(EXPORT) --decoder-only $* $@

# Only the default model is for encoding.
$(BUILD)/%.pvm: $(EXPORTER)
	@mkdir -p $(@D)
	$(EXPORT) $(if $(filter world,$*),,--decoder-only) $* $@

lint:
	@command -v cppcheck >/dev/null || { echo "cppcheck is not installed, so the C is not linted."; test -z "$$CI"; }
	! command -v cppcheck || cppcheck --quiet --error-exitcode=1 --enable=warning,portability,performance --inline-suppr --std=c11 -j2 \
		-U_WIN32 -U__cplusplus -Iinclude -Isrc src programs fuzz tests

# ---- Other targets, each in a folder of its own, by PyPI's ziglang ----

ZIG = $(PYTHON) -m ziglang
TARGETS := wasm arm64 arm32 windows macos
wasm_FLAGS := -target wasm32-wasi -msimd128 -mbulk-memory -mnontrapping-fptoint -msign-ext
arm64_FLAGS := -target aarch64-linux-musl
arm32_FLAGS := -target arm-linux-musleabihf -mcpu=cortex_a7
windows_FLAGS := -target x86_64-windows-gnu -DPV_SHARED
macos_FLAGS := -target aarch64-macos
wasm_GOALS := build/wasm/pv.wasm
windows_GOALS := all SHARED=pv.dll EXE=.exe
macos_GOALS := all SHARED=libpv.dylib

$(TARGETS):
	$(MAKE) BUILD=build/$@ CC="$(ZIG) cc $($@_FLAGS)" AR="$(ZIG) ar" LDFLAGS=-s $(or $(GOALS),$($@_GOALS),all)

# V8 takes about 500 bytes to optimise each byte of a function, so inlining here would add 2 MB to its peak.
$(addprefix build/wasm/objects/src/,encoder/%.o model/%.o): COMPILE += -finline-hint-functions

# It imports nothing, and exports the calls of pv.h with malloc and free.
$(BUILD)/pv.wasm: $(LIBRARY)
	$(LINK) -mexec-model=reactor -rdynamic -Wl,--export=malloc,--export=free,-z,stack-size=262144 $^ -o $@

# Run the tests on one of the first three, as in `make test-arm64`.
wasm_RUNNER := node --no-warnings $(CURDIR)/tests/wasi.mjs
arm64_RUNNER := qemu-aarch64
arm32_RUNNER := qemu-arm

test-%: models
	$(MAKE) $* GOALS=tools
	cd .. && PV_BUILD=build/$* PV_RUNNER="$($*_RUNNER)" $(PYTHON) -m pytest tests/native $(ARGS)

# ---- Fuzzing, with Clang's libFuzzer. An input that shows a fault is kept in build/fuzz. ----

FUZZERS := $(patsubst fuzz/%.c,%,$(wildcard fuzz/*.c))
FUZZ_SECONDS ?= 60
FUZZ_FLAGS := -O2 -g -fsanitize=fuzzer-no-link,address,undefined,float-cast-overflow -fno-sanitize-recover=all

# Tracing the comparisons of the nets' and the signals' loops would only slow them.
$(addprefix build/fuzz/objects/src/,nets/%.o dsp/%.o model/%.o hmm/%.o): COMPILE += -fno-sanitize-coverage=trace-cmp

fuzz: models
	$(MAKE) BUILD=build/fuzz CC=clang CFLAGS="$(FUZZ_FLAGS)" $(addprefix run-fuzzer-,$(FUZZERS))

$(BUILD)/fuzz-%: $(BUILD)/objects/fuzz/%.o $(SHARED_BY_PROGRAMS) $(BUILD)/libpv.a
	$(LINK) -fsanitize=fuzzer $^ -lm -o $@

$(BUILD)/small-world.pvm: fuzz/small_models.py $(EXPORTER)
	$(PYTHON) $< $(BUILD)

# Its inputs are slow, and every record is a fault, so they are kept short.
model_FUZZ_FLAGS := -max_len=31 -len_control=0
run-fuzzer-model: $(BUILD)/small-world.pvm

run-fuzzer-%: $(BUILD)/fuzz-%
	mkdir -p $(BUILD)/corpus/$*
	$(if $(filter stream,$*),cp ../tests/format/vectors/*.pv $(BUILD)/corpus/$*)
	$< $(BUILD)/corpus/$* -max_total_time=$(FUZZ_SECONDS) -max_len=1024 -timeout=20 -artifact_prefix=$(BUILD)/$*- \
		-verbosity=0 -print_final_stats=1 $($*_FUZZ_FLAGS)

clean:
	rm -rf $(BUILD)

-include $(wildcard $(addprefix $(BUILD)/objects/,*/*.d */*/*.d */*/*/*.d))
