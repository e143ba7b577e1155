/* From a model's rate, a whole number of kHz, up to 16 kHz, by a windowed sinc. The output is not delayed. */
#ifndef PV_DSP_UPSAMPLER_H
#define PV_DSP_UPSAMPLER_H

#include "message.h"

enum { PV_UPSAMPLER_PHASES = PV_SAMPLE_RATE / 1000, PV_UPSAMPLER_TAPS = 96 };

typedef struct {
    int step; /* the input's kHz: from one output to the next, in sixteenths of an input sample */
    float taps[PV_UPSAMPLER_PHASES][PV_UPSAMPLER_TAPS];
} pv_upsampler_settings;

void pv_upsampler_design(pv_upsampler_settings *settings, int sample_rate);

/* It starts as {0}. */
typedef struct {
    float input[PV_UPSAMPLER_TAPS + PV_TICK_SAMPLES];
    int count; /* of the samples there, beyond the half of a filter that stands before the first */
    int phase; /* of the next output */
} pv_upsampler;

/* Take at most a tick's samples, and return how many were written. The flush gives the rest. */
int pv_upsample(pv_upsampler *state, const pv_upsampler_settings *settings, const float *input, int count,
                float *output);
int pv_upsampler_flush(pv_upsampler *state, const pv_upsampler_settings *settings, float *output);

#endif
