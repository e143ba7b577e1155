#include "dsp/periods.h"

#include "dsp/median.h"
#include "dsp/vectors.h"

#include <math.h>

enum {
    LOWEST_HZ = 55,
    SHORTEST = 6, /* lags, for 800 Hz and LOWEST_HZ */
    LONGEST = 97,
    WIDTH = 117, /* 22 ms */
    MARGIN = WIDTH + LONGEST,
    LEVEL_TICKS = 100, /* a tick that is FAINT_DB under the speech so near is less likely to be voiced */
    FAINT_DB = 26,
    TALKER_RATIO = 50 /* to the background's energy: a fainter sound is compared with the window's loudest */
};
#define LONG_LAG_COST 0.22f /* at the lowest pitch: a multiple of the period correlates as well as the period */
#define RINGING (0.005f * PV_PITCH_RATE)
#define LASTING_SHARE 0.75f /* a voice keeps this share of its correlation for so long a lag; a whisper does not */

typedef struct {
    float lag, height;
} peak;

/* The top, within one step of `at`, of the parabola through three values. */
static peak vertex(const float *values, int at) {
    const float slope = (values[at + 1] - values[at - 1]) / 2, bend = values[at - 1] - 2 * values[at] + values[at + 1];
    const float offset = pv_clipf(-slope / pv_smaller(bend, -1e-12f), -1, 1);
    return (peak){(float)at + offset, values[at] + offset * (slope + offset * bend / 2)};
}

/* Correlate the 2 * MARGIN samples around a tick, and return its energy. */
static float correlate(const pv_operators *operators, const float *near, float *correlation) {
    double running[2 * MARGIN + 1];
    float powers[LONGEST + 2];
    running[0] = 0;
    for (int n = 0; n < 2 * MARGIN; n++) running[n + 1] = running[n] + near[n] * near[n];
    for (int lag = SHORTEST - 1; lag <= LONGEST + 1; lag++) {
        const int early = MARGIN - (WIDTH + lag) / 2, late = early + lag;
        powers[lag] = (float)((running[early + WIDTH] - running[early]) * (running[late + WIDTH] - running[late]));
        correlation[lag] = operators->dot(near + early, near + late, WIDTH);
    }
    for (int lag = SHORTEST - 1; lag <= LONGEST + 1; lag++) correlation[lag] /= sqrtf(powers[lag] + 1e-30f);
    return (float)(running[MARGIN + WIDTH / 2] - running[MARGIN - WIDTH / 2]);
}

static float merit(peak found) { return found.height * (1 - LONG_LAG_COST * found.lag / LONGEST); }

static void best_peaks(const float *correlation, peak *best) {
    for (int k = 0; k < PV_CANDIDATES; k++) best[k] = (peak){LONGEST, -1};
    for (int lag = SHORTEST; lag <= LONGEST; lag++) {
        if (correlation[lag] <= pv_larger(0.2f, correlation[lag - 1]) || correlation[lag] < correlation[lag + 1])
            continue;
        peak found = vertex(correlation, lag);
        if (found.lag < RINGING) {
            const int later = (int)((floorf(RINGING / found.lag) + 1) * found.lag + 0.5f);
            found.height = pv_smaller(found.height, vertex(correlation, later).height / LASTING_SHARE);
        }
        int weakest = 0;
        for (int k = 1; k < PV_CANDIDATES; k++)
            if (merit(best[k]) < merit(best[weakest])) weakest = k;
        if (merit(best[weakest]) < merit(found)) best[weakest] = found;
    }
}

/* The lesser of the peaks shortly before and shortly after a tick: a loud talker hides no quiet one. */
static float nearby_peak(const float *energies, int ticks, int t) {
    const int edge = pv_min(LEVEL_TICKS, ticks);
    const float before =
        t < LEVEL_TICKS ? pv_largest(energies, edge) : pv_largest(energies + t - LEVEL_TICKS, LEVEL_TICKS + 1);
    const float after = t + LEVEL_TICKS >= ticks ? pv_largest(energies + ticks - edge, edge)
                                                 : pv_largest(energies + t, LEVEL_TICKS + 1);
    return pv_smaller(before, after);
}

void pv_find_periods(const pv_operators *operators, const float *band, int count, int ticks, pv_candidates *rows,
                     int column, float *energies) {
    float near[2 * MARGIN], correlation[LONGEST + 2], sorted[PV_WINDOW_TICKS];
    for (int t = 0; t < ticks; t++) {
        const int centre = (t * PV_TICK_SAMPLES + PV_TICK_SAMPLES / 2) / PV_PITCH_DECIMATION;
        pv_frame_at(band, count, centre - MARGIN, 2 * MARGIN, near);
        sorted[t] = energies[t] = correlate(operators, near, correlation) + 1e-20f;
        peak best[PV_CANDIDATES];
        best_peaks(correlation, best);
        for (int k = 0; k < PV_CANDIDATES; k++) {
            const float f0_hz = PV_PITCH_RATE / best[k].lag, height = best[k].height;
            rows[t][column + k] = (pv_candidate){logf(f0_hz), height, height * (LONG_LAG_COST * LOWEST_HZ / f0_hz - 1)};
        }
    }
    const float background = pv_ranked(sorted, ticks, ticks / 10), loudest = pv_largest(energies, ticks);
    for (int t = 0; t < ticks; t++) {
        /* Noise takes its share of the energy from a voice's correlation. That is given back, unless it is most. */
        const float share = background / energies[t], noise = pv_clipf(pv_smaller(share, 1.5f - 3 * share), 0, 1);
        const float nearby = nearby_peak(energies, ticks, t);
        const float under_db = 10 * log10f((nearby > TALKER_RATIO * background ? nearby : loudest) / energies[t]);
        for (pv_candidate *each = rows[t] + column; each < rows[t] + column + PV_CANDIDATES; each++)
            each->cost = 1 + each->cost * (1 + noise) + pv_clipf((under_db - FAINT_DB) / 30, 0, 1);
    }
}
