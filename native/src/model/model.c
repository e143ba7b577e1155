#include "model/model.h"

#include "nets/operators.h"
#include "packet/header.h"
#include "quantize/pitch.h"
#include "quantize/scalar.h"

#include <stdlib.h>

enum { MAX_SYMBOLS = 1 << 15, MAX_TICKS = PV_MAX_SPAN_TICKS };

static void read_analysis(pv_model *model, pv_block *block) {
    model->sample_rate = 1000 * pv_block_int(block, "sample_rate_khz", 8, 16);
    model->frames_per_tick = pv_block_int(block, "frames_per_tick", 1, 2);
    model->coefficients = pv_block_int(block, "coefficients", 4, PV_MAX_COEFFICIENTS);
    model->delta_frames = pv_block_int(block, "delta_frames", 1, 4);
    model->alpha = pv_block_float(block, "alpha", 0, 0.7f);
    model->postfilter = pv_block_float(block, "postfilter", 0, 1);
    model->pause_damping_db = pv_block_float(block, "pause_damping_db", 0, 60);
}

static pv_quality read_quality(pv_block *block, const char *scope) {
    pv_quality quality = {
        .duration_count = pv_clip(pv_block_count(block, pv_name(scope, "durations").text), 2, PV_MAX_DURATIONS),
        .shapes = pv_block_int(block, pv_name(scope, "shapes").text, 0, 1),
        .pitch_step = pv_block_int(block, pv_name(scope, "pitch_step").text, 1, PV_PITCH_VALUES),
        .pitch_spacing = pv_block_int(block, pv_name(scope, "pitch_spacing").text, 1, MAX_TICKS),
        .segment_ticks = pv_block_int(block, pv_name(scope, "segment_ticks").text, 0, MAX_TICKS),
        .stages = pv_block_int(block, pv_name(scope, "stages").text, 0, PV_MAX_STAGES),
    };
    quality.durations = pv_block_indices(block, pv_name(scope, "durations").text, quality.duration_count, MAX_TICKS);
    if (block->damaged) return quality;
    for (int i = 0; i < quality.duration_count; i++)
        block->damaged |= quality.durations[i] <= (i ? quality.durations[i - 1] : 0);
    const int shortest = quality.segment_ticks ? quality.segment_ticks : pv_max(1, quality.durations[0]);
    block->damaged |= pv_ceil_div(MAX_TICKS, shortest) * quality.stages > PV_MAX_TRANSFER;
    return quality;
}

static void read_ladders(pv_model *model, pv_block *block) {
    model->quality_count = pv_block_int(block, "qualities", 1, PV_MAX_QUALITIES);
    for (int q = 0; q < model->quality_count; q++) {
        model->qualities[q] = read_quality(block, pv_numbered("quality", q).text);
        model->stages = pv_max(model->stages, model->qualities[q].stages);
    }
    model->voice_qualities = pv_clip(pv_block_count(block, "voice_sizes"), 1, PV_MAX_QUALITIES);
    model->voice_sizes = pv_block_indices(block, "voice_sizes", model->voice_qualities, PV_MAX_VOICE + 1);
    for (int v = 0; !block->damaged && v < model->voice_qualities; v++)
        model->voice_size = pv_max(model->voice_size, model->voice_sizes[v]);
}

static void read_ngram(pv_model *model, pv_block *block) {
    const int rows = pv_block_count(block, "successors") / model->phones;
    model->ngram_states = pv_clip(pv_block_count(block, "successor_rows"), 1, 1 << 16);
    model->successor_rows = pv_block_indices(block, "successor_rows", model->ngram_states, rows);
    model->successors = pv_block_indices(block, "successors", (int64_t)rows * model->phones, model->ngram_states);
    model->languages = pv_clip(pv_block_count(block, "starts"), 1, model->kind == PV_WORLD ? PV_MAX_LANGUAGES : 1);
    model->starts = pv_block_indices(block, "starts", model->languages, model->ngram_states);
    model->tonal = pv_block_indices(block, "tonal", model->languages, 2);
}

/* A row has at least `fewest` symbols and at most `most`. */
static pv_table read_table(pv_block *block, const char *name, int rows, int fewest, int most) {
    pv_table table = {.symbols = pv_clip(pv_block_count(block, name) / pv_max(rows, 1), fewest, most)};
    table.frequencies = pv_block_array(block, name, PV_U16, (int64_t)rows * table.symbols);
    for (int row = 0; !block->damaged && row < rows; row++) {
        const uint16_t *frequencies = pv_table_row(table, row);
        int total = 0, zeros = 0;
        for (int s = 0; s < table.symbols; s++) total += frequencies[s], zeros += !frequencies[s];
        block->damaged = zeros || total != PV_TABLE_TOTAL;
    }
    return table;
}

