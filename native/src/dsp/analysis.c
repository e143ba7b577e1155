/* log |H| = sum of c(m) cos(m w~), where w~ is the warped frequency. So both directions are matrix products. */
#include "dsp/analysis.h"

#include "dsp/background.h"
#include "dsp/postfilter.h"
#include "dsp/spectrum.h"
#include "dsp/vectors.h"
#include "dsp/windows.h"

#include <math.h>

enum {
    BINS = PV_ENVELOPE_BINS,
    THINNING = 4,
    FEW_BINS = (BINS - 1) / THINNING + 1,
    FEW_ROOM = FEW_BINS - 1 + PV_PANEL
};
#define PAST_CUTOFF 1.25f /* where the filter that cuts rumble takes little */

_Static_assert((int)PV_BACKGROUND_SCRATCH <= PV_PITCH_SCRATCH, "the two use the same scratch in turn");

struct pv_analyser {
    const pv_operators *operators;
    int coefficients;
    pv_background *background;
    pv_pitch_tracker *tracker;
    pv_fft fft;
    float to_mcep[BINS][PV_MAX_COEFFICIENTS], to_log_powers[PV_MAX_COEFFICIENTS][FEW_ROOM];
    float f0_hz[PV_WINDOW_TICKS], periodicity[PV_WINDOW_TICKS];
    float envelopes[PV_FFT_LANES][BINS], mcep[PV_FFT_LANES][PV_MAX_COEFFICIENTS], log_powers[PV_FFT_LANES][FEW_ROOM];
    pv_features features[PV_WINDOW_TICKS];
};

pv_analyser *pv_analyser_take(pv_memory *memory, const pv_model *model) {
    pv_analyser *self = PV_TAKE(memory, 1, pv_analyser);
    if (!self) return NULL;
    self->operators = model->operators, self->coefficients = model->coefficients;
    self->background = pv_background_take(memory);
    self->tracker = pv_pitch_tracker_take(memory, model->operators);
    pv_fft_start(&self->fft, PV_ENVELOPE_FFT);
    const double alpha = model->alpha;
    for (int k = 0; k < BINS; k++) {
        const double omega = PV_PI * k / (BINS - 1), warped = pv_warped(omega, alpha);
        const double slope = (1 - alpha * alpha) / (1 - 2 * alpha * cos(omega) + alpha * alpha);
        const double width = slope / (BINS - 1) * (k % (BINS - 1) ? 1 : 0.5); /* by the trapezoid rule */
        for (int m = 0; m < self->coefficients; m++) {
            self->to_mcep[k][m] = (float)(cos(m * warped) * width * (m ? 1 : 0.5));
            if (k % THINNING == 0) self->to_log_powers[m][k / THINNING] = (float)(2 * cos(m * warped));
        }
    }
    return self;
}

const pv_features *pv_analyse(pv_analyser *self, const float *samples, int ticks, float *scratch) {
    const pv_operators *operators = self->operators;
    const int count = ticks * PV_TICK_SAMPLES;
    float *cleaned = memcpy(scratch, samples, count * sizeof *samples), *spare = scratch + PV_WINDOW_SAMPLES;
    const float cutoff_hz = pv_remove_background(self->background, cleaned, count, spare);
    pv_track_pitch(self->tracker, cleaned, ticks, cutoff_hz > 0, self->f0_hz, self->periodicity, spare);
    const int edge = (int)lrintf(PAST_CUTOFF * cutoff_hz / (PV_SAMPLE_RATE / 2.0f) * BINS);
    for (int first = 0; first < ticks; first += PV_FFT_LANES) {
        const int rows = pv_min(PV_FFT_LANES, ticks - first);
        pv_log_envelopes(&self->fft, cleaned, count, self->f0_hz, first, rows, self->envelopes);
        /* The voice's own lows went with the rumble, and the level just above them stands in. */
        for (int i = 0; i < rows; i++)
            for (int k = 0; k < edge; k++)
                self->envelopes[i][k] = pv_larger(self->envelopes[i][k], self->envelopes[i][edge]);
        operators->multiply(*self->envelopes, BINS, *self->to_mcep, PV_MAX_COEFFICIENTS, *self->mcep,
                            PV_MAX_COEFFICIENTS, rows, BINS,
                            pv_round_up(self->coefficients, PV_PANEL)); /* whole vectors are quicker */
        operators->multiply(*self->mcep, PV_MAX_COEFFICIENTS, *self->to_log_powers, FEW_ROOM, *self->log_powers,
                            FEW_ROOM, rows, self->coefficients, FEW_ROOM);
        for (int i = 0; i < rows; i++) {
            pv_features *each = &self->features[first + i];
            memcpy(each->mcep, self->mcep[i], sizeof each->mcep);
            each->f0_hz = self->f0_hz[first + i], each->periodicity = self->periodicity[first + i];
            each->log_power = operators->softmax(self->log_powers[i], FEW_BINS) - logf(FEW_BINS);
        }
    }
    return self->features;
}
