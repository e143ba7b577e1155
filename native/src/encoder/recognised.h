/* A span of recognised speech, before anything is quantised. It is all that rate control knows of its source. */
#ifndef PV_ENCODER_RECOGNISED_H
#define PV_ENCODER_RECOGNISED_H

#include "dsp/windows.h"
#include "encoder/heard_tick.h"
#include "hmm/viterbi.h"

enum {
    PV_TICKS_IN_SECOND = PV_SAMPLE_RATE / PV_TICK_SAMPLES,
    PV_MAX_AHEAD_TICKS = PV_MAX_SPAN_TICKS + 320, /* that are searched before a span is cut from them */
    PV_MAX_HELD_TICKS = PV_MAX_AHEAD_TICKS + PV_WINDOW_TICKS
};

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
