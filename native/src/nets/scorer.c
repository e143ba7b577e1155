#include "nets/scorer.h"

#include "dsp/vectors.h"
#include "dsp/windows.h"
#include "nets/attention.h"
#include "nets/logmel.h"

enum {
    MAX_LAYERS = 32,
    MAX_FRAMES = PV_MAX_KEYS,
    CONTEXT = 2, /* ticks before the first, which the convolutions read */
    BATCH = 104, /* rows whose hidden layer is held at once */

    /* For inputs that fill their range, unlike a GELU's. It adds little to the weights' own error, and lets nearly all
     * of AVX2's sums stay in 16 bits. */
    DENSE_LEVELS = 79
};
#define LOWEST_SCORE (-1000.0f) /* with its negation, keeps the searches' sums finite whatever the weights are */

typedef struct {
    pv_norm before_attention, before_hidden;
    pv_linear projections[3]; /* to queries, keys and values */
    pv_linear attended, up, down;
} layer;

struct pv_scorer {
    pv_runtime runtime;
    pv_log_mel log_mel;
    int width, columns, layer_count, full_rate_layers;
    const float *positions, *log_priors;
    pv_linear first, second, joining, parting, output;
    pv_norm norm;
    layer layers[MAX_LAYERS];
    float mel[(CONTEXT + PV_WINDOW_TICKS + 1) * PV_BANDS];
    pv_attention *attention;
    float *x, *pairs, *means, *queries, *keys, *values, *hidden; /* in the caller's scratch */
};

static layer read_layer(pv_block *block, const char *name, int width, int hidden) {
    layer each = {.before_attention = pv_norm_read(block, pv_name(name, "self_attn_layer_norm").text, width),
                  .before_hidden = pv_norm_read(block, pv_name(name, "final_layer_norm").text, width),
                  .projections = {pv_linear_read(block, pv_name(name, "self_attn.q_proj").text, width, width),
                                  pv_linear_read(block, pv_name(name, "self_attn.k_proj").text, width, width),
                                  pv_linear_read(block, pv_name(name, "self_attn.v_proj").text, width, width)},
                  .attended = pv_linear_read(block, pv_name(name, "self_attn.out_proj").text, width, width),
                  .up = pv_linear_read(block, pv_name(name, "fc1").text, width, hidden)};
    for (int i = 1; i < PV_LENGTH(each.projections); i++)
        block->damaged |= each.projections[i].bits != each.projections->bits;
    pv_linear *dense[] = {each.projections, &each.attended, &each.up};
    for (int i = 0; i < PV_LENGTH(dense); i++)
        if (dense[i]->bits == 8) dense[i]->levels = DENSE_LEVELS;
    each.down = pv_linear_read(block, pv_name(name, "fc2").text, each.up.outputs, width);
    return each;
}

pv_scorer *pv_scorer_take(pv_memory *memory, pv_block *block, pv_runtime runtime, int columns) {
    pv_scorer *self = PV_TAKE(memory, 1, pv_scorer);
    if (!self) return NULL;
    self->runtime = runtime, self->columns = columns;
    pv_log_mel_read(&self->log_mel, block);
    self->first = pv_linear_read(block, "scorer.convolutions.0", 3 * PV_BANDS, 0);
    const int width = self->width = self->first.outputs;
    self->second = pv_linear_read(block, "scorer.convolutions.1", 3 * width, width);
    self->positions = pv_block_floats(block, "scorer.positions", MAX_FRAMES * width);
    self->layer_count = pv_block_int(block, "scorer.layers", 1, MAX_LAYERS);
    self->full_rate_layers = pv_block_int(block, "scorer.full_rate_layers", 0, self->layer_count);
    int hidden = 0;
    for (int i = 0; i < self->layer_count; hidden = self->layers[i++].up.outputs)
        self->layers[i] = read_layer(block, pv_numbered("scorer.layers", i).text, width, hidden);
    if (self->full_rate_layers < self->layer_count) {
        self->joining = pv_linear_read(block, "scorer.joining", width, width);
        self->parting = pv_linear_read(block, "scorer.parting", width, width);
    }
    self->norm = pv_norm_read(block, "scorer.norm", width);
    self->output = pv_linear_read(block, "scorer.output", width, 0);
    self->log_priors = pv_block_floats(block, "weighted_log_priors", columns);
    block->damaged |= width % PV_HEAD || self->output.outputs < 2 * columns;
    self->attention = pv_attention_take(memory, runtime, width);
    return self;
}

int pv_scorer_scratch(const pv_scorer *self) {
    const int widest = pv_max(pv_max(self->layers->up.outputs, 3 * self->width), self->output.outputs);
    return 3 * MAX_FRAMES * self->width + pv_max(BATCH * widest, MAX_FRAMES * self->width);
}

/* The upper layers have half the rows, which leaves half of two arrays for their `pairs` and `means`. */
static void share_out(pv_scorer *self, float *scratch) {
    const int size = MAX_FRAMES * self->width;
    self->x = scratch, self->queries = scratch + size, self->values = scratch + 2 * size;
    self->pairs = self->queries + size / 2, self->means = self->values + size / 2;
    self->hidden = self->keys = scratch + 3 * size; /* used in turn */
}

