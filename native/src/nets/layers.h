/* The layers of which the nets are made. Activations are rows of floats, one for each frame.
 *
 * Weights are integers: of 7 bits where the model has them so, and else of about 13, which keeps the decoder within
 * the vectors' tolerance. Each row of inputs is quantised by itself, so its precision is its own.
 */
#ifndef PV_NETS_LAYERS_H
#define PV_NETS_LAYERS_H

#include "memory.h"
#include "model/block.h"
#include "nets/operators.h"

/* What a state needs to run layers. */
typedef struct {
    const pv_operators *operators;
    struct pv_scratch *scratch;
} pv_runtime;

pv_runtime pv_runtime_take(pv_memory *memory, const pv_operators *operators);

typedef struct {
    int inputs, outputs, bits;
    int levels; /* to which its inputs are quantised */
    const void *panels;
    const float *columns;
} pv_linear;

/* Read a layer, which must have these sizes. Where one is 0, it is the block's. */
pv_linear pv_linear_read(pv_block *block, const char *name, int inputs, int outputs);

/* y = x W + b, or y += that. Rows of x begin `x_stride` floats apart, and may overlap, as those of a convolution do. */
void pv_linear_run(const pv_runtime *runtime, const pv_linear *layer, const float *x, int x_stride, int rows, float *y);
void pv_linear_add(const pv_runtime *runtime, const pv_linear *layer, const float *x, int x_stride, int rows, float *y);

typedef struct {
    int width;
    const float *gain, *bias;
} pv_norm;

pv_norm pv_norm_read(pv_block *block, const char *name, int width);

/* Layer normalisation. y may be x. */
void pv_norm_run(const pv_runtime *runtime, const pv_norm *norm, const float *x, int rows, float *y);

/* Rows, and what is done to each on its way into a layer. That spares a pass over memory, and leaves x as it was. */
typedef struct {
    const float *x;
    int stride, rows;
    enum { PV_AS_GIVEN, PV_BY_NORM, PV_BY_GELU, PV_BY_SOFTMAX /* for 16-bit weights */ } step;
    const pv_norm *norm;
} pv_inputs;

/* Run `count` layers that take the same inputs in the same bits. Each sets its own y, or adds to it. */
void pv_linears_run(const pv_runtime *runtime, const pv_linear *layers, int count, pv_inputs inputs, bool add,
                    float *const *ys);

#endif
