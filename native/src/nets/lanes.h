/* The tuned operators on floats, written once in GCC's and Clang's vector types.
 *
 * The file that includes this defines LANES, the floats in a register, and TUNED, which begins each function.
 */
#ifndef PV_NETS_LANES_H
#define PV_NETS_LANES_H

#include "dsp/pade.h"
#include "nets/operators.h"

#include <math.h>

typedef float floats __attribute__((vector_size(4 * LANES)));
typedef int32_t ints __attribute__((vector_size(4 * LANES)));
typedef uint32_t words __attribute__((vector_size(4 * LANES)));

enum { CACHE_LINE = 64 };

#define UNROLLED _Pragma("GCC unroll 16")
#define ROUNDER 12582912.0f /* 1.5 * 2^23. Adding it leaves the nearest integer in a float's low bits. */

TUNED floats splat(float x) { return x - (floats){0}; }
#ifdef PV_X86
TUNED floats larger(floats a, floats b) { return _mm256_max_ps(a, b); }
TUNED floats smaller(floats a, floats b) { return _mm256_min_ps(a, b); }
#else
TUNED floats choose(ints mask, floats yes, floats no) { return (floats)((mask & (ints)yes) | (~mask & (ints)no)); }
TUNED floats larger(floats a, floats b) { return choose(a > b, a, b); }
TUNED floats smaller(floats a, floats b) { return choose(a < b, a, b); }
#endif

/* These two take the first `count` floats, or all LANES if there are more. The other lanes are `fill`. */
TUNED floats load(const float *x, int count, float fill) {
    floats v;
    if (count >= LANES) {
        memcpy(&v, x, sizeof v);
        return v;
    }
    float some[LANES];
    for (int i = 0; i < LANES; i++) some[i] = i < count ? x[i] : fill;
    memcpy(&v, some, sizeof v);
    return v;
}

TUNED void store(float *x, int count, floats v) {
    if (count >= LANES) {
        memcpy(x, &v, sizeof v);
    } else {
        for (int i = 0; i < count; i++) x[i] = v[i];
    }
}

/* Run a statement for each register's worth of `count` floats, from `at`, of which `left` are left. That is a constant
 * in all but the last turn, so that the main loop has no tests. */
#define EACH_REGISTER(count, ...)                                                                                      \
    do {                                                                                                               \
        int at = 0;                                                                                                    \
        for (const int left = LANES; at + LANES <= (count); at += LANES) __VA_ARGS__;                                  \
        const int left = (count) - at;                                                                                 \
        if (left > 0) __VA_ARGS__;                                                                                     \
    } while (0)

/* With each lane exchanged for the one `apart` from it. */
TUNED floats exchanged(floats v, int apart) {
    floats other = v;
    UNROLLED for (int i = 0; i < LANES; i++) other[i] = v[i ^ apart];
    return other;
}

TUNED float sum_of(floats v) {
    UNROLLED for (int apart = LANES / 2; apart; apart /= 2) v += exchanged(v, apart);
    return v[0];
}

TUNED float largest_of(floats v) {
    UNROLLED for (int apart = LANES / 2; apart; apart /= 2) v = larger(v, exchanged(v, apart));
    return v[0];
}

