#include "encoder/confidence.h"

#include "dsp/vectors.h"

enum {
    PHONE_TICKS = 9, /* the windows over which signals are averaged */
    WORD_TICKS = 41,
    DOUBT_TICKS = 21, /* and that for risk, to find doubts: about a syllable */
    USUAL_WORD_TICKS = 35,
    SHORT_WORD_TICKS = 20
};

typedef struct {
    int first, end;
} run;

/* How doubted ticks are joined into stretches. Unclear sound gets more slack than words, whose ends are known. */
typedef struct {
    int gap; /* runs this near are one */
    int shortest, margin;
} gathering;
static const gathering UNCLEAR = {25, 10, 5}, WORDS = {10, 0, 2};

pv_assessment pv_assessment_read(pv_block *block, const pv_span_quantiser *quantiser) {
    return (pv_assessment){.weights = pv_block_floats(block, "calibration.weights", 3),
                           .mended_per_doubling = pv_block_float(block, "calibration.mended_per_doubling", 0, 1),
                           .doubtful_risk = pv_block_float(block, "calibration.doubtful_risk", 0, 1),
                           .doubtful_word_risk = pv_block_float(block, "calibration.doubtful_word_risk", 0, 1),
                           .low_confidence = pv_block_float(block, "calibration.low_confidence", 0, 1),
                           .quantiser = quantiser};
}

void pv_assessment_start(pv_assessment *self) {
    self->ticks = self->speech_ticks = 0, self->risk = 0, self->has_speech = false;
    self->unclear.size = self->words.size = self->doubts.size = 0;
}

void pv_assessment_free(pv_assessment *self) {
    pv_buffer_free(&self->unclear);
    pv_buffer_free(&self->words);
    pv_buffer_free(&self->doubts);
}

/* The mean over the ticks of speech in a window around tick t. */
static float averaged(const float *values, const bool *speech, int ticks, int t, int width) {
    float sum = 0;
    int count = 0;
    for (int u = pv_max(t - width / 2, 0); u <= pv_min(t + width / 2, ticks - 1); u++)
        if (speech[u]) sum += values[u], count++;
    return sum / (float)pv_max(count, 1);
}

static bool add_tick(pv_buffer *runs, gathering rule, int tick) {
    run *last = runs->size ? (run *)(runs->data + runs->size) - 1 : NULL;
    if (!last || tick - last->end > rule.gap) return pv_append(runs, &(run){tick, tick + 1}, sizeof(run));
    last->end = tick + 1;
    return true;
}

/* Checking takes the sender's time, so what counts is risk for each second: `doubtful_word_risk` holds for a word of
 * the usual length. A word that is as likely wrong as right is always doubted. */
static bool doubt_words(pv_assessment *self, pv_recognised span, const bool *speech) {
    for (int start = 0, end = 0; start < span.ticks; start = end) {
        const float risk = span.at[start].word_risk;
        while (end < span.ticks && span.at[end].word_risk == risk) end++;
        if (risk < 0.5f &&
            risk * USUAL_WORD_TICKS / (float)pv_max(end - start, SHORT_WORD_TICKS) <= self->doubtful_word_risk)
            continue;
        for (int t = start; t < end; t++)
            if (speech[t] && !add_tick(&self->words, WORDS, self->ticks + t)) return false;
    }
    return true;
}

bool pv_assess(pv_assessment *self, pv_recognised span, const pv_span *sent) {
    uint8_t phones[PV_MAX_SPAN_TICKS] = {PV_PAUSE};
    bool speech[PV_MAX_SPAN_TICKS];
    float of_sent[PV_MAX_SPAN_TICKS], entropy[PV_MAX_SPAN_TICKS], sound_risks[PV_MAX_SPAN_TICKS];
    for (int i = 0, t = 0; i < sent->phone_count; t += sent->durations[i++])
        memset(phones + t, sent->phones[i], sent->durations[i]);
    for (int t = 0; t < span.ticks; t++) {
        /* A tick that was sent as pause is speech too if the scorer thinks so: a word may have been missed. */
        speech[t] = phones[t] != PV_PAUSE || pv_posterior(&span.at[t], PV_PAUSE) < 0.5f;
        of_sent[t] = pv_posterior(&span.at[t], phones[t]), entropy[t] = span.at[t].entropy;
    }
    const float growth =
        sent->phone_count ? pv_quality_rate(self->quantiser, sent->quality) / pv_quality_rate(self->quantiser, 0) : 1;
    const float mended = pv_smaller(self->mended_per_doubling * log2f(growth), 1);
    for (int t = 0; t < span.ticks; t++) {
        const pv_heard_tick *tick = &span.at[t];
        const bool in_word = tick->word_risk != PV_NO_WORD;
        const float odds = self->weights[0] + self->weights[1] * averaged(of_sent, speech, span.ticks, t, PHONE_TICKS) +
                           self->weights[2] * averaged(entropy, speech, span.ticks, t, WORD_TICKS);
        /* Less correction is assumed where the scorer was unsure. A pause has no transfer vectors to correct it. */
        const float risk = phones[t] == PV_PAUSE && !in_word
                               ? 1 - of_sent[t]
                               : (in_word ? tick->word_risk : pv_logistic(odds)) * (1 - mended * tick->clarity);
        sound_risks[t] = in_word ? 0 : risk;
        if (speech[t]) self->risk += risk, self->speech_ticks++;
    }
    bool kept = doubt_words(self, span, speech);
    for (int t = 0; t < span.ticks; t++)
        if (speech[t] && span.at[t].word_risk == PV_NO_WORD &&
            averaged(sound_risks, speech, span.ticks, t, DOUBT_TICKS) > self->doubtful_risk)
            kept &= add_tick(&self->unclear, UNCLEAR, self->ticks + t);
    self->ticks += span.ticks, self->has_speech |= sent->phone_count > 0;
    return kept;
}

/* The next run that is long enough, with its margins; or one that never begins. */
static run next_run(const pv_buffer *runs, gathering rule, size_t *at) {
    while (*at < runs->size / sizeof(run)) {
        const run each = ((const run *)runs->data)[(*at)++];
        if (each.end - each.first >= rule.shortest)
            return (run){pv_max(each.first - rule.margin, 0), each.end + rule.margin};
    }
    return (run){INT32_MAX, INT32_MAX};
}

bool pv_find_doubts(pv_assessment *self, float seconds) {
    size_t unclear_at = 0, word_at = 0;
    run unclear = next_run(&self->unclear, UNCLEAR, &unclear_at), word = next_run(&self->words, WORDS, &word_at);
    pv_stretch *last = NULL;
    for (self->doubts.size = 0; pv_min(unclear.first, word.first) < INT32_MAX;) {
        const run each = unclear.first < word.first ? unclear : word;
        if (unclear.first < word.first) {
            unclear = next_run(&self->unclear, UNCLEAR, &unclear_at);
        } else {
            word = next_run(&self->words, WORDS, &word_at);
        }
        const pv_stretch doubt = {(float)each.first / PV_TICKS_IN_SECOND,
                                  pv_smaller((float)each.end / PV_TICKS_IN_SECOND, seconds)};
        if (last && doubt.start_s <= last->end_s) {
            last->end_s = pv_larger(last->end_s, doubt.end_s);
        } else if (!(last = pv_append(&self->doubts, &doubt, sizeof doubt))) {
            return false;
        }
    }
    return true;
}
