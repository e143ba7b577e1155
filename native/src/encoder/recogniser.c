#include "encoder/recogniser.h"

#include "dsp/vectors.h"
#include "encoder/segmentation.h"
#include "encoder/spikes.h"
#include "encoder/words/guide.h"
#include "nets/scorer.h"

enum {
    ANALYSIS_MARGIN = 24, /* ticks on each side of a block that the pitch tracker sees */
    SILENT_PENALTY = 50,
    HEADER_BITS = 80,       /* about what the packet around a span takes */
    MOST_SILENCED_TICKS = 8 /* in a row, that a variant may turn into pause: one short phone */
};
#define SILENT_LOG_POWER (-20.723266f) /* -90 dB of full scale: a tick under it is a pause */
#define TIGHT_SHARE 0.85 /* a span that needs more of its bit rate than this gets variants; the rest repays a debt */
#define LEAST_PHONE_SHARE 0.8 /* of a span's phones, that a variant must keep in number */

/* By which the search's lambda is raised, for each variant. */
static const float LAMBDA_FACTORS[PV_MAX_VARIANTS - 1] = {1.5f, 2.5f, 4, 8};

struct pv_recogniser {
    pv_network network;
    pv_analyser *analyser;
    pv_scorer *scorer;
    pv_word_guide *guide;
    pv_span_quantiser *quantiser;
    float score_scale; /* on the scores, before they become posteriors */

    int longest;
    bool ended;
    int held, given; /* ticks. The second are those of the span that was last read. */
    int token;       /* before the first */

    pv_window_buffer window;
    float samples[PV_WINDOW_SAMPLES];
    pv_heard_tick ticks[PV_MAX_HELD_TICKS];
    float *scores;  /* (tick, column) */
    float *scratch; /* for the analyser, for the scorer, and then for the scores as the words bias them */
    int path[PV_MAX_AHEAD_TICKS];
};

pv_recogniser *pv_recogniser_take(pv_memory *memory, pv_block *block, const pv_model *model, const pv_prices *prices,
                                  pv_runtime runtime, pv_span_quantiser *quantiser, const char *transcript) {
    pv_recogniser *self = PV_TAKE(memory, 1, pv_recogniser);
    if (!self) return NULL;
    pv_network_read(&self->network, block, memory, model, prices, PV_MAX_AHEAD_TICKS);
    self->analyser = pv_analyser_take(memory, model);
    self->scorer = pv_scorer_take(memory, block, runtime, self->network.columns);
    self->guide = pv_word_guide_take(memory, block, &self->network, transcript);
    self->quantiser = quantiser;
    self->score_scale = pv_block_float(block, "calibration.score_scale", 0, 100);
    self->scores = PV_TAKE(memory, PV_MAX_HELD_TICKS * self->network.columns, float);
    if (!self->scorer) return self;
    const int biased = PV_MAX_AHEAD_TICKS * self->network.columns;
    self->scratch =
        PV_TAKE(memory, pv_max(pv_max(PV_ANALYSIS_SCRATCH, pv_scorer_scratch(self->scorer)), biased), float);
    return self;
}

void pv_recogniser_start(pv_recogniser *self, int longest) {
    self->longest = longest, self->token = PV_ANYWHERE;
    pv_word_guide_start(self->guide);
}

const pv_network *pv_recogniser_network(const pv_recogniser *self) { return &self->network; }

static void find_posteriors(const pv_recogniser *self, const float *scores, pv_heard_tick *tick) {
    const pv_model *model = self->network.model;
    float shares[PV_LENGTH(self->network.loops)], posteriors[PV_MAX_HEARD_PHONES];
    for (int c = 0; c < self->network.columns; c++) shares[c] = self->score_scale * scores[c];
    model->operators->softmax(shares, self->network.columns);
    for (int phone = 0; phone < model->phones; phone++)
        posteriors[phone] = pv_sum(shares + phone * model->states, model->states);
    pv_keep_posteriors(tick, posteriors, model->phones);
}

/* Analyse and score the window's block, which ends at tick `stop`. */
static void hear(pv_recogniser *self, int stop) {
    const int ticks = self->window.count / PV_TICK_SAMPLES, start = self->window.start, count = stop - start;
    const int first = pv_max(0, start - ANALYSIS_MARGIN), end = pv_min(ticks, stop + ANALYSIS_MARGIN),
              columns = self->network.columns;
    pv_without_spikes(self->window.samples, self->window.count, self->samples);
    const pv_features *features =
        pv_analyse(self->analyser, self->samples + first * PV_TICK_SAMPLES, end - first, self->scratch) +
        (start - first);
    float *scores = self->scores + self->held * columns;
    bool audible = false;
    for (int t = 0; t < count; t++) audible |= features[t].log_power >= SILENT_LOG_POWER;
    if (audible) pv_score(self->scorer, self->samples, ticks, start, stop, scores, self->scratch);
    for (int t = 0; t < count; t++, self->held++) {
        /* The scorer normalises its input, and would find speech in near silence. So that is forced to be a pause. */
        for (int c = 0; features[t].log_power < SILENT_LOG_POWER && c < columns; c++)
            scores[t * columns + c] = c < self->network.model->states ? 0 : -SILENT_PENALTY;
        pv_keep_features(&self->ticks[self->held], &features[t], self->network.model->coefficients);
        find_posteriors(self, scores + t * columns, &self->ticks[self->held]);
    }
    pv_word_guide_push(self->guide, scores, count);
}

