/* The inner loops of the nets and of the synthesis filter. plain.c says what each does. The tuned sets do the same,
 * within rounding. */
#ifndef PV_NETS_OPERATORS_H
#define PV_NETS_OPERATORS_H

#include "common.h"

#define PV_NORM_EPSILON 1e-5f

enum {
    PV_MAX_WIDTH = 8192, /* of any layer's input or output */
    PV_PANEL = 16,       /* outputs whose weights are stored together */
    PV_TILE_ROWS = 4,    /* rows that share each load of them */
    PV_DEPTH_STEP = 16,  /* a layer's inputs are padded with zero weights to a multiple of this */
    PV_TAPS = 7,         /* of the depthwise convolution */
    PV_LEVELS_8 = 127,
    PV_LEVELS_16 = 4095 /* of the inputs to 16-bit weights, which must be so small that no sum overflows */
};

/* How a row of floats is held as integers q from -levels to levels: x = centre + step * q. */
typedef struct {
    float centre, step;
} pv_row_scale;

/* Zero is made one of the levels, at a cost of half a step. Most outputs of a GELU are near it, and their errors would
 * otherwise be the same, and add up. The margin is for rounding, and keeps the step above 0. */
static inline pv_row_scale pv_scale_between(float low, float high, int levels) {
    const float centre = (low + high) / 2, margin = (centre < 0 ? -centre : centre) * 1e-6f + 1e-20f;
    const float step = ((high - low) / 2 + margin) / ((float)levels - 0.51f);
    return (pv_row_scale){low <= 0 && high >= 0 ? step * rintf(centre / step) : centre, step};
}

/* For shares from 0 to `largest`. */
static inline pv_row_scale pv_scale_of_shares(float largest) {
    return (pv_row_scale){largest / 2, largest / (2 * PV_LEVELS_16)};
}

typedef enum { PV_ROWS_I8, PV_ROWS_U8 /* q + 128 */, PV_ROWS_I16 } pv_row_type;

/* Rows of integers that go through a layer together. There is room for a whole number of tiles. */
typedef struct {
    const void *q;
    pv_row_scale *scales;
    int count, depth;
    uint16_t *survey; /* for `survey_8`, with one item for each PV_DEPTH_STEP of each row */
} pv_rows;

/* Where a panel's results go: y (+)= step * scale * sum + centre * total + bias, for PV_PANEL columns of each row. */
typedef struct {
    const float *columns; /* their scales, then their totals, then their biases */
    float *y;
    int stride;
    bool add;
} pv_results;

/* Multiply rows by a panel of weights, which is laid out as (depth / 4 bytes, output, 4 bytes). */
typedef void pv_panel_product(const pv_rows *x, const void *panel, pv_results to);

typedef struct pv_operators {
    const char *name;
    pv_row_type rows_for_8;       /* what `product_8` takes. `product_16` takes PV_ROWS_I16. */
    void (*survey_8)(pv_rows *x); /* what `product_8` needs done once for all the panels, or NULL */
    pv_panel_product *product_8, *product_16;

    pv_row_scale (*quantise)(const float *x, int count, int levels, pv_row_type type, void *q);

    /* c = a b, where a is (rows, depth) and b is (depth, columns). A stride is the floats from one row to the next. */
    void (*multiply)(const float *a, int a_stride, const float *b, int b_stride, float *c, int c_stride, int rows,
                     int depth, int columns);

    float (*dot)(const float *a, const float *b, int count);

    /* y = bias + the sum of `taps` rows of weights times as many rows of x, column by column. */
    void (*depthwise)(const float *x, const float *weights, int taps, const float *bias, int width, float *y);

    void (*layer_norm)(const float *x, const float *gain, const float *bias, int width, float *y);

    /* y may be x. The second is close enough for what is then quantised to 8 bits. */
    void (*gelu)(const float *x, int count, float *y);
    void (*rough_gelu)(const float *x, int count, float *y);

    /* Return the logarithm of the sum of exp x, by which it divided. */
    float (*softmax)(float *x, int count);

    /* The softmax of x, as `quantise` would give it in PV_LEVELS_16 if the least share were 0. */
    pv_row_scale (*quantise_softmax)(const float *x, int count, int16_t *q);

    /* Run the MLSA filter in place, without its gain. At sample n, coefficient m is b[m] + n * slopes[m], for an even
     * number of `rows`. `memory` is (2 + rows, PV_STAGES): for F1 and then for F2, the inputs of the stages, and then
     * their outputs of each Phi_m. */
    void (*mlsa)(float *memory, const float *b, const float *slopes, int rows, float alpha, float *samples, int count);
} pv_operators;

/* The sets that this processor can run, from the plain one, number 0, to the fastest. Past those, NULL. */
const pv_operators *pv_operators_at(int number);
const pv_operators *pv_fastest_operators(void);

/* The same for the tuned sets alone. It is defined by the one of x86.c, neon.c and wasm.c that suits the target. */
const pv_operators *pv_tuned_operators(int number);

#if defined(__GNUC__) && defined(__x86_64__)
#define PV_X86
#elif defined(__GNUC__) && defined(__ARM_NEON)
#define PV_NEON
#elif defined(__wasm_simd128__)
#define PV_WASM
#endif

#endif
