#include "encoder/acoustic.h"

#include "dsp/vectors.h"
#include "nets/convnext.h"
#include "nets/inputs.h"
#include "quantize/level.h"
#include "quantize/pitch.h"
#include "quantize/scalar.h"

enum { PHONE_SIZE = 40, QUALITY_SIZE = 16, AHEAD = 3, BATCH = 96, MAX_HEARD = PV_MAX_COEFFICIENTS + PV_HEARD_EXTRAS };
#define LEAST_WHISPER_TICKS 30 /* of speech with no pitch: longer than any run of consonants */
#define WHISPER_EMPHASIS 0.8f
#define DEEPEST_C0 (-9.0f) /* under the loudness: where digital silence is put */

/* The mean and the spread of what a net hears: the mel-cepstrum, pitch, voicing and periodicity. */
typedef struct {
    int size;
    const float *centre, *spread;
} moments;

static moments read_moments(pv_block *block, const char *net, const pv_model *model) {
    const int size = model->coefficients + PV_HEARD_EXTRAS;
    return (moments){size, pv_block_floats(block, pv_name(net, "centre").text, size),
                     pv_block_floats(block, pv_name(net, "spread").text, size)};
}

static float heard_pitch(const pv_heard_tick *heard) {
    return heard->f0_hz > 0 ? (pv_to_units(heard->f0_hz) - PV_USUAL_UNITS) / PV_PITCH_SCALE : 0;
}

/* Each `put` returns the end of what it wrote. */
static float *put(float *to, const float *from, int count) {
    return (float *)memcpy(to, from, count * sizeof *to) + count;
}

/* A whisper's voicing is set below zero, or the decoder would voice it. Returns by how much: 0 for other speech. */
static float whisper_emphasis(const pv_heard_tick *ticks, int count) {
    int spoken = 0;
    for (const pv_heard_tick *tick = ticks; tick < ticks + count; tick++) {
        if (tick->phones[0] == PV_PAUSE) continue;
        if (tick->f0_hz > 0) return 0;
        spoken++;
    }
    return spoken >= LEAST_WHISPER_TICKS ? WHISPER_EMPHASIS : 0;
}

static float *put_heard(float *to, moments scale, const pv_heard_tick *heard, int loudness, float emphasis) {
    const float voicing = (float)(heard->f0_hz > 0) - emphasis, periodicity = heard->periodicity - emphasis;
    const int coefficients = scale.size - PV_HEARD_EXTRAS;
    pv_mcep_of(heard, coefficients, to);
    to[0] = pv_larger(to[0] - (float)pv_c0_of(loudness), DEEPEST_C0);
    put(to + coefficients, (float[]){heard_pitch(heard), voicing, periodicity}, PV_HEARD_EXTRAS);
    for (int i = 0; i < scale.size; i++) to[i] = (to[i] - scale.centre[i]) / scale.spread[i];
    return to + scale.size;
}

struct pv_voice_net {
    pv_runtime runtime;
    moments heard;
    const float *phone_table;
    pv_linear first, each, pooled, last, direct;
    float inputs[BATCH * MAX_HEARD], *hidden, *outputs, *means;
};

pv_voice_net *pv_voice_net_take(pv_memory *memory, pv_block *block, const pv_model *model, pv_runtime runtime) {
    pv_voice_net *self = PV_TAKE(memory, 1, pv_voice_net);
    if (!self) return NULL;
    self->runtime = runtime, self->heard = read_moments(block, "voice", model);
    self->first = pv_linear_read(block, "voice.first", self->heard.size, 0);
    self->phone_table = pv_block_floats(block, "voice.phone.weight", model->phones * self->first.outputs);
    self->each = pv_linear_read(block, "voice.each.1", self->first.outputs, 0);
    self->pooled = pv_linear_read(block, "voice.pooled.0", self->each.outputs + self->heard.size, 0);
    self->last = pv_linear_read(block, "voice.pooled.2", self->pooled.outputs, pv_max(model->voice_size, 1));
    self->direct = pv_linear_read(block, "voice.direct", self->heard.size, self->last.outputs);
    self->hidden = PV_TAKE(memory, pv_max(BATCH * self->first.outputs, self->pooled.outputs), float);
    self->outputs = PV_TAKE(memory, BATCH * self->each.outputs, float);
    self->means = PV_TAKE(memory, self->pooled.inputs, float);
    return self;
}