size_t pv_recogniser_push(pv_recogniser *self, const int16_t *samples, size_t count) {
    const size_t lacking = pv_window_lacks(&self->window), taken = count < lacking ? count : lacking;
    memcpy(self->window.samples + self->window.count, samples, taken * sizeof *samples);
    self->window.count += (int)taken;
    if (taken == lacking) {
        hear(self, self->window.start + PV_BLOCK_TICKS);
        pv_window_advance(&self->window);
    }
    return taken;
}

void pv_recogniser_flush(pv_recogniser *self) {
    pv_window_buffer *window = &self->window;
    while (window->count % PV_TICK_SAMPLES) window->samples[window->count++] = 0;
    if (window->count) hear(self, window->count / PV_TICK_SAMPLES);
    pv_word_guide_flush(self->guide);
    self->ended = true;
}

/* Search the biased scores of the first ticks that are held, with lambda raised by `factor`, and label them. */
static void label(pv_recogniser *self, int count, int after, float factor, int variant) {
    pv_search_settings settings = self->network.settings;
    settings.bit_cost *= factor, settings.beam *= factor;
    pv_search(&self->network, self->scratch, count, settings, after, self->path);
    int before = after == PV_ANYWHERE ? -1 : pv_phone_of(&self->network, after), position = pv_position_of(after);
    for (int t = 0; t < count; t++) {
        const int phone = pv_phone_of(&self->network, self->path[t]);
        self->ticks[t].phones[variant] = (uint8_t)phone;
        self->ticks[t].onsets[variant] =
            phone != before || (phone != PV_PAUSE && pv_position_of(self->path[t]) < position);
        before = phone, position = pv_position_of(self->path[t]);
    }
}

/* Whether a variant is still the same speech: few phones fewer, and no syllable turned into pause. */
static bool keeps_speech(pv_recognised span, int variant) {
    int before = 0, after = 0, silenced = 0;
    for (const pv_heard_tick *tick = span.at; tick < span.at + span.ticks; tick++) {
        const bool was_spoken = tick->phones[0] != PV_PAUSE, is_spoken = tick->phones[variant] != PV_PAUSE;
        before += was_spoken && tick->onsets[0], after += is_spoken && tick->onsets[variant];
        if ((silenced = was_spoken && !is_spoken ? silenced + 1 : 0) > MOST_SILENCED_TICKS) return false;
    }
    return after && after >= lrint(LEAST_PHONE_SHARE * before);
}

/* The most that a span's phones can take, and still fit a bit rate with room to spare. */
static double comfortable_bits(pv_recognised span, double ceiling) {
    return TIGHT_SHARE * ceiling * span.ticks / PV_TICKS_IN_SECOND - HEADER_BITS;
}

/* Search again at a higher lambda, until the phones take no more than that. */
static void add_variants(pv_recogniser *self, pv_recognised *span, double ceiling) {
    if (ceiling == INFINITY || !pv_count_ticks(*span, 0).spoken) return;
    double bits = pv_least_bits(self->quantiser, *span, 0);
    for (int i = 0; i < PV_LENGTH(LAMBDA_FACTORS) && bits > comfortable_bits(*span, ceiling); i++) {
        label(self, span->ticks, PV_ANYWHERE, LAMBDA_FACTORS[i], span->variants);
        if (keeps_speech(*span, span->variants)) bits = pv_least_bits(self->quantiser, *span, span->variants++);
    }
}

pv_recognised pv_for_ceiling(pv_recogniser *self, pv_recognised span, double ceiling) {
    int needed = 1;
    while (needed < span.variants && pv_least_bits(self->quantiser, span, needed - 1) > comfortable_bits(span, ceiling))
        needed++;
    span.variants = needed;
    return span;
}

static void drop_given(pv_recogniser *self) {
    const int columns = self->network.columns;
    self->held -= self->given;
    memmove(self->ticks, self->ticks + self->given, self->held * sizeof *self->ticks);
    memmove(self->scores, self->scores + self->given * columns, self->held * columns * sizeof *self->scores);
    pv_word_guide_drop(self->guide, self->given);
    self->given = 0;
}

bool pv_recogniser_next(pv_recogniser *self, double ceiling, pv_recognised *span) {
    if (self->given) drop_given(self);
    const int wanted = self->longest + pv_lookahead(self->longest), count = pv_min(self->held, wanted);
    if (count < (self->ended ? 1 : wanted)) return false;
    pv_word_guide_bias(self->guide, self->scores, count, self->scratch, self->ticks);
    label(self, count, self->token, 1, 0);
    const int end = pv_span_end(&self->network, (pv_recognised){self->ticks, count, 1, false}, self->longest,
                                self->ended ? self->held : 0);
    *span = (pv_recognised){self->ticks, end, 1, self->ended && end == self->held};
    self->token = self->path[end - 1], self->given = end;
    add_variants(self, span, ceiling);
    return true;
}
