/* A recording that cannot be packed until its length is known. Only what was recognised is kept, and no samples. */
#ifndef PV_ENCODER_HELD_H
#define PV_ENCODER_HELD_H

#include "encoder/recognised.h"

typedef struct {
    pv_heard_tick *ticks;
    int tick_count;
    pv_buffer spans; /* pv_recognised, which lie end to end in the ticks */
    int longest;     /* the limit on a span's ticks, when they were cut */
} pv_held;

/* Take room for so many seconds, which will come in spans of at most `longest` ticks. */
pv_held pv_held_take(pv_memory *memory, int seconds, int longest);
static inline void pv_held_free(pv_held *held) { pv_buffer_free(&held->spans); }

static inline int pv_held_count(const pv_held *held) { return (int)(held->spans.size / sizeof(pv_recognised)); }
static inline pv_recognised pv_held_span(const pv_held *held, int number) {
    return ((const pv_recognised *)held->spans.data)[number];
}

/* All of a recording that has ended, as one span with only its best phones. */
static inline pv_recognised pv_held_whole(const pv_held *held) {
    return (pv_recognised){held->ticks, held->tick_count, 1, true};
}

/* Copy the next span. Return false if there is no memory. */
bool pv_held_add(pv_held *held, pv_recognised span);

/* Return the same, and cut the whole again if `longest` has changed. The new spans have no variants. */
bool pv_held_cut(pv_held *held, const pv_network *network, int longest);

#endif
