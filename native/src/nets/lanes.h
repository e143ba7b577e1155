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

enum { CACHE_LINE = 64, CHAINS = 4 };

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
 * in the main loop, so that it has no tests. A total is kept in CHAINS parts, so that no step waits for the one before,
 * and `chain` says whose turn it is. */
#define EACH_REGISTER(count, ...)                                                                                      \
    do {                                                                                                               \
        int at = 0;                                                                                                    \
        for (const int left = LANES; at + CHAINS * LANES <= (count);)                                                  \
            UNROLLED for (int chain = 0; chain < CHAINS; chain++, at += LANES) __VA_ARGS__;                            \
        for (const int chain = 0; (void)chain, at < (count); at += LANES) {                                            \
            const int left = (count) - at;                                                                             \
            __VA_ARGS__;                                                                                               \
        }                                                                                                              \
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

TUNED float sum_of_chains(const floats *v) { return sum_of((v[0] + v[1]) + (v[2] + v[3])); }
TUNED float largest_of_chains(const floats *v) { return largest_of(larger(larger(v[0], v[1]), larger(v[2], v[3]))); }
TUNED float least_of_chains(const floats *v) { return -largest_of(-smaller(smaller(v[0], v[1]), smaller(v[2], v[3]))); }

TUNED uint32_t bits_of(float x) {
    uint32_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

TUNED pv_row_scale quantise(const float *restrict x, int count, int levels, pv_row_type type, void *restrict q) {
    const floats first = splat(x[0]);
    floats low[CHAINS] = {first, first, first, first}, high[CHAINS] = {first, first, first, first};
    EACH_REGISTER(count, {
        const floats v = load(x + at, left, x[0]);
        low[chain] = smaller(v, low[chain]), high[chain] = larger(v, high[chain]);
    });
    const pv_row_scale scale = pv_scale_between(least_of_chains(low), largest_of_chains(high), levels);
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
    const pv_row_scale *scales = x->scales + first;
    const int rows = x->count - first;
    floats held[3][PV_PANEL / LANES];
    UNROLLED for (int k = 0; k < 3; k++) UNROLLED for (int j = 0; j < PV_PANEL / LANES; j++) held[k][j] =
        load(to.columns + k * PV_PANEL + j * LANES, LANES, 0);
    UNROLLED for (int i = 0; i < PV_TILE_ROWS; i++) {
        if (i == rows) return;
        const pv_row_scale row = scales[i];
        float *y = to.y + (first + i) * to.stride;
        UNROLLED for (int j = 0; j < PV_PANEL / LANES; j++, sums += LANES, y += LANES) {
            ints sum;
            memcpy(&sum, sums, sizeof sum);
            floats value = row.centre * held[1][j] + held[2][j];
            value += row.step * held[0][j] * __builtin_convertvector(sum, floats);
            store(y, LANES, to.add ? value + load(y, LANES, 0) : value);
        }
    }
}

/* A layer's weights are too many to stay in the cache, so each tile asks for its share of the next panel's. It also
 * asks for the places of its own results. */
TUNED void prefetch_next(const pv_rows *x, int first, const void *panel, int panel_bytes, pv_results to) {
    UNROLLED for (int i = 0; i < PV_TILE_ROWS; i++)
        __builtin_prefetch((const void *)((uintptr_t)to.y + (first + i) * to.stride * sizeof *to.y));
    const int share = pv_round_up(panel_bytes / pv_ceil_div(x->count, PV_TILE_ROWS), CACHE_LINE);
    const uintptr_t start = (uintptr_t)panel + panel_bytes + first / PV_TILE_ROWS * share;
    for (int at = 0; at < share; at += CACHE_LINE) __builtin_prefetch((const void *)(start + at), 0, 2);
}

/* Define a pv_panel_product, given `tile(rows, depth, panel, sums)`, which finds the sums of PV_TILE_ROWS rows. */
#define PRODUCT(specifiers, name, tile, input_bytes, weight_bytes)                                                     \
    specifiers void name(const pv_rows *x, const void *panel, pv_results to) {                                         \
        for (int first = 0; first < x->count; first += PV_TILE_ROWS) {                                                 \
            int32_t sums[PV_TILE_ROWS * PV_PANEL];                                                                     \
            prefetch_next(x, first, panel, PV_PANEL * x->depth * (weight_bytes), to);                                  \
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
    floats sums[CHAINS] = {{0}}, squares[CHAINS] = {{0}};
    EACH_REGISTER(width, sums[chain] += load(x + at, left, 0));
    const float mean = sum_of_chains(sums) / (float)width;
    EACH_REGISTER(width, squares[chain] += squared(load(x + at, left, mean) - mean));
    const float scale = 1 / sqrtf(sum_of_chains(squares) / (float)width + PV_NORM_EPSILON);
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

TUNED void gelu(const float *x, int count, float *y) {
    EACH_REGISTER(count, store(y + at, left, gelu_of(load(x + at, left, 0))));
}

/* The same within 6e-4, with the fourth root of erfc / 2 fitted by a cubic up to |x| = 4. */
TUNED floats rough_gelu_of(floats x) {
    const floats z = smaller((floats)((ints)x & INT32_MAX), splat(4));
    const floats root = 0.8423661f + z * (-0.1708711f + z * (-0.0528813f + z * 0.0124047f));
    return larger(x, splat(0)) - z * squared(squared(root));
}

TUNED void rough_gelu(const float *x, int count, float *y) {
    EACH_REGISTER(count, store(y + at, left, rough_gelu_of(load(x + at, left, 0))));
}

/* exp x for x <= 0, as 2^n exp r with |r| <= ln 2 / 2. The floor avoids subnormal products, which are slow. */
TUNED floats exponential(floats x) {
    x = larger(x, splat(-50));
    const floats shifted = x * 1.44269504f + ROUNDER, r = x - (shifted - ROUNDER) * 0.69314718f;
    const floats series = 1 + r * (1 + r * (0.49999f + r * (0.166665f + r * (0.041917f + r * 0.008369f))));
    return (floats)((words)series + ((words)shifted << 23));
}

TUNED float largest_in(const float *x, int count) {
    const floats first = splat(x[0]);
    floats high[CHAINS] = {first, first, first, first};
    EACH_REGISTER(count, high[chain] = larger(load(x + at, left, x[0]), high[chain]));
    return largest_of_chains(high);
}

TUNED float softmax(float *x, int count) {
    const float largest = largest_in(x, count);
    floats sums = {0};
    EACH_REGISTER(count, {
        const floats powers = exponential(load(x + at, left, -INFINITY) - largest);
        sums += powers;
        store(x + at, left, powers);
    });
    const float scale = 1 / sum_of(sums);
    EACH_REGISTER(count, store(x + at, left, load(x + at, left, 0) * scale));
    return largest - logf(scale);
}

TUNED void store_low_halves(int16_t *q, int count, words v) {
    typedef uint16_t halves __attribute__((vector_size(2 * LANES)));
    const halves low = __builtin_convertvector(v, halves);
    memcpy(q, &low, pv_min(count, LANES) * sizeof *q);
}

TUNED pv_row_scale quantise_softmax(const float *restrict x, int count, int16_t *restrict q) {
    const float largest = largest_in(x, count);
    floats sums = {0};
    EACH_REGISTER(count, {
        const floats powers = exponential(load(x + at, left, -INFINITY) - largest);
        sums += powers;
        store_low_halves(q + at, left, (words)(powers * (2 * PV_LEVELS_16) + (ROUNDER - PV_LEVELS_16)));
    });
    return pv_scale_of_shares(1 / sum_of(sums));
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

#define LANE_OPERATORS quantise, multiply, dot, depthwise, layer_norm, gelu, rough_gelu, softmax, quantise_softmax, mlsa

#endif
