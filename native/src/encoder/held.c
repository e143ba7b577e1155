#include "encoder/held.h"

#include "encoder/segmentation.h"

pv_held pv_held_take(pv_memory *memory, int seconds, int longest) {
    return (pv_held){PV_TAKE(memory, seconds * PV_TICKS_IN_SECOND, pv_heard_tick), .longest = longest};
}

bool pv_held_add(pv_held *self, pv_recognised span) {
    span.at = memcpy(self->ticks + self->tick_count, span.at, span.ticks * sizeof *span.at);
    self->tick_count += span.ticks;
    return pv_append(&self->spans, &span, sizeof span);
}

bool pv_held_cut(pv_held *self, const pv_network *network, int longest) {
    if (longest == self->longest) return true;
    self->longest = longest, self->spans.size = 0;
    const pv_recognised whole = pv_held_whole(self);
    const int searched = longest + pv_lookahead(longest);
    for (int start = 0; start < whole.ticks;) {
        /* A distant end is ignored, since planning for it would keep cuts out of pauses. */
        const int left = whole.ticks - start, left_if_near = left <= searched + PV_BLOCK_TICKS ? left : 0;
        const pv_recognised ahead = pv_between(whole, start, start + pv_min(left, searched));
        const pv_recognised span = pv_between(ahead, 0, pv_span_end(network, ahead, longest, left_if_near));
        if (!pv_append(&self->spans, &span, sizeof span)) return false;
        start += span.ticks;
    }
    return true;
}