/* Two convolutions of three taps, the second with a stride of 2, and then each frame's position. */
static void embed(pv_scorer *self, int frames) {
    const pv_runtime *runtime = &self->runtime;
    const int width = self->width;
    for (int first = 0; first < frames; first += BATCH) {
        const int count = pv_min(BATCH, frames - first), ticks = 2 * count + 1;
        pv_linear_run(runtime, &self->first, self->mel + 2 * first * PV_BANDS, PV_BANDS, ticks, self->hidden);
        runtime->operators->rough_gelu(self->hidden, ticks * width, self->hidden);
        pv_linear_run(runtime, &self->second, self->hidden, 2 * width, count, self->x + first * width);
    }
    runtime->operators->rough_gelu(self->x, frames * width, self->x);
    for (int i = 0; i < frames * width; i++) self->x[i] += self->positions[i];
}

/* Run a layer on all the rows, but change only those from `start` to `stop`. */
static void run_layer(pv_scorer *self, const layer *each, float *x, int rows, int start, int stop) {
    const pv_runtime *runtime = &self->runtime;
    const int width = self->width, asked = stop - start, hidden = each->up.outputs;
    pv_linears_run(runtime, each->projections, 3, (pv_inputs){x, width, rows, PV_BY_NORM, &each->before_attention},
                   false, (float *[]){self->queries, self->keys, self->values});
    pv_attend(self->attention, self->queries + start * width, asked, self->keys, self->values, rows);
    pv_linear_add(runtime, &each->attended, self->queries + start * width, width, asked, x + start * width);
    for (int first = start; first < stop; first += BATCH) {
        const int count = pv_min(BATCH, stop - first);
        float *batch = x + first * width;
        pv_linears_run(runtime, &each->up, 1, (pv_inputs){batch, width, count, PV_BY_NORM, &each->before_hidden}, false,
                       &self->hidden);
        pv_linears_run(runtime, &each->down, 1, (pv_inputs){self->hidden, hidden, count, PV_BY_GELU, NULL}, true,
                       &batch);
    }
}

/* What these add is given to both frames of a pair, which keep their own detail (Kim et al. 2022, Squeezeformer). */
static void run_upper_layers(pv_scorer *self, int frames, int start, int stop) {
    const int width = self->width, pairs = (frames + 1) / 2;
    float *differences = self->queries; /* which are spare between layers */
    for (int p = 0; p < pairs; p++) {
        const float *early = self->x + 2 * p * width, *late = self->x + pv_min(2 * p + 1, frames - 1) * width;
        for (int k = 0; k < width; k++) {
            self->pairs[p * width + k] = self->means[p * width + k] = (early[k] + late[k]) / 2;
            differences[p * width + k] = late[k] - early[k];
        }
    }
    pv_linear_add(&self->runtime, &self->joining, differences, width, pairs, self->pairs);
    for (int i = self->full_rate_layers; i < self->layer_count; i++) {
        const bool top = i == self->layer_count - 1;
        run_layer(self, &self->layers[i], self->pairs, pairs, top ? start / 2 : 0, top ? (stop + 1) / 2 : pairs);
    }
    pv_linear_run(&self->runtime, &self->parting, self->pairs, width, pairs, differences);
    for (int t = start; t < stop; t++)
        for (int k = 0, at = t / 2 * width; k < width; k++, at++)
            self->x[t * width + k] += self->pairs[at] - self->means[at] + (t % 2 ? 1.0f : -1.0f) * differences[at];
}

void pv_score(pv_scorer *self, const float *samples, int ticks, int start, int stop, float *scores, float *scratch) {
    share_out(self, scratch);
    const int frames = (ticks + 1) / 2, width = self->width, columns = self->columns;
    float *mel = self->mel + CONTEXT * PV_BANDS;
    pv_log_mel_run(&self->log_mel, self->runtime.operators, samples, ticks * PV_TICK_SAMPLES, 2 * frames, mel);
    for (int t = 0; t < CONTEXT; t++) memcpy(self->mel + t * PV_BANDS, mel, PV_BANDS * sizeof *mel);
    memset(mel + 2 * frames * PV_BANDS, 0, PV_BANDS * sizeof *mel);
    embed(self, frames);
    for (int i = 0; i < self->full_rate_layers; i++) run_layer(self, &self->layers[i], self->x, frames, 0, frames);
    const int end = (stop + 1) / 2;
    if (self->full_rate_layers < self->layer_count) run_upper_layers(self, frames, start / 2, end);

    for (int first = start / 2; first < end; first += BATCH) {
        const int count = pv_min(BATCH, end - first), outputs = self->output.outputs;
        const pv_inputs top = {self->x + first * width, width, count, PV_BY_NORM, &self->norm};
        pv_linears_run(&self->runtime, &self->output, 1, top, false, &self->hidden);
        for (int t = pv_max(2 * first, start); t < pv_min(2 * (first + count), stop); t++, scores += columns) {
            const float *logits = self->hidden + (t / 2 - first) * outputs + t % 2 * (outputs / 2);
            const float best = pv_largest(logits, columns);
            for (int c = 0; c < columns; c++)
                scores[c] = pv_clipf(logits[c] - best - self->log_priors[c], LOWEST_SCORE, -LOWEST_SCORE);
        }
    }
}