TUNED uint32_t bits_of(float x) {
    uint32_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

TUNED pv_row_scale quantise(const float *restrict x, int count, int levels, pv_row_type type, void *restrict q) {
    floats low = splat(x[0]), high = low;
    EACH_REGISTER(count, low = smaller(load(x + at, left, x[0]), low), high = larger(load(x + at, left, x[0]), high));
    const pv_row_scale scale = pv_scale_between(-largest_of(-low), largest_of(high), levels);
    const float gain = 1 / scale.step, rounder = ROUNDER + (type == PV_ROWS_U8 ? 128 : 0);
    if (type == PV_ROWS_I16) {
        for (int i = 0; i < count; i++) ((uint16_t *)q)[i] = (uint16_t)bits_of((x[i] - scale.centre) * gain + rounder);
    } else {
        for (int i = 0; i < count; i++) ((uint8_t *)q)[i] = (uint8_t)bits_of((x[i] - scale.centre) * gain + rounder);
    }
    return scale;
}

/* Write the results of the tile that begins at row `first`, from its (PV_TILE_ROWS, PV_PANEL) sums. */
TUNED void dequantise(const int32_t *sums, const pv_rows *x, int first, pv_results to) {
    floats held[3][PV_PANEL / LANES];
    memcpy(held, to.columns, sizeof held);
    for (int i = first; i < pv_min(first + PV_TILE_ROWS, x->count); i++) {
        const pv_row_scale row = x->scales[i];
        float *y = to.y + i * to.stride;
        UNROLLED for (int j = 0; j < PV_PANEL / LANES; j++, sums += LANES, y += LANES) {
            ints sum;
            memcpy(&sum, sums, sizeof sum);
            floats value = row.centre * held[1][j] + held[2][j];
            value += row.step * held[0][j] * __builtin_convertvector(sum, floats);
            store(y, LANES, to.add ? value + load(y, LANES, 0) : value);
        }
    }
}

/* A layer's weights are too many to stay in the cache, so each tile asks for its share of the next panel's. */
TUNED void prefetch_next(const pv_rows *x, int first, const void *panel, int panel_bytes) {
    const int share = pv_round_up(panel_bytes / pv_ceil_div(x->count, PV_TILE_ROWS), CACHE_LINE);
    const uintptr_t start = (uintptr_t)panel + panel_bytes + first / PV_TILE_ROWS * share;
    for (int at = 0; at < share; at += CACHE_LINE) __builtin_prefetch((const void *)(start + at), 0, 2);
}

/* Define a pv_panel_product, given `tile(rows, depth, panel, sums)`, which finds the sums of PV_TILE_ROWS rows. */
#define PRODUCT(specifiers, name, tile, input_bytes, weight_bytes)                                                     \
    specifiers void name(const pv_rows *x, const void *panel, pv_results to) {                                         \
        for (int first = 0; first < x->count; first += PV_TILE_ROWS) {                                                 \
            int32_t sums[PV_TILE_ROWS * PV_PANEL];                                                                     \
            prefetch_next(x, first, panel, PV_PANEL * x->depth * (weight_bytes));                                      \
            tile((const char *)x->q + first * x->depth * (input_bytes), x->depth, panel, sums);                        \
            dequantise(sums, x, first, to);                                                                            \
        }                                                                                                              \
    }

/* Four rows of a by two registers of b. At an edge, the last row is repeated and the columns are cut short. */
TUNED void multiply_tile(const float *a, int a_stride, const float *b, int b_stride, float *c, int c_stride, int rows,
                         int depth, int columns) {
    floats left[4] = {{0}}, right[4] = {{0}};
    const float *from[4];
    for (int i = 0; i < 4; i++) from[i] = a + pv_min(i, rows - 1) * a_stride;
    for (int k = 0; k < depth; k++) {
        const floats first = load(b + k * b_stride, columns, 0);
        const floats second = columns > LANES ? load(b + k * b_stride + LANES, columns - LANES, 0) : first;
        UNROLLED for (int i = 0; i < 4; i++) left[i] += from[i][k] * first, right[i] += from[i][k] * second;
    }
    UNROLLED for (int i = 0; i < 4; i++) {
        if (i < rows) store(c + i * c_stride, columns, left[i]);
        if (i < rows && columns > LANES) store(c + i * c_stride + LANES, columns - LANES, right[i]);
    }
}

TUNED void multiply(const float *a, int a_stride, const float *b, int b_stride, float *c, int c_stride, int rows,
                    int depth, int columns) {
    int j = 0;
    for (; j + 2 * LANES <= columns; j += 2 * LANES)
        for (int i = 0; i < rows; i += 4)
            multiply_tile(a + i * a_stride, a_stride, b + j, b_stride, c + i * c_stride + j, c_stride, rows - i, depth,
                          2 * LANES);
    for (int i = 0; j < columns && i < rows; i += 4)
        multiply_tile(a + i * a_stride, a_stride, b + j, b_stride, c + i * c_stride + j, c_stride, rows - i, depth,
                      columns - j);
}

TUNED float dot(const float *a, const float *b, int count) {
    floats even = {0}, odd = {0};
    int n = 0;
    for (; n + 2 * LANES <= count; n += 2 * LANES) {
        even += load(a + n, LANES, 0) * load(b + n, LANES, 0);
        odd += load(a + n + LANES, LANES, 0) * load(b + n + LANES, LANES, 0);
    }
    float rest = 0;
    for (; n < count; n++) rest += a[n] * b[n];
    return sum_of(even + odd) + rest;
}

TUNED void depthwise(const float *x, const float *weights, int taps, const float *bias, int width, float *y) {
    EACH_REGISTER(width, {
        floats sum = load(bias + at, left, 0);
        for (int k = 0; k < taps; k++)
            sum += load(weights + k * width + at, left, 0) * load(x + k * width + at, left, 0);
        store(y + at, left, sum);
    });
}

TUNED floats squared(floats v) { return v * v; }

TUNED void layer_norm(const float *x, const float *gain, const float *bias, int width, float *y) {
    floats sums = {0}, squares = {0};
    EACH_REGISTER(width, sums += load(x + at, left, 0));
    const float mean = sum_of(sums) / (float)width;
    EACH_REGISTER(width, squares += squared(load(x + at, left, mean) - mean));
    const float scale = 1 / sqrtf(sum_of(squares) / (float)width + PV_NORM_EPSILON);
    EACH_REGISTER(width,
                  store(y + at, left,
                        (load(x + at, left, 0) - mean) * scale * load(gain + at, left, 0) + load(bias + at, left, 0)));
}

/* max(x, 0) - |x| erfc(|x| / sqrt 2) / 2, with erfc by Abramowitz and Stegun's 26.2.19, within 3e-7. */
TUNED floats gelu_of(floats x) {
    const floats z = (floats)((ints)x & INT32_MAX);
    floats p = 0.0000488906f + z * 0.0000053830f;
    p = 1 + z * (0.0498673470f + z * (0.0211410061f + z * (0.0032776263f + z * (0.0000380036f + z * p))));
    return 0.5f * (x + z - z / squared(squared(squared(squared(p)))));
}

TUNED void gelu(float *x, int count) { EACH_REGISTER(count, store(x + at, left, gelu_of(load(x + at, left, 0)))); }

/* exp x for x <= 0, as 2^n exp r with |r| <= ln 2 / 2. The floor keeps later products from being subnormal, and slow.
 */
TUNED floats exponential(floats x) {
    x = larger(x, splat(-50));
    const floats shifted = x * 1.44269504f + ROUNDER, r = x - (shifted - ROUNDER) * 0.69314718f;
    const floats series = 1 + r * (1 + r * (0.49999f + r * (0.166665f + r * (0.041917f + r * 0.008369f))));
    return (floats)((words)series + ((words)shifted << 23));
}

TUNED float softmax(float *x, int count) {
    floats high = splat(x[0]), sums = {0};
    EACH_REGISTER(count, high = larger(load(x + at, left, x[0]), high));
    const float largest = largest_of(high);
    EACH_REGISTER(count, {
        const floats powers = exponential(load(x + at, left, -INFINITY) - largest);
        sums += powers;
        store(x + at, left, powers);
    });
    const float scale = 1 / sum_of(sums);
    EACH_REGISTER(count, store(x + at, left, load(x + at, left, 0) * scale));
    return largest - logf(scale);
}

typedef float stages __attribute__((vector_size(4 * PV_STAGES), aligned(4), may_alias));

/* Feed the stages their next inputs, and return the filter's output. */
TUNED float close_loop(float sample, const stages *outputs, stages *inputs) {
    const stages x = *outputs;
    float first;
    sample = pv_pade(sample, (const float[]){x[0], x[1], x[2], x[3], x[4], x[5]}, &first);
    *inputs = (stages){first, x[0], x[1], x[2], x[3], x[4], 0, 0};
    return sample;
}

/* Each tap waits for the one before, so two are stepped at once, which halves the chain of waits. */
TUNED void mlsa(float *memory, const float *b, const float *slopes, int rows, float alpha, float *samples, int count) {
    stages *phi = (stages *)memory + 2, first_inputs = phi[-2], first_phi = phi[-1], inputs = phi[0];
    const float square = alpha * alpha;
    for (int n = 0; n < count; n++) {
        first_phi = (1 - square) * first_inputs + alpha * first_phi;
        const stages first_sum = (b[1] + (float)n * slopes[1]) * first_phi;
        const float sample = close_loop(samples[n], &first_sum, &first_inputs);

        stages old = phi[1], latest = (1 - square) * inputs + alpha * old;
        stages level = {0}, ramp = {0}, odd_level = {0}, odd_ramp = {0};
        phi[1] = latest;
        for (int m = 2; m < rows; m += 2) {
            const stages known = old + alpha * phi[m], known_odd = phi[m] + alpha * phi[m + 1] - alpha * known;
            const stages even = known - alpha * latest;
            old = phi[m + 1];
            phi[m] = even;
            phi[m + 1] = latest = known_odd + square * latest;
            level += b[m] * even, ramp += slopes[m] * even;
            odd_level += b[m + 1] * latest, odd_ramp += slopes[m + 1] * latest;
        }
        const stages sum = level + odd_level + (float)n * (ramp + odd_ramp);
        samples[n] = close_loop(sample, &sum, &inputs);
    }
    phi[-2] = first_inputs, phi[-1] = first_phi, phi[0] = inputs;
}

#define LANE_OPERATORS quantise, multiply, dot, depthwise, layer_norm, gelu, softmax, mlsa

#endif
