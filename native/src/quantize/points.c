#include "quantize/points.h"

#include "dsp/median.h"
#include "dsp/vectors.h"
#include "payload/syntax.h"
#include "quantize/pitch.h"
#include "quantize/scalar.h"

enum {
    OPTIONS = PV_POINT_OPTIONS,
    HIGHEST_MEDIAN = PV_PITCH_VALUES - 5, /* a higher voice is lowered to this, to keep its intonation */
    MOST_SKIPPED = 12
};
#define SEMITONES_IN_UNIT (12 / PV_PITCH_UNITS_PER_OCTAVE)

/* Set the pitch to aim at, without the creak and octave errors that would draw all the bits to themselves. */
static bool find_target(const float *f0_hz, const float *weights, int ticks, pv_point_work *work) {
    bool heard[PV_MAX_SPAN_TICKS];
    int count = 0;
    for (int t = 0; t < ticks; t++)
        if ((heard[t] = f0_hz[t] > 0 && weights[t] > 0)) work->units[count++] = pv_to_units(f0_hz[t]);
    if (!count) return false;
    for (int i = 0; i < count; i++) {
        float near[5];
        for (int k = 0; k < 5; k++) near[k] = work->units[pv_clip(i + k - 2, 0, count - 1)];
        work->smoothed[i] = pv_median(near, 5);
    }
    memcpy(work->units, work->smoothed, count * sizeof *work->units);
    const float median = pv_median(work->units, count), lowered = pv_larger(median - HIGHEST_MEDIAN, 0);
    for (int t = 0, i = 0; t < ticks; t++) {
        const double y = work->target[t] =
            heard[t] ? pv_clipf(work->smoothed[i++], median - 40, median + 56) - lowered : 0;
        const double w = heard[t] ? weights[t] * SEMITONES_IN_UNIT * SEMITONES_IN_UNIT : 0;
        const struct pv_moments sum = work->sums[t];
        work->sums[t + 1] =
            (struct pv_moments){sum.w + w, sum.wt + w * t, sum.wtt + w * t * t, sum.wy + w * y, sum.wty + w * t * y};
    }
    return pv_interpolate(work->target, heard, ticks);
}

/* The weighted squared error of a line over some ticks, less the term that no choice changes. */
static double line_error(const pv_point_work *work, int start, int end, int at_start, int at_end) {
    const struct pv_moments *a = &work->sums[start], *b = &work->sums[end];
    const double slope = (double)(at_end - at_start) / pv_max(end - start, 1), offset = at_start - slope * start;
    return offset * (offset * (b->w - a->w) + 2 * slope * (b->wt - a->wt) - 2 * (b->wy - a->wy)) +
           slope * (slope * (b->wtt - a->wtt) - 2 * (b->wty - a->wty));
}

static int find_places(const pv_model *model, const pv_prices *prices, float lambda, const pv_span *span,
                       pv_point_work *work) {
    const pv_pitch_rule rule = pv_pitch_rule_of(model, span->quality, span->language);
    const int step = model->qualities[span->quality].pitch_step;
    int count = 0;
    for (int i = 0, start = 0; i < span->phone_count; start += span->durations[i++]) {
        const int offered = model->voiced[span->phones[i]] ? pv_place_count(span->durations[i], rule.spacing) : 0;
        const int row = rule.row * model->phones + span->phones[i];
        for (int k = 0; k < offered; k++) {
            struct pv_point_place *place = &work->places[count++];
            place->tick = start + pv_place_tick(span->durations[i], offered, k);
            place->use =
                lambda * (pv_price(prices, model->place_table, row, 1) - pv_price(prices, model->place_table, row, 0));
            const int nearest = (int)lrintf(work->target[place->tick] / (float)step);
            for (int a = 0; a < OPTIONS; a++)
                place->levels[a] = pv_clip(nearest + a - OPTIONS / 2, 0, pv_pitch_levels(step) - 1);
        }
    }
    return count;
}

void pv_choose_points(const pv_model *model, const pv_prices *prices, float lambda, const float *f0_hz,
                      const float *weights, pv_span *span, pv_point_work *work) {
    span->point_count = 0;
    if (!find_target(f0_hz, weights, span->ticks, work)) return;
    const int count = find_places(model, prices, lambda, span, work), step = model->qualities[span->quality].pitch_step;
    const int row = pv_pitch_rule_of(model, span->quality, span->language).row;
    double best = INFINITY;
    int last = -1; /* place * OPTIONS + option, as the parents are */
    for (int at = 0; at < count * OPTIONS; at++) {
        struct pv_point_place *place = &work->places[at / OPTIONS];
        const int level = place->levels[at % OPTIONS], units = level * step;
        double least = line_error(work, 0, place->tick, units, units);
        int parent = -1;
        for (int j = pv_max(0, at / OPTIONS - MOST_SKIPPED - 1); j < at / OPTIONS; j++)
            for (int b = 0; b < OPTIONS; b++) {
                const struct pv_point_place *before = &work->places[j];
                const double total =
                    before->totals[b] +
                    lambda * pv_price(prices, model->jump_table, row, pv_zigzag(level - before->levels[b])) +
                    line_error(work, before->tick, place->tick, before->levels[b] * step, units);
                if (total < least) least = total, parent = j * OPTIONS + b;
            }
        place->totals[at % OPTIONS] = least + place->use, place->parents[at % OPTIONS] = parent;
        const double ending = least + place->use + line_error(work, place->tick, span->ticks, units, units);
        if (ending < best) best = ending, last = at;
    }
    for (int at = last; at >= 0; at = work->places[at / OPTIONS].parents[at % OPTIONS]) span->point_count++;
    for (int at = last, i = span->point_count; at >= 0; at = work->places[at / OPTIONS].parents[at % OPTIONS]) {
        const struct pv_point_place *place = &work->places[at / OPTIONS];
        span->pitch[--i] = (pv_point){(uint16_t)place->tick, (uint16_t)(place->levels[at % OPTIONS] * step)};
    }
}
