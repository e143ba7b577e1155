/* Each tick's candidates for the pitch: peaks of the normalised cross-correlation (after Talkin 1995). */
#ifndef PV_DSP_PERIODS_H
#define PV_DSP_PERIODS_H

#include "dsp/windows.h"
#include "nets/operators.h"

enum { PV_PITCH_DECIMATION = 3, PV_CANDIDATES = 6 };
#define PV_PITCH_RATE ((float)PV_SAMPLE_RATE / PV_PITCH_DECIMATION)

typedef struct {
    float log_f0, height, cost;
} pv_candidate;

/* A tick's row has room for the candidates of two signals. */
typedef pv_candidate pv_candidates[2 * PV_CANDIDATES];

/* From `count` samples at PV_PITCH_RATE, write each tick's energy, and its candidates from `column` on. */
void pv_find_periods(const pv_operators *operators, const float *band, int count, int ticks, pv_candidates *rows,
                     int column, float *energies);

#endif
