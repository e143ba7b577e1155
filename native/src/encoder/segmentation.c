#include "encoder/segmentation.h"

#include "dsp/median.h"
#include "dsp/vectors.h"

/* Where a cut is sought, as shares of the longest span. A wider range finds more pauses, and costs headers. */
#define EARLIEST_SHARE 0.6
#define NARROWEST_SHARE 0.9 /* where the range begins at the latest, when an early cut would cost one more span */

/* A cut's merit is its place as a share of the longest span, plus a bonus in the same unit. */
#define PAUSE_BONUS 0.3f
#define LONG_PAUSE_BONUS 0.2f /* in proportion to a pause's length, up to LONG_PAUSE_TICKS */
#define QUIET_BONUS 0.25f     /* in proportion to c0's depth under the peak, up to QUIET_NEPERS */

/* A change of speaker scores (spectral distance + pitch distance) / (what one speaker's two sides would have). */
#define CHANGE_SCORE 0.6
#define OCTAVE_DISTANCE 0.15       /* the spectral distance that pitches an octave apart count for */
#define SAME_SPEAKER_DISTANCE 0.06 /* that remains between long passages */
#define WORDS_DISTANCE_TICKS 15.0  /* divided by a side's ticks: the distance that its words alone add */

#define LEVEL_CHANGE_NEPERS 2.2f /* 19 dB, between the peaks of c0 on the two sides of a cut */

enum {
    LONG_PAUSE_TICKS = 40,
    QUIET_NEPERS = 4,
    LEAD_IN_TICKS = 10,       /* of a pause that go to the next span, so that its first phone has a context */
    LEAST_VOICE_TICKS = 150,  /* of speech on each side */
    LEAST_VOICED_TICKS = 20,  /* on each side, for its pitch or its level to count */
    LEVEL_TICKS = 60,         /* voiced ones, over which each side's peak is taken */
    LANGUAGE_CHANGE_BITS = 40 /* that a second language must save: about what one more span's fields take */
};

static int middle(const pv_outline *outline, int i) { return outline->starts[i] + pv_duration(outline, i) / 2; }
static bool is_voiced(const pv_heard_tick *tick) { return tick->phones[0] != PV_PAUSE && tick->f0_hz > 0; }

/* The tick in the range at which a cut does least harm. Later is better, and a long pause is best. */
static int best_boundary(pv_recognised ahead, const pv_outline *outline, int earliest, int latest) {
    float loudest = -INFINITY, best = -INFINITY;
    for (int t = 0; t < ahead.ticks; t++) loudest = pv_larger(loudest, ahead.at[t].c0);
    int cut = latest;
    for (int i = 0; i < outline->count && outline->starts[i] <= latest; i++) {
        const int duration = pv_duration(outline, i), end = outline->starts[i + 1];
        const bool in_pause = outline->phones[i] == PV_PAUSE && end >= earliest;
        const int tick =
            in_pause ? pv_clip(end - pv_min(duration / 2, LEAD_IN_TICKS), earliest, latest) : outline->starts[i];
        const float depth = loudest - ahead.at[outline->starts[i]].c0;
        const float bonus = in_pause
                                ? PAUSE_BONUS + LONG_PAUSE_BONUS * pv_smaller((float)duration / LONG_PAUSE_TICKS, 1)
                                : QUIET_BONUS * pv_smaller(depth / QUIET_NEPERS, 1);
        const float merit = (float)tick / (float)latest + bonus;
        if (tick >= earliest && merit >= best) best = merit, cut = tick;
    }
    return cut;
}

/* The first place where the speech becomes much louder or quieter, and stays so; or 0. A pause is preferred. */
static int level_change(pv_recognised ahead, const pv_outline *outline, int latest) {
    float c0[PV_MAX_AHEAD_TICKS], best = 0;
    int voiced = 0, cut = 0, found_at = 0;
    bool in_pause = false;
    for (int t = 0; t < ahead.ticks; t++)
        if (is_voiced(&ahead.at[t])) c0[voiced++] = ahead.at[t].c0;
    for (int i = 0, t = 0, at = 0; i < outline->count && middle(outline, i) <= latest; i++) {
        for (; t < outline->starts[i]; t++) at += is_voiced(&ahead.at[t]);
        if (at < LEAST_VOICED_TICKS || at > voiced - LEAST_VOICED_TICKS) continue;
        const int before = pv_min(at, LEVEL_TICKS), after = pv_min(voiced - at, LEVEL_TICKS);
        const float step = fabsf(pv_largest(c0 + at - before, before) - pv_largest(c0 + at, after));
        if (step <= LEVEL_CHANGE_NEPERS || (cut && at >= found_at + LEVEL_TICKS)) continue;
        if (!cut) found_at = at;
        const bool pause = outline->phones[i] == PV_PAUSE;
        if (pause != in_pause ? pause : step >= best)
            best = step, in_pause = pause, cut = pause ? middle(outline, i) : t;
    }
    return cut;
}

