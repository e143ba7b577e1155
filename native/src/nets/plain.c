/* The operators in plain C: the reference for the tuned ones, and what runs where there are none. */
#include "nets/operators.h"

#include "dsp/pade.h"
#include "dsp/vectors.h"

#include <math.h>

static void dequantise(const int32_t *sums, pv_row_scale row, int i, pv_results to) {
    const float *totals = to.columns + PV_PANEL, *biases = totals + PV_PANEL;
    float *y = to.y + i * to.stride;
    for (int j = 0; j < PV_PANEL; j++)
        y[j] = (to.add ? y[j] : 0) + row.step * to.columns[j] * (float)sums[j] + row.centre * totals[j] + biases[j];
}

static void product_8(const pv_rows *x, const void *panel, pv_results to) {
    for (int i = 0; i < x->count; i++) {
        const int8_t *row = (const int8_t *)x->q + i * x->depth, *w = panel;
        int32_t sums[PV_PANEL] = {0};
        for (int k = 0; k < x->depth; k += 4)
            for (int j = 0; j < PV_PANEL; j++, w += 4)
                sums[j] += row[k] * w[0] + row[k + 1] * w[1] + row[k + 2] * w[2] + row[k + 3] * w[3];
        dequantise(sums, x->scales[i], i, to);
    }
}

/* The sums are unsigned so that a forged block, whose weights are too large, cannot make them overflow. */
static void product_16(const pv_rows *x, const void *panel, pv_results to) {
    for (int i = 0; i < x->count; i++) {
        const int16_t *row = (const int16_t *)x->q + i * x->depth, *w = panel;
        uint32_t sums[PV_PANEL] = {0};
        for (int k = 0; k < x->depth; k += 2)
            for (int j = 0; j < PV_PANEL; j++, w += 2) sums[j] += (uint32_t)(row[k] * w[0] + row[k + 1] * w[1]);
        dequantise((const int32_t *)sums, x->scales[i], i, to);
    }
}

static pv_row_scale quantise(const float *x, int count, int levels, pv_row_type type, void *q) {
    float low = x[0], high = x[0];
    for (int i = 1; i < count; i++) low = x[i] < low ? x[i] : low, high = x[i] > high ? x[i] : high;
    const pv_row_scale scale = pv_scale_between(low, high, levels);
    const float gain = 1 / scale.step, most = (float)levels;
    for (int i = 0; i < count; i++) {
        const int value = (int)rintf(pv_clipf((x[i] - scale.centre) * gain, -most, most));
        if (type == PV_ROWS_I16) {
            ((int16_t *)q)[i] = (int16_t)value;
        } else {
            ((int8_t *)q)[i] = (int8_t)value;
        }
    }
    return scale;
}

static void multiply(const float *a, int a_stride, const float *b, int b_stride, float *c, int c_stride, int rows,
                     int depth, int columns) {
    for (int i = 0; i < rows; i++) {
        float *row = memset(c + i * c_stride, 0, columns * sizeof *c);
        for (int k = 0; k < depth; k++)
            for (int j = 0; j < columns; j++) row[j] += a[i * a_stride + k] * b[k * b_stride + j];
    }
}

static void depthwise(const float *x, const float *weights, int taps, const float *bias, int width, float *y) {
    memcpy(y, bias, width * sizeof *y);
    for (int k = 0; k < taps; k++)
        for (int j = 0; j < width; j++) y[j] += weights[k * width + j] * x[k * width + j];
}

static void layer_norm(const float *x, const float *gain, const float *bias, int width, float *y) {
    float mean = 0, squares = 0;
    for (int j = 0; j < width; j++) mean += x[j];
    mean /= (float)width;
    for (int j = 0; j < width; j++) squares += (x[j] - mean) * (x[j] - mean);
    const float scale = 1 / sqrtf(squares / (float)width + PV_NORM_EPSILON);
    for (int j = 0; j < width; j++) y[j] = (x[j] - mean) * scale * gain[j] + bias[j];
}

static void gelu(const float *x, int count, float *y) {
    for (int i = 0; i < count; i++) y[i] = 0.5f * x[i] * erfcf(-0.70710678f * x[i]);
}

static float softmax(float *x, int count) {
    float largest = x[0], total = 0;
    for (int i = 1; i < count; i++) largest = x[i] > largest ? x[i] : largest;
    for (int i = 0; i < count; i++) total += x[i] = expf(x[i] - largest);
    for (int i = 0; i < count; i++) x[i] /= total;
    return largest + logf(total); /* cppcheck-suppress invalidFunctionArg ; the largest term is 1 */
}

static pv_row_scale quantise_softmax(const float *x, int count, int16_t *q) {
    const float largest = pv_largest(x, count);
    float total = 0;
    for (int i = 0; i < count; i++) {
        const float power = expf(x[i] - largest);
        total += power;
        q[i] = (int16_t)rintf(pv_clipf(2 * power - 1, -1, 1) * PV_LEVELS_16);
    }
    return pv_scale_of_shares(1 / total);
}

/* Step the terms of F from `first` to `rows`: Phi_m(n) = Phi_m-1(n - 1) + alpha Phi_m(n - 1) - alpha Phi_m-1(n). */
static float exponential(float (*phi)[PV_STAGES], const float *b, const float *slopes, int first, int rows, float alpha,
                         int n, float sample) {
    float old[PV_STAGES], powers[PV_STAGES] = {0};
    for (int m = 1; m < rows; m++)
        for (int k = 0; k < PV_STAGES; k++) {
            const float next = m == 1 ? (1 - alpha * alpha) * phi[0][k] + alpha * phi[1][k]
                                      : old[k] + alpha * (phi[m][k] - phi[m - 1][k]);
            old[k] = phi[m][k];
            phi[m][k] = next;
            if (m >= first) powers[k] += (b[m] + (float)n * slopes[m]) * next;
        }
    for (int k = 1; k < PV_PADE_ORDER; k++) phi[0][k] = powers[k - 1];
    return pv_pade(sample, powers, phi[0]);
}

static void mlsa(float *memory, const float *b, const float *slopes, int rows, float alpha, float *samples, int count) {
    float (*phi)[PV_STAGES] = (float (*)[PV_STAGES])memory;
    for (int n = 0; n < count; n++)
        samples[n] =
            exponential(phi + 2, b, slopes, 2, rows, alpha, n, exponential(phi, b, slopes, 1, 2, alpha, n, samples[n]));
}

static const pv_operators PLAIN = {
    "plain",   PV_ROWS_I8, NULL, product_8, product_16, quantise,         multiply, pv_dot,
    depthwise, layer_norm, gelu, gelu,      softmax,    quantise_softmax, mlsa,
};

const pv_operators *pv_operators_at(int number) {
#if defined(PV_X86) || defined(PV_NEON) || defined(PV_WASM)
    return number ? pv_tuned_operators(number - 1) : &PLAIN;
#else
    return number ? NULL : &PLAIN;
#endif
}

const pv_operators *pv_fastest_operators(void) {
    int number = 0;
    while (pv_operators_at(number + 1)) number++;
    return pv_operators_at(number);
}