static void read_tables(pv_model *model, pv_block *block) {
    const int phones = model->phones, qualities = model->quality_count;
    int pitch_rows = qualities, durations = 0, jumps = 0;
    for (int i = 0; i < model->languages; i++)
        if (model->tonal[i]) pitch_rows = 2 * qualities;
    for (int q = 0; q < qualities; q++) {
        durations = pv_max(durations, model->qualities[q].duration_count + 1);
        jumps = pv_max(jumps, 2 * pv_pitch_levels(model->qualities[q].pitch_step) + 1);
    }
    const int voice_rows = model->voice_qualities * model->voice_size;
    model->activities = pv_block_int(block, "activities", 1, 256);
    const int transfer_rows = qualities * model->stages * model->activities;
    const bool scalar = model->kind != PV_CLASSIC;

    model->phone_table = read_table(block, "phone_table", model->ngram_states, phones, phones);
    model->duration_table = read_table(block, "duration_table", qualities * phones, durations, durations);
    model->shape_table = read_table(block, "shape_table", phones, 2, MAX_SYMBOLS);
    model->place_table = read_table(block, "place_table", pitch_rows * phones, 2, 2);
    model->jump_table = read_table(block, "jump_table", pitch_rows, jumps, jumps);
    model->voice_table = read_table(block, "voice_table", voice_rows, PV_SCALAR_SYMBOLS, PV_SCALAR_SYMBOLS);
    model->transfer_table = read_table(block, "transfer_table", transfer_rows, scalar ? PV_SCALAR_SYMBOLS : 2,
                                       scalar ? PV_SCALAR_SYMBOLS : MAX_SYMBOLS);
}

int pv_model_add_encoder(pv_model *model, const void *bytes, size_t size) {
    if ((uintptr_t)bytes % 8) return PV_INVALID_OPTION;
    pv_block block = {model->block.decoder, pv_block_part_open(bytes, size), false};
    const uint8_t *fingerprint = pv_block_array(&block, "encodes_for", PV_U8, PV_FINGERPRINT_BYTES);
    if (block.damaged || block.encoder.size != size ||
        memcmp(fingerprint, model->fingerprint, PV_FINGERPRINT_BYTES) != 0)
        return PV_INVALID_MODEL;
    model->block = block;
    return PV_OK;
}

size_t pv_model_size(void) { return sizeof(pv_model); }

int pv_model_init(pv_model *result, const void *bytes, size_t size) {
    if ((uintptr_t)bytes % 8) return PV_INVALID_OPTION;
    pv_model model = {.block.decoder = pv_block_part_open(bytes, size), .operators = pv_fastest_operators()};
    pv_block *block = &model.block;
    model.id = pv_block_int(block, "id", 0, PV_MAX_MODEL_ID);
    model.fingerprint = pv_block_array(block, "fingerprint", PV_U8, PV_FINGERPRINT_BYTES);
    model.kind = (pv_model_kind)pv_block_int(block, "kind", PV_CLASSIC, PV_WORLD);
    model.phones = pv_clip(pv_block_count(block, "voiced"), 2, PV_MAX_PHONES);
    model.voiced = pv_block_indices(block, "voiced", model.phones, 2);
    model.states = pv_block_int(block, "states", 2, 8);
    const int text_bytes = pv_block_count(block, "text_tables");
    const uint8_t *text = pv_block_array(block, "text_tables", PV_U8, text_bytes);
    block->damaged |= !text || pv_text_tables_open(&model.text_tables, text, text_bytes) != PV_OK;
    read_analysis(&model, block);
    read_ladders(&model, block);
    read_ngram(&model, block);
    if (!block->damaged) read_tables(&model, block);
    if (block->damaged) return PV_INVALID_MODEL;
    *result = model;
    const size_t rest = size - block->decoder.size;
    return rest ? pv_model_add_encoder(result, block->decoder.bytes + block->decoder.size, rest) : PV_OK;
}

int pv_model_create(pv_model **result, const void *bytes, size_t size) {
    pv_model *model = malloc(sizeof *model);
    const int error = model ? pv_model_init(model, bytes, size) : PV_NO_MEMORY;
    if (error) free(model);
    *result = error ? NULL : model;
    return error;
}

void pv_model_destroy(pv_model *model) { free(model); }