typedef struct {
    int ticks;
    double means[PV_MAX_COEFFICIENTS], variances[PV_MAX_COEFFICIENTS];
    float median_hz; /* 0 if too few ticks are voiced */
} voice_summary;

static voice_summary summarise(pv_recognised side, int coefficients) {
    voice_summary summary = {0};
    float pitches[PV_MAX_AHEAD_TICKS];
    int voiced = 0;
    for (const pv_heard_tick *tick = side.at; tick < side.at + side.ticks; tick++) {
        if (tick->phones[0] == PV_PAUSE) continue;
        float mcep[PV_MAX_COEFFICIENTS];
        pv_mcep_of(tick, coefficients, mcep);
        for (int m = 0; m < coefficients; m++) summary.means[m] += mcep[m], summary.variances[m] += mcep[m] * mcep[m];
        if (is_voiced(tick)) pitches[voiced++] = tick->f0_hz;
        summary.ticks++;
    }
    for (int m = 0; summary.ticks && m < coefficients; m++) {
        summary.means[m] /= summary.ticks;
        summary.variances[m] = summary.variances[m] / summary.ticks - summary.means[m] * summary.means[m];
    }
    if (voiced > LEAST_VOICED_TICKS) summary.median_hz = pv_median(pitches, voiced);
    return summary;
}

/* How unlike the voices on the two sides of a tick are. */
static double change_score(pv_recognised ahead, int tick, int coefficients) {
    const voice_summary left = summarise(pv_between(ahead, 0, tick), coefficients);
    const voice_summary right = summarise(pv_between(ahead, tick, ahead.ticks), coefficients);
    if (pv_min(left.ticks, right.ticks) < LEAST_VOICE_TICKS) return 0;
    double distance = 0;
    for (int m = 1; m < coefficients; m++)
        distance += pow(left.means[m] - right.means[m], 2) / (left.variances[m] + right.variances[m] + 1e-6);
    distance /= coefficients - 1;
    if (left.median_hz > 0 && right.median_hz > 0)
        distance += OCTAVE_DISTANCE * pow(log2(left.median_hz / right.median_hz), 2);
    return distance / (SAME_SPEAKER_DISTANCE + WORDS_DISTANCE_TICKS / left.ticks + WORDS_DISTANCE_TICKS / right.ticks);
}

static int speaker_change(pv_recognised ahead, const pv_outline *outline, int coefficients) {
    double best = CHANGE_SCORE;
    int cut = 0;
    for (int i = 0; i < outline->count; i++) {
        const double score = outline->phones[i] == PV_PAUSE ? change_score(ahead, middle(outline, i), coefficients) : 0;
        if (score > best) best = score, cut = middle(outline, i);
    }
    return cut;
}

static float fewest(const pv_model *model, const float *bits) { return bits[pv_cheapest_language(model, bits)]; }

/* The middle of the pause whose two sides save most by each choosing an n-gram, if that pays for a span; or 0. */
static int language_change(const pv_network *network, const pv_outline *outline) {
    const pv_model *model = network->model;
    float rest[PV_MAX_LANGUAGES] = {0}, best = LANGUAGE_CHANGE_BITS;
    pv_phone_bits all = pv_phone_bits_start(model), so_far = all;
    for (int i = 0; i < outline->count; i++) pv_phone_bits_add(&all, model, network->prices, outline->phones[i]);
    int cut = 0;
    for (int i = 0; i < outline->count; i++) {
        pv_phone_bits_add(&so_far, model, network->prices, outline->phones[i]);
        if (outline->phones[i] != PV_PAUSE) continue;
        for (int language = 0; language < model->languages; language++)
            rest[language] = all.bits[language] - so_far.bits[language];
        const float saving = fewest(model, all.bits) - fewest(model, so_far.bits) - fewest(model, rest);
        if (saving > best) best = saving, cut = middle(outline, i);
    }
    return cut;
}

int pv_span_end(const pv_network *network, pv_recognised ahead, int longest, int left) {
    pv_outline outline;
    pv_outline_of(ahead, 0, &outline);
    const int latest = left ? pv_min(longest, left - pv_lookahead(longest)) : longest;
    int change = level_change(ahead, &outline, latest);
    if (!change) change = speaker_change(ahead, &outline, network->model->coefficients);
    if (!change || change > latest) change = language_change(network, &outline);
    if (change && change <= latest) return change;
    if (left && left <= longest) return left;
    int earliest = (int)(EARLIEST_SHARE * latest);
    if (left)
        earliest = pv_max(earliest, pv_min((int)(NARROWEST_SHARE * latest),
                                           (left - 1) % longest + 1)); /* no more spans than are needed */
    return best_boundary(ahead, &outline, earliest, latest);
}
