#include "nets/layers.h"

enum {
    BATCH_ROWS = 216,        /* that share one pass over the weights */
    BATCH_BYTES = 216 << 10, /* of their inputs, which are to stay in the second cache */
    LEVELS_8 = 127
};

struct pv_scratch {
    int16_t quantised[BATCH_BYTES / 2];
    uint16_t survey[BATCH_BYTES / PV_DEPTH_STEP];
    float edge[BATCH_ROWS * PV_PANEL];
    pv_row_scale scales[BATCH_ROWS];
};

pv_runtime pv_runtime_take(pv_memory *memory, const pv_operators *operators) {
    return (pv_runtime){operators, PV_TAKE(memory, 1, struct pv_scratch)};
}

static int read_size(pv_block *block, const char *layer, const char *name, int expected) {
    const int size = pv_block_int(block, pv_name(layer, name).text, 1, PV_MAX_WIDTH);
    block->damaged |= expected && size != expected;
    return size;
}

pv_linear pv_linear_read(pv_block *block, const char *name, int inputs, int outputs) {
    pv_linear layer = {.inputs = read_size(block, name, "inputs", inputs),
                       .outputs = read_size(block, name, "outputs", outputs),
                       .bits = pv_block_int(block, pv_name(name, "bits").text, 8, 16) == 8 ? 8 : 16};
    const int padded = pv_round_up(layer.outputs, PV_PANEL), depth = pv_round_up(layer.inputs, PV_DEPTH_STEP);
    layer.panels =
        pv_block_array(block, pv_name(name, "panels").text, layer.bits == 8 ? PV_I8 : PV_I16, padded * depth);
    layer.columns = pv_block_floats(block, pv_name(name, "columns").text, 3 * padded);
    return layer;
}

/* The last panel may have more columns than the layer, so its results go by way of the scratch. */
static void run_last_panel(struct pv_scratch *scratch, pv_panel_product *product, const pv_rows *x, const void *panel,
                           int columns, pv_results to) {
    product(x, panel, (pv_results){to.columns, scratch->edge, PV_PANEL, false});
    for (int i = 0; i < x->count; i++, to.y += to.stride)
        for (int j = 0; j < columns; j++) to.y[j] = scratch->edge[i * PV_PANEL + j] + (to.add ? to.y[j] : 0);
}

static void linear(const pv_runtime *runtime, const pv_linear *layer, const float *x, int x_stride, int rows, bool add,
                   float *y) {
    const pv_operators *operators = runtime->operators;
    struct pv_scratch *scratch = runtime->scratch;
    const bool narrow = layer->bits == 8;
    const pv_row_type type = narrow ? operators->rows_for_8 : PV_ROWS_I16;
    pv_panel_product *product = narrow ? operators->product_8 : operators->product_16;
    const int depth = pv_round_up(layer->inputs, PV_DEPTH_STEP), row_bytes = type == PV_ROWS_I16 ? 2 * depth : depth;
    const int most = pv_min(BATCH_ROWS, BATCH_BYTES / row_bytes / PV_TILE_ROWS * PV_TILE_ROWS);

    for (int first = 0; first < rows; first += most) {
        const int count = pv_min(most, rows - first);
        for (int i = 0; i < count; i++) {
            pv_row_scale *scale = &scratch->scales[i];
            *scale =
                operators->quantise(x + (size_t)(first + i) * x_stride, layer->inputs, narrow ? LEVELS_8 : PV_LEVELS_16,
                                    type, (char *)scratch->quantised + i * row_bytes);
            if (type == PV_ROWS_U8) scale->centre -= 128 * scale->step;
        }
        /* What earlier calls left in the padding meets only zero weights, and in spare rows is never looked at. */
        pv_rows batch = {scratch->quantised, scratch->scales, count, depth, scratch->survey};
        if (narrow && operators->survey_8) operators->survey_8(&batch);
        for (int j = 0; j < layer->outputs; j += PV_PANEL) {
            const char *panel = (const char *)layer->panels + j * depth * (layer->bits / 8);
            const pv_results to = {layer->columns + 3 * j, y + (size_t)first * layer->outputs + j, layer->outputs, add};
            if (j + PV_PANEL <= layer->outputs) {
                product(&batch, panel, to);
            } else {
                run_last_panel(scratch, product, &batch, panel, layer->outputs - j, to);
            }
        }
    }
}

void pv_linear_run(const pv_runtime *runtime, const pv_linear *layer, const float *x, int x_stride, int rows,
                   float *y) {
    linear(runtime, layer, x, x_stride, rows, false, y);
}

void pv_linear_add(const pv_runtime *runtime, const pv_linear *layer, const float *x, int x_stride, int rows,
                   float *y) {
    linear(runtime, layer, x, x_stride, rows, true, y);
}

pv_norm pv_norm_read(pv_block *block, const char *name, int width) {
    return (pv_norm){width, pv_block_floats(block, pv_name(name, "weight").text, width),
                     pv_block_floats(block, pv_name(name, "bias").text, width)};
}

void pv_norm_run(const pv_runtime *runtime, const pv_norm *norm, const float *x, int rows, float *y) {
    for (int i = 0; i < rows; i++, x += norm->width, y += norm->width)
        runtime->operators->layer_norm(x, norm->gain, norm->bias, norm->width, y);
}
