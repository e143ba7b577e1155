#include "encoder/span_quantiser.h"

#include "encoder/acoustic.h"
#include "quantize/durations.h"
#include "quantize/points.h"
#include "quantize/scalar.h"
#include "quantize/transfer.h"

enum { BISECTIONS = 7 };
#define HIGHEST_LAMBDA 0.2f    /* beyond it, the rung below spends the same bits better */
#define MOST_OVERESTIMATE 1.03 /* a rung is not tried if its bits are expected to pass the target by this factor */
#define FIRST_GUESS_SHARE 0.95 /* of a span's bits, that are left after its voice */
#define SMALL_VOICE_BITS 50.0  /* a short span still affords a coarse voice, */
#define SMALL_VOICE_SHARE 0.2  /* within this share */

/* A span at one quality. Its bits are those of its outline, until its transfer vectors are settled. */
typedef struct {
    pv_quantised quantised;
    float vectors[PV_MAX_TRANSFER];
    double least_transfer_bits;
} rung;

struct pv_span_quantiser {
    const pv_model *model;
    const pv_prices *prices;
    pv_voice_net *voice_net;
    pv_transfer_net *transfer_net;
    const float *voice_gains, *predictor;
    float voice_share, rates[PV_MAX_QUALITIES], duration_lambdas[PV_MAX_QUALITIES];
    float pitch_lambdas[PV_MAX_LANGUAGES][PV_MAX_QUALITIES];
    rung rungs[2];
    pv_duration_work duration_work;
    pv_point_work point_work;
};

/* What holds for a span at any quality. */
typedef struct {
    pv_recognised recognised;
    const pv_context *context;
    int loudness;
    pv_voice voice;
    int variant;
} task;

static void read_row(pv_block *block, const char *name, int count, float low, float *row) {
    const float *stored = pv_block_floats(block, name, count);
    for (int i = 0; stored && i < count; i++) row[i] = pv_clipf(stored[i], low, 1e6f);
}

pv_span_quantiser *pv_span_quantiser_take(pv_memory *memory, pv_block *block, const pv_model *model,
                                          const pv_prices *prices, pv_runtime runtime) {
    pv_span_quantiser *self = PV_TAKE(memory, 1, pv_span_quantiser);
    if (!self) return NULL;
    self->model = model, self->prices = prices;
    self->voice_net = pv_voice_net_take(memory, block, model, runtime);
    self->transfer_net = pv_transfer_net_take(memory, block, model, runtime);
    self->voice_gains = pv_block_floats(block, "voice_gains", model->voice_qualities * model->voice_size);
    self->predictor = pv_block_floats(block, "transfer_predictor", model->stages);
    self->voice_share = pv_block_float(block, "voice_share", 0, 1);
    read_row(block, "rates", model->quality_count, 1e-3f, self->rates);
    read_row(block, "duration_lambdas", model->quality_count, 0, self->duration_lambdas);
    for (int language = 0; language < model->languages; language++)
        read_row(block, pv_numbered("pitch_lambdas", language).text, model->quality_count, 0,
                 self->pitch_lambdas[language]);
    return self;
}

float pv_quality_rate(const pv_span_quantiser *self, int quality) { return self->rates[quality]; }

/* The finest voice that takes no more than its share of a span's bits. */
static pv_voice choose_voice(pv_span_quantiser *self, pv_recognised recognised, int loudness, double span_bits) {
    const pv_model *model = self->model;
    const double allowed = fmax(self->voice_share * span_bits, fmin(SMALL_VOICE_SHARE * span_bits, SMALL_VOICE_BITS));
    float measured[PV_MAX_VOICE];
    pv_measure_voice(self->voice_net, recognised, loudness, measured);
    for (int quality = model->voice_qualities - 1;; quality--) {
        pv_voice voice = {.quality = quality};
        double bits = 0;
        for (int i = 0, row = quality * model->voice_size; i < model->voice_sizes[quality]; i++, row++) {
            const float steps = pv_clipf(measured[i] * self->voice_gains[row], -PV_LARGEST_SCALAR, PV_LARGEST_SCALAR);
            voice.symbols[i] = (uint8_t)pv_zigzag((int)lrintf(steps));
            bits += pv_price(self->prices, model->voice_table, row, voice.symbols[i]);
        }
        if (bits <= allowed || !quality) return voice;
    }
}

/* The language in which the phones take the fewest bits. */
static int language_for(const pv_span_quantiser *self, const pv_outline *outline, const pv_context *context) {
    pv_phone_bits costs = pv_phone_bits_start(self->model);
    if (context->has_previous) {
        costs.states[context->language] = context->ngram_state;
        costs.bits[context->language] =
            -log2f((float)(self->model->languages * PV_SAME_LANGUAGE) / (16 - PV_SAME_LANGUAGE));
    }
    for (int i = 0; i < outline->count; i++) pv_phone_bits_add(&costs, self->model, self->prices, outline->phones[i]);
    return pv_cheapest_language(self->model, costs.bits);
}

