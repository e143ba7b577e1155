#include "nets/layers.h"

enum {
    BATCH_ROWS = 208,       /* that share one pass over the weights */
    BATCH_BYTES = 208 << 10 /* of their inputs, which are to stay in the second cache */
};

struct pv_scratch {
    int16_t quantised[BATCH_BYTES / 2];
    uint16_t survey[BATCH_BYTES / PV_DEPTH_STEP];
    float row[PV_MAX_WIDTH], edge[BATCH_ROWS * PV_PANEL];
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
    layer.levels = layer.bits == 8 ? PV_LEVELS_8 : PV_LEVELS_16;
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

static pv_row_scale quantise_row(const pv_runtime *runtime, const pv_linear *layer, pv_inputs inputs, int i,
                                 pv_row_type type, void *q) {
    const pv_operators *operators = runtime->operators;
    const float *row = inputs.x + (size_t)i * inputs.stride;
    float *changed = runtime->scratch->row;
    if (inputs.step == PV_BY_SOFTMAX) return operators->quantise_softmax(row, layer->inputs, q);
    if (inputs.step == PV_BY_NORM) pv_norm_run(runtime, inputs.norm, row, 1, changed);
    if (inputs.step == PV_BY_GELU)
        (layer->bits == 8 ? operators->rough_gelu : operators->gelu)(row, layer->inputs, changed);
    pv_row_scale scale =
        operators->quantise(inputs.step == PV_AS_GIVEN ? row : changed, layer->inputs, layer->levels, type, q);
    if (type == PV_ROWS_U8) scale.centre -= 128 * scale.step;
    return scale;
}

static void run_panels(const pv_runtime *runtime, const pv_linear *layer, const pv_rows *batch, bool add, float *y) {
    pv_panel_product *product = layer->bits == 8 ? runtime->operators->product_8 : runtime->operators->product_16;
    for (int j = 0; j < layer->outputs; j += PV_PANEL) {
        const char *panel = (const char *)layer->panels + j * batch->depth * (layer->bits / 8);
        const pv_results to = {layer->columns + 3 * j, y + j, layer->outputs, add};
        if (j + PV_PANEL <= layer->outputs) {
            product(batch, panel, to);
        } else {
            run_last_panel(runtime->scratch, product, batch, panel, layer->outputs - j, to);
        }
    }
}

void pv_linears_run(const pv_runtime *runtime, const pv_linear *layers, int count, pv_inputs inputs, bool add,
                    float *const *ys) {
    const pv_operators *operators = runtime->operators;
    struct pv_scratch *scratch = runtime->scratch;
    const bool narrow = layers->bits == 8;
    const pv_row_type type = narrow ? operators->rows_for_8 : PV_ROWS_I16;
    const int depth = pv_round_up(layers->inputs, PV_DEPTH_STEP), row_bytes = type == PV_ROWS_I16 ? 2 * depth : depth;
    const int most = pv_min(BATCH_ROWS, BATCH_BYTES / row_bytes / PV_TILE_ROWS * PV_TILE_ROWS);

    for (int first = 0; first < inputs.rows; first += most) {
        /* What earlier calls left in the padding meets only zero weights, and in spare rows is never looked at. */
        pv_rows batch = {scratch->quantised, scratch->scales, pv_min(most, inputs.rows - first), depth,
                         scratch->survey};
        for (int i = 0; i < batch.count; i++)
            batch.scales[i] =
                quantise_row(runtime, layers, inputs, first + i, type, (char *)scratch->quantised + i * row_bytes);
        if (narrow && operators->survey_8) operators->survey_8(&batch);
        for (int n = 0; n < count; n++)
            run_panels(runtime, &layers[n], &batch, add, ys[n] + (size_t)first * layers[n].outputs);
    }
}

void pv_linear_run(const pv_runtime *runtime, const pv_linear *layer, const float *x, int x_stride, int rows,
                   float *y) {
    pv_linears_run(runtime, layer, 1, (pv_inputs){x, x_stride, rows, PV_AS_GIVEN, NULL}, false, &y);
}

void pv_linear_add(const pv_runtime *runtime, const pv_linear *layer, const float *x, int x_stride, int rows,
                   float *y) {
    pv_linears_run(runtime, layer, 1, (pv_inputs){x, x_stride, rows, PV_AS_GIVEN, NULL}, true, &y);
}

pv_norm pv_norm_read(pv_block *block, const char *name, int width) {
    return (pv_norm){width, pv_block_floats(block, pv_name(name, "weight").text, width),
                     pv_block_floats(block, pv_name(name, "bias").text, width)};
}

void pv_norm_run(const pv_runtime *runtime, const pv_norm *norm, const float *x, int rows, float *y) {
    for (int i = 0; i < rows; i++, x += norm->width, y += norm->width)
        runtime->operators->layer_norm(x, norm->gain, norm->bias, norm->width, y);
}