static void add_rows(float *sums, const float *rows, int count, int width) {
    for (int i = 0; i < count; i++)
        for (int k = 0; k < width; k++) sums[k] += rows[i * width + k];
}

void pv_measure_voice(pv_voice_net *self, pv_recognised recognised, int loudness, float *voice) {
    const pv_runtime *runtime = &self->runtime;
    const int width = self->first.outputs, outputs = self->each.outputs;
    const float emphasis = whisper_emphasis(recognised.at, recognised.ticks);
    int spoken = 0;
    memset(self->means, 0, self->pooled.inputs * sizeof *self->means);
    for (const pv_heard_tick *tick = recognised.at, *end = tick + recognised.ticks; tick < end;) {
        int count = 0;
        for (; tick < end && count < BATCH; tick++) {
            if (tick->phones[0] == PV_PAUSE) continue;
            put_heard(self->inputs + count * self->heard.size, self->heard, tick, loudness, emphasis);
            put(self->hidden + count++ * width, self->phone_table + tick->phones[0] * width, width);
        }
        pv_linear_add(runtime, &self->first, self->inputs, self->heard.size, count, self->hidden);
        runtime->operators->gelu(self->hidden, count * width, self->hidden);
        pv_linear_run(runtime, &self->each, self->hidden, width, count, self->outputs);
        runtime->operators->gelu(self->outputs, count * outputs, self->outputs);
        add_rows(self->means, self->outputs, count, outputs);
        add_rows(self->means + outputs, self->inputs, count, self->heard.size);
        spoken += count;
    }
    for (int k = 0; k < self->pooled.inputs; k++) self->means[k] /= (float)spoken;
    pv_linear_run(runtime, &self->pooled, self->means, 0, 1, self->hidden);
    runtime->operators->gelu(self->hidden, self->pooled.outputs, self->hidden);
    pv_linear_run(runtime, &self->last, self->hidden, 0, 1, voice);
    pv_linear_add(runtime, &self->direct, self->means + outputs, 0, 1, voice);
}

/* It takes ticks in pairs, and gives a vector for each segment's pairs together. */
struct pv_transfer_net {
    const pv_model *model;
    pv_runtime runtime;
    moments heard;
    int segment_ticks;
    const float *phone_table, *quality_table, *voice_gains, *gains;
    pv_linear first, last;
    pv_convnext body;
    float *inputs, *x, *outputs;
};

pv_transfer_net *pv_transfer_net_take(pv_memory *memory, pv_block *block, const pv_model *model, pv_runtime runtime) {
    pv_transfer_net *self = PV_TAKE(memory, 1, pv_transfer_net);
    if (!self) return NULL;
    self->model = model, self->runtime = runtime, self->heard = read_moments(block, "transfer", model);
    const int segment = self->segment_ticks = pv_max(model->qualities[0].segment_ticks / 2 * 2, 2);
    for (int q = 0; q < model->quality_count; q++)
        block->damaged |= model->qualities[q].segment_ticks != segment || model->qualities[q].shapes;
    self->phone_table = pv_block_floats(block, "transfer.phone.weight", model->languages * model->phones * PHONE_SIZE);
    self->quality_table = pv_block_floats(block, "transfer.quality.weight", model->quality_count * QUALITY_SIZE);
    self->voice_gains = pv_block_floats(block, "voice_gains", model->voice_qualities * model->voice_size);
    self->gains = pv_block_floats(block, "transfer_gains", model->quality_count * model->stages);
    const int inputs = 2 * (self->heard.size + 1 + PHONE_SIZE + PV_PLAN_SIZE) + model->voice_size + QUALITY_SIZE;
    self->first = pv_linear_read(block, "transfer.first", inputs, 0);
    const int width = self->first.outputs, segments = pv_ceil_div(PV_MAX_SPAN_TICKS, segment);
    pv_convnext_read(&self->body, block, memory, "transfer", width, 0, AHEAD);
    self->last = pv_linear_read(block, "transfer.last", segment / 2 * width, pv_max(model->stages, 1));
    self->inputs = PV_TAKE(memory, BATCH * inputs, float);
    self->x = PV_TAKE(memory, segments * segment / 2 * width, float);
    self->outputs = PV_TAKE(memory, segments * self->last.outputs, float);
    return self;
}

