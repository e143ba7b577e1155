/* Blocks of a stream at absolute positions, each with some context, so that chunk size never changes a result. */
#ifndef PV_DSP_WINDOWS_H
#define PV_DSP_WINDOWS_H

#include "message.h"

enum {
    /* A block's context. Further than this from a window's edges, the scorer does not feel them. */
    PV_TICKS_BEFORE = 30,
    PV_TICKS_AFTER = 18,
    PV_BLOCK_TICKS = 784, /* so that the scorer's frames, and their pairs, fill whole panels */
    PV_WINDOW_TICKS = PV_TICKS_BEFORE + PV_BLOCK_TICKS + PV_TICKS_AFTER,
    PV_WINDOW_SAMPLES = PV_WINDOW_TICKS * PV_TICK_SAMPLES
};

/* It starts as {0}. */
typedef struct {
    int16_t samples[PV_WINDOW_SAMPLES];
    int count, start; /* the samples held, and the tick at which their block begins */
} pv_window_buffer;

/* The samples that are yet to come before the block and its context are whole. */
static inline int pv_window_lacks(const pv_window_buffer *window) {
    return (window->start + PV_BLOCK_TICKS + PV_TICKS_AFTER) * PV_TICK_SAMPLES - window->count;
}

/* Go on from a whole window to the next. */
static inline void pv_window_advance(pv_window_buffer *window) {
    const int kept = (PV_TICKS_BEFORE + PV_TICKS_AFTER) * PV_TICK_SAMPLES;
    memmove(window->samples, window->samples + window->count - kept, kept * sizeof *window->samples);
    window->count = kept, window->start = PV_TICKS_BEFORE;
}

/* Copy `length` samples from `start`, with zeros beyond either end of the `count` that there are. */
static inline void pv_frame_at(const float *samples, int count, int start, int length, float *frame) {
    const int first = pv_clip(start, 0, count), end = pv_clip(start + length, 0, count);
    memset(frame, 0, length * sizeof *frame);
    if (end > first) memcpy(frame + (first - start), samples + first, (end - first) * sizeof *frame);
}

#endif
