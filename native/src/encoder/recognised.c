#include "encoder/recognised.h"

#include "quantize/level.h"

enum {
    BUDGETED_PAUSE_TICKS = 60, /* of each pause, the most that counts toward the budget */
    HESITATION_TICKS = 200     /* a pause up to this long is part of a short message, and not a wait */
};

void pv_outline_of(pv_recognised recognised, int variant, pv_outline *outline) {
    int count = 0;
    for (int t = 0; t < recognised.ticks; t++)
        if (!t || recognised.at[t].onsets[variant])
            outline->phones[count] = recognised.at[t].phones[variant], outline->starts[count++] = (uint16_t)t;
    outline->starts[count] = (uint16_t)recognised.ticks;
    outline->count = count == 1 && outline->phones[0] == PV_PAUSE ? 0 : count;
}

pv_tick_counts pv_count_ticks(pv_recognised recognised, int variant) {
    pv_outline outline;
    pv_outline_of(recognised, variant, &outline);
    pv_tick_counts counts = {0};
    for (int i = 0; i < outline.count; i++) {
        const int duration = pv_duration(&outline, i);
        const bool spoken = outline.phones[i] != PV_PAUSE;
        const int budgeted = spoken ? duration : pv_min(duration, BUDGETED_PAUSE_TICKS);
        counts.spoken += spoken * duration, counts.budgeted += budgeted;
        counts.hesitation += duration <= HESITATION_TICKS ? duration - budgeted : 0;
    }
    return counts;
}

int pv_loudness_of(pv_recognised recognised, int variant) {
    double power = 0;
    int spoken = 0;
    for (const pv_heard_tick *tick = recognised.at; tick < recognised.at + recognised.ticks; tick++)
        if (tick->phones[variant] != PV_PAUSE) power += exp(tick->log_power), spoken++;
    const double steps = (10 * log10(power / pv_max(spoken, 1) + 1e-30) - PV_QUIETEST_DB) / PV_LOUDNESS_STEP_DB;
    return (int)lrintf(pv_clipf((float)steps, 0, PV_LOUDNESS_VALUES - 1));
}