/* A walk through a span's phones. */
typedef struct {
    int index, start;
} cursor;

static float *put_tick(const pv_transfer_net *self, float *to, const pv_heard_tick *heard, const pv_span *span,
                       cursor at, int tick, float emphasis) {
    float plan[PV_PLAN_SIZE];
    pv_plan_of(span->pitch, span->point_count, at.start, span->durations[at.index], tick, plan);
    to = put_heard(to, self->heard, heard, span->loudness, emphasis);
    *to++ = heard->f0_hz > 0 ? pv_clipf(4 * (heard_pitch(heard) - plan[PV_PITCH_COLUMN]), -4, 4) : 0;
    const int row = span->language * self->model->phones + span->phones[at.index];
    return put(put(to, self->phone_table + row * PHONE_SIZE, PHONE_SIZE), plan, PV_PLAN_SIZE);
}

/* Run the first layer. The last tick is repeated to fill the last segment. */
static void embed(pv_transfer_net *self, const pv_heard_tick *ticks, const pv_span *span, int pairs) {
    const pv_model *model = self->model;
    float steady[PV_MAX_VOICE + QUALITY_SIZE];
    for (int i = 0; i < model->voice_size; i++)
        steady[i] =
            (float)pv_unzigzag(span->voice.symbols[i]) / self->voice_gains[span->voice.quality * model->voice_size + i];
    put(steady + model->voice_size, self->quality_table + span->quality * QUALITY_SIZE, QUALITY_SIZE);
    const float emphasis = whisper_emphasis(ticks, span->ticks);
    cursor at = {0};
    for (int first = 0; first < pairs; first += BATCH) {
        const int count = pv_min(BATCH, pairs - first);
        float *input = self->inputs, *x = self->x + first * self->first.outputs;
        for (int half = 2 * first; half < 2 * (first + count); half++) {
            const int tick = pv_min(half, span->ticks - 1);
            if (tick == at.start + span->durations[at.index]) at = (cursor){at.index + 1, tick};
            input = put_tick(self, input, &ticks[tick], span, at, tick, emphasis);
            if (half % 2) input = put(input, steady, model->voice_size + QUALITY_SIZE);
        }
        pv_linear_run(&self->runtime, &self->first, self->inputs, self->first.inputs, count, x);
    }
}

void pv_find_transfer(pv_transfer_net *self, const pv_heard_tick *ticks, const pv_span *span, float *vectors) {
    const pv_quality *quality = &self->model->qualities[span->quality];
    const int segments = pv_ceil_div(span->ticks, self->segment_ticks), pairs = segments * self->segment_ticks / 2;
    embed(self, ticks, span, pairs);
    pv_convnext_run(&self->runtime, &self->body, self->x, pairs, NULL, 0);
    pv_linear_run(&self->runtime, &self->last, self->x, self->last.inputs, segments, self->outputs);
    const float *gains = self->gains + span->quality * self->model->stages;
    for (pv_segment segment = {0}; pv_next_segment(span, quality, &segment);)
        for (int stage = 0; stage < quality->stages; stage++)
            *vectors++ = self->outputs[segment.start / self->segment_ticks * self->last.outputs + stage] * gains[stage];
}
