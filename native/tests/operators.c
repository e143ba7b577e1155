/* Run every tuned set of operators that this processor has against the plain one, and print the name of each. */
#include "../programs/files.h"
#include "dsp/pade.h"
#include "nets/layers.h"

#include <math.h>

enum { MOST = 1 << 16 };
static float x[MOST], w[MOST], b[MOST], results[2][MOST];
static int16_t panels[MOST];

static float uniform(void) {
    static uint32_t state = 1;
    state = state * 1664525 + 1013904223;
    return (float)(state >> 8) / (1 << 23) - 1;
}

typedef enum {
    SPREAD,  /* evenly over their ranges */
    EXTREME, /* at the ends of them, where a product in too few bits would saturate */
    ALIGNED  /* with the same signs, and of each size up to those, so that sums come to every size */
} values;

static int weight_of(values kind, int at, int k, int j, int largest) {
    if (kind == ALIGNED) return (k % 3 ? 1 : -1) * (j % 2 ? 1 : -1) * (largest * (j / PV_PANEL + 1) / 16);
    return kind == EXTREME ? (j % 2 ? largest : -largest) : (int)(w[at] * (float)largest);
}

static float input_of(values kind, int i, int k, int inputs) {
    if (kind == ALIGNED) return k < 2 ? (float)(1 - 2 * k) : (k % 3 ? 0.5f : -1) * (float)(i + 1) / 128;
    return kind == EXTREME ? (x[i * inputs + k] > -3.6f ? 1 : -1) : x[i * inputs + k];
}

static void run_linear(const pv_runtime *runtime, int bits, values kind, int rows, int inputs, int outputs, float *y) {
    const int depth = pv_round_up(inputs, PV_DEPTH_STEP), group = 32 / bits, largest = bits == 8 ? 64 : 1000;
    static float columns[MOST], given[MOST];
    memset(columns, 0, sizeof columns);
    for (int j = 0; j < pv_round_up(outputs, PV_PANEL); j++) {
        float *column = columns + j / PV_PANEL * 3 * PV_PANEL + j % PV_PANEL;
        column[0] = 1.0f / (float)(largest * inputs), column[2 * PV_PANEL] = b[j];
        for (int k = 0; k < depth; k++) {
            const int at = j / PV_PANEL * PV_PANEL * depth + (k / group * PV_PANEL + j % PV_PANEL) * group + k % group;
            const int weight = k < inputs ? weight_of(kind, at, k, j, largest) : 0;
            if (bits == 8) ((int8_t *)panels)[at] = (int8_t)weight;
            if (bits == 16) panels[at] = (int16_t)weight;
            column[PV_PANEL] += column[0] * (float)weight;
        }
    }
    for (int i = 0; i < rows * inputs; i++) given[i] = input_of(kind, i / inputs, i % inputs, inputs);
    const pv_linear layer = {inputs, outputs, bits, bits == 8 ? PV_LEVELS_8 : PV_LEVELS_16, panels, columns};
    (rows % 2 ? pv_linear_add : pv_linear_run)(runtime, &layer, given, inputs, rows, y);
}

static void run_mlsa(const pv_operators *set, int rows, int count, float *y) {
    float memory[64 * PV_STAGES] = {0}, levels[64], slopes[64];
    for (int m = 0; m < rows; m++) levels[m] = b[m] / 8, slopes[m] = w[m] / 4000;
    for (int frame = 0; frame < 2; frame++) set->mlsa(memory, levels, slopes, rows, 0.42f, y + frame * count, count);
}

/* Write the shares that the integers stand for. */
static void run_quantised_softmax(const pv_operators *set, int count, float *y) {
    const pv_row_scale scale = set->quantise_softmax(x, count, panels);
    for (int i = 0; i < count; i++) y[i] = scale.centre + scale.step * panels[i];
}

enum {
    LINEAR_8,
    LINEAR_16,
    EXTREME_8,
    EXTREME_16,
    ALIGNED_8,
    MULTIPLY,
    DOT,
    DEPTHWISE,
    LAYER_NORM,
    GELU,
    ROUGH_GELU,
    SOFTMAX,
    QUANTISED_SOFTMAX,
    MLSA,
    OPERATORS
};

/* Return the tolerance. That of a linear layer allows for an input that rounds the other way. */
static float run(const pv_runtime *runtime, int which, int rows, int depth, int width, float *y) {
    const pv_operators *set = runtime->operators;
    memcpy(y, x, sizeof x);
    if (which <= ALIGNED_8) run_linear(runtime, which % 2 ? 16 : 8, (values)(which / 2), rows, depth, width, y);
    if (which == MULTIPLY) set->multiply(x, depth + 1, w, width + 2, y, width + 3, rows, depth, width);
    if (which == DOT) y[0] = set->dot(x, w, depth);
    if (which == DEPTHWISE) set->depthwise(x, w, 1 + rows % PV_TAPS, b, width, y);
    if (which == LAYER_NORM) set->layer_norm(y, w, b, width, y);
    if (which == GELU) set->gelu(y, rows * width, y);
    if (which == ROUGH_GELU) set->rough_gelu(y, rows * width, y);
    if (which == SOFTMAX) y[width] = set->softmax(y, width);
    if (which == QUANTISED_SOFTMAX) run_quantised_softmax(set, depth, y);
    if (which == MLSA) run_mlsa(set, 4 + depth % 16 * 2, width, y);
    if (which == ROUGH_GELU) return 6e-4f;
    return which == LINEAR_8 || which == ALIGNED_8 ? 1e-3f : which == MULTIPLY || which == DOT ? 1e-4f : 2e-5f;
}

static void check_that_zero_is_a_level(const pv_operators *set) {
    const float row[] = {-0.17f, 0, 5};
    const pv_row_scale scale = set->quantise(row, PV_LENGTH(row), PV_LEVELS_8, PV_ROWS_I16, panels);
    const float zero = scale.centre + scale.step * panels[1];
    if (!(fabsf(zero) < 1e-6f)) fail(FAILED, "%s: 0 is quantised to %g", set->name, zero);
}

int main(void) {
    static const int SIZES[][3] = {{1, 1, 1}, {3, 35, 7}, {4, 64, 16}, {9, 302, 41}, {101, 130, 198}};
    pv_memory memory = {0};
    const pv_runtime plain = pv_runtime_take(&memory, pv_operators_at(0));
    for (int i = 0; i < MOST; i++) x[i] = 4 * uniform(), w[i] = uniform(), b[i] = uniform();
    for (int number = 0; pv_operators_at(number); number++) check_that_zero_is_a_level(pv_operators_at(number));
    for (int number = 1; pv_operators_at(number); number++) {
        const pv_runtime tuned = pv_runtime_take(&memory, pv_operators_at(number));
        for (int which = 0; which < OPERATORS; which++)
            for (int s = 0; s < PV_LENGTH(SIZES); s++) {
                const int *size = SIZES[s];
                const float tolerance = run(&plain, which, size[0], size[1], size[2], results[0]);
                run(&tuned, which, size[0], size[1], size[2], results[1]);
                for (int i = 0; i < MOST; i++)
                    if (!(fabsf(results[0][i] - results[1][i]) <= tolerance))
                        fail(FAILED, "%s: operator %d, size %d, item %d is %g and not %g", tuned.operators->name, which,
                             s, i, results[1][i], results[0][i]);
            }
        puts(tuned.operators->name);
    }
    pv_release(&memory);
    return 0;
}
