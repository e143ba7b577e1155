#include "nets/convnext.h"

enum { BATCH = 96 }; /* rows that go through a block together, so that its hidden layer stays in the cache */

void pv_convnext_read(pv_convnext *stack, pv_block *block, pv_memory *memory, const char *net, int width, int extra,
                      int ahead) {
    const pv_block_name blocks = pv_name(net, "blocks");
    *stack = (pv_convnext){pv_block_int(block, blocks.text, 1, PV_MAX_BLOCKS), width, extra, ahead,
                           .norm = pv_norm_read(block, pv_name(net, "norm").text, width)};
    int hidden = 0;
    for (int i = 0; i < stack->count; i++) {
        const pv_block_name name = pv_numbered(blocks.text, i);
        struct pv_convnext_block *each = &stack->blocks[i];
        each->taps = pv_block_floats(block, pv_name(name.text, "mix.weight").text, PV_TAPS * width);
        each->bias = pv_block_floats(block, pv_name(name.text, "mix.bias").text, width);
        each->norm = pv_norm_read(block, pv_name(name.text, "norm").text, width);
        each->up = pv_linear_read(block, pv_name(name.text, "up").text, width + extra, hidden);
        hidden = each->up.outputs;
        each->down = pv_linear_read(block, pv_name(name.text, "down").text, hidden, width);
    }
    stack->normal = PV_TAKE(memory, (BATCH + PV_TAPS) * (width + extra), float);
    stack->hidden = PV_TAKE(memory, BATCH * hidden, float);
}

/* The input to `up` for frame t. Frames beyond either end are zeros. */
static void mix(const pv_runtime *runtime, const pv_convnext *stack, const struct pv_convnext_block *block,
                const float *x, int rows, int t, float *y) {
    const int width = stack->width, start = t + stack->ahead + 1 - PV_TAPS;
    const int first = pv_max(start, 0), end = pv_min(start + PV_TAPS, rows);
    runtime->operators->depthwise(x + first * width, block->taps + (first - start) * width, end - first, block->bias,
                                  width, y);
    pv_norm_run(runtime, &block->norm, y, 1, y);
}

static void run_block(const pv_runtime *runtime, const pv_convnext *stack, const struct pv_convnext_block *block,
                      float *x, int rows, const float *extra, int extra_stride) {
    const int inputs = block->up.inputs, hidden = block->up.outputs;
    for (int first = 0, mixed = 0; first < rows; first += BATCH) {
        const int count = pv_min(BATCH, rows - first);
        /* The next batch's first frames are mixed now, while the rows that they look back on are unchanged. */
        for (; mixed < pv_min(first + count + PV_TAPS, rows); mixed++) {
            float *row = stack->normal + (mixed - first) * inputs;
            mix(runtime, stack, block, x, rows, mixed, row);
            if (stack->extra) memcpy(row + stack->width, extra + mixed * extra_stride, stack->extra * sizeof *row);
        }
        pv_linear_run(runtime, &block->up, stack->normal, inputs, count, stack->hidden);
        const pv_inputs activations = {stack->hidden, hidden, count, PV_BY_GELU, NULL};
        pv_linears_run(runtime, &block->down, 1, activations, true, (float *[]){x + first * stack->width});
        memcpy(stack->normal, stack->normal + BATCH * inputs, PV_TAPS * inputs * sizeof *x);
    }
}

void pv_convnext_run(const pv_runtime *runtime, const pv_convnext *stack, float *x, int rows, const float *extra,
                     int extra_stride) {
    for (int i = 0; i < stack->count; i++) run_block(runtime, stack, &stack->blocks[i], x, rows, extra, extra_stride);
    pv_norm_run(runtime, &stack->norm, x, rows, x);
}