static void choose_points(pv_span_quantiser *self, const pv_heard_tick *ticks, pv_span *span) {
    float f0_hz[PV_MAX_SPAN_TICKS], weights[PV_MAX_SPAN_TICKS];
    for (int i = 0, t = 0; i < span->phone_count; i++)
        for (const int end = t + span->durations[i]; t < end; t++)
            f0_hz[t] = ticks[t].f0_hz, weights[t] = span->phones[i] == PV_PAUSE ? 0 : ticks[t].periodicity;
    pv_choose_points(self->model, self->prices, self->pitch_lambdas[span->language][span->quality], f0_hz, weights,
                     span, &self->point_work);
}

static double transfer_bits(const pv_span_quantiser *self, rung *tried, float lambda) {
    return pv_quantise_transfer(self->model, self->prices, self->predictor, tried->vectors, lambda,
                                &tried->quantised.span);
}

/* Quantise at one quality, and return the fewest bits that it can take. */
static double try_quality(pv_span_quantiser *self, const task *given, int quality, rung *tried) {
    pv_outline outline;
    pv_outline_of(given->recognised, given->variant, &outline);
    pv_span *span = &tried->quantised.span;
    span->ticks = given->recognised.ticks, span->quality = quality, span->phone_count = outline.count;
    span->loudness = given->loudness, span->voice = given->voice,
    span->language = language_for(self, &outline, given->context);
    for (int i = 0; i < outline.count; i++)
        span->phones[i] = outline.phones[i], span->durations[i] = (uint16_t)pv_duration(&outline, i);
    pv_choose_durations(self->model, self->prices, self->duration_lambdas[quality], span, &self->duration_work);
    choose_points(self, given->recognised.at, span);

    pv_channel pricer = pv_pricer();
    tried->quantised.context = *given->context;
    pv_code_outline(&pricer, self->model, span, &tried->quantised.context, false);
    tried->quantised.bits = pv_bits(&pricer);
    if (self->model->qualities[quality].stages)
        pv_find_transfer(self->transfer_net, given->recognised.at, span, tried->vectors);
    return tried->quantised.bits + (tried->least_transfer_bits = transfer_bits(self, tried, HIGHEST_LAMBDA));
}

/* Transfer vectors take bits in proportion to their stages, or more, which can spare the net a pass. */
static bool next_may_fit(const pv_span_quantiser *self, const rung *fitting, double target) {
    const int quality = fitting->quantised.span.quality, stages = self->model->qualities[quality].stages;
    if (quality + 1 == self->model->quality_count) return false;
    if (!stages) return true;
    const double growth = (double)self->model->qualities[quality + 1].stages / stages;
    return fitting->quantised.bits + growth * fitting->least_transfer_bits <= MOST_OVERESTIMATE * target;
}

static rung *highest_rung(pv_span_quantiser *self, const task *given, double target) {
    const int spoken = pv_count_ticks(given->recognised, given->variant).spoken;
    int quality = 0;
    while (quality + 1 < self->model->quality_count &&
           self->rates[quality] * (float)spoken < FIRST_GUESS_SHARE * target)
        quality++;
    int at = 0;
    if (try_quality(self, given, quality, &self->rungs[at]) <= target) {
        while (next_may_fit(self, &self->rungs[at], target) &&
               try_quality(self, given, ++quality, &self->rungs[!at]) <= target)
            at = !at;
    } else {
        while (quality && try_quality(self, given, --quality, &self->rungs[at]) > target) continue;
    }
    return &self->rungs[at];
}

static const pv_quantised *best_span(pv_span_quantiser *self, const task *given, double target) {
    rung *chosen = highest_rung(self, given, target);
    const double room = target - chosen->quantised.bits;
    float low = 0, high = transfer_bits(self, chosen, 0) <= room ? 0 : HIGHEST_LAMBDA;
    for (int i = 0; high > 0 && i < BISECTIONS; i++) {
        const float middle = (low + high) / 2;
        *(transfer_bits(self, chosen, middle) <= room ? &high : &low) = middle;
    }
    chosen->quantised.bits += transfer_bits(self, chosen, high);
    return &chosen->quantised;
}

void pv_fit_span(pv_span_quantiser *self, pv_recognised recognised, const pv_context *context, double target,
                 double limit, pv_quantised *result) {
    task given = {recognised, context, .loudness = pv_loudness_of(recognised, 0)};
    given.voice = choose_voice(self, recognised, given.loudness, target);
    *result = *best_span(self, &given, fmin(target, limit));
    for (given.voice = context->voice; result->bits > limit && given.variant < recognised.variants; given.variant++) {
        if (!pv_count_ticks(recognised, given.variant).spoken) continue;
        const pv_quantised *smaller = best_span(self, &given, 0);
        if (smaller->bits <= result->bits) *result = *smaller;
    }
}

double pv_least_bits(pv_span_quantiser *self, pv_recognised recognised, int variant) {
    const task given = {recognised, &(pv_context){0}, pv_loudness_of(recognised, variant), .variant = variant};
    return try_quality(self, &given, 0, self->rungs);
}
