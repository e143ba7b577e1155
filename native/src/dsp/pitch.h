/* Pitch tracking: each tick's candidates, joined by dynamic programming (after Talkin 1995).
 *
 * A second pass knows the speaker's median pitch, which settles most octave errors.
 *
 * A telephone removes the fundamental, and the ringing of the first formant then passes for the pitch. Rectifying such
 * speech brings the fundamental back, as the beat between neighbouring harmonics. That also blurs the voicing, so the
 * rectified speech's track is only a guide, for a choice among the peaks of both.
 */
#ifndef PV_DSP_PITCH_H
#define PV_DSP_PITCH_H

#include "dsp/periods.h"
#include "memory.h"

enum {
    PV_BAND_SAMPLES = PV_WINDOW_SAMPLES / PV_PITCH_DECIMATION + 1,
    PV_PITCH_SCRATCH = 2 * PV_BAND_SAMPLES + PV_WINDOW_SAMPLES /* floats */
};

typedef struct pv_pitch_tracker pv_pitch_tracker;

pv_pitch_tracker *pv_pitch_tracker_take(pv_memory *memory, const pv_operators *operators);

/* For up to a window of ticks, write each one's F0 (0 where unvoiced) and its periodicity from 0 to 1.
 * `masked` says that noise hides the lowest harmonics, which are the most periodic, so less correlation will do. */
void pv_track_pitch(pv_pitch_tracker *tracker, const float *samples, int ticks, bool masked, float *f0_hz,
                    float *periodicity, float *scratch);

#endif
