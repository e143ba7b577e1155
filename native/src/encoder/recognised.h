/* A span of recognised speech, before anything is quantised. It is all that rate control knows of its source. */
#ifndef PV_ENCODER_RECOGNISED_H
#define PV_ENCODER_RECOGNISED_H

#include "dsp/analysis.h"
#include "dsp/windows.h"
#include "hmm/viterbi.h"

enum {
    PV_TICKS_IN_SECOND = PV_SAMPLE_RATE / PV_TICK_SAMPLES,
    PV_MAX_AHEAD_TICKS = PV_MAX_SPAN_TICKS + 320, /* that are searched before a span is cut from them */
    PV_MAX_HELD_TICKS = PV_MAX_AHEAD_TICKS + PV_WINDOW_TICKS,
    PV_MAX_VARIANTS = 5, /* the best phones, and then the same speech in phones that take ever fewer bits */
    PV_ROOT_SCALE = 255
};
#define PV_NO_WORD (-1.0f)

typedef struct {
    pv_features features;
    uint8_t phones[PV_MAX_VARIANTS];
    bool onsets[PV_MAX_VARIANTS]; /* whether the phone begins here */

    /* Each phone's posterior, as its square root times PV_ROOT_SCALE, by the sound alone. */
    uint8_t roots[PV_MAX_HEARD_PHONES];
    float entropy, clarity; /* of those posteriors, and the largest of them */
    float word_risk;        /* the probability that a text's word is wrong here, or PV_NO_WORD */
} pv_heard_tick;

static inline float pv_posterior(const pv_heard_tick *tick, int phone) {
    return (float)(tick->roots[phone] * tick->roots[phone]) / (PV_ROOT_SCALE * PV_ROOT_SCALE);
}

static inline float pv_logistic(float x) { return 1 / (1 + expf(-pv_clipf(x, -50, 50))); }

typedef struct {
    const pv_heard_tick *at;
    int ticks, variants;
    bool last;
} pv_recognised;

static inline pv_recognised pv_between(pv_recognised whole, int start, int end) {
    return (pv_recognised){whole.at + start, end - start, whole.variants, whole.last && end == whole.ticks};
}

/* One variant's phones. It has none if all is pause. */
typedef struct {
    int count;
    uint8_t phones[PV_MAX_AHEAD_TICKS];
    uint16_t starts[PV_MAX_AHEAD_TICKS + 1];
} pv_outline;

void pv_outline_of(pv_recognised recognised, int variant, pv_outline *outline);

static inline int pv_duration(const pv_outline *outline, int i) { return outline->starts[i + 1] - outline->starts[i]; }

typedef struct {
    int spoken;
    int budgeted;   /* that count toward the budget. Long pauses do not, so that they cost almost nothing. */
    int hesitation; /* the time in short pauses that is left out of those */
} pv_tick_counts;

/* They are all 0 for silence. */
pv_tick_counts pv_count_ticks(pv_recognised recognised, int variant);

/* The step nearest to the mean power of the speech. */
int pv_loudness_of(pv_recognised recognised, int variant);

#endif
