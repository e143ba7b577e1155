/* From samples to each tick's pitch and mel-cepstrum (Tokuda et al. 1991), with hum and rumble left out. */
#ifndef PV_DSP_ANALYSIS_H
#define PV_DSP_ANALYSIS_H

#include "dsp/pitch.h"
#include "model/model.h"

enum { PV_ANALYSIS_SCRATCH = PV_WINDOW_SAMPLES + PV_PITCH_SCRATCH }; /* floats */

typedef struct {
    float mcep[PV_MAX_COEFFICIENTS];
    float f0_hz;       /* 0 where unvoiced */
    float periodicity; /* 0 to 1 */
    float log_power;   /* natural, and from few bins: up to 2 dB high where 0 Hz is strong */
} pv_features;

typedef struct pv_analyser pv_analyser;

pv_analyser *pv_analyser_take(pv_memory *memory, const pv_model *model);

/* Return the features of up to a window of ticks. They last until the next call. */
const pv_features *pv_analyse(pv_analyser *analyser, const float *samples, int ticks, float *scratch);

#endif
