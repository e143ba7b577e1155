/* Taking out what would pass for the pitch, or hide it: steady tones, and the rumble of engines and wind. */
#ifndef PV_DSP_BACKGROUND_H
#define PV_DSP_BACKGROUND_H

#include "dsp/windows.h"
#include "memory.h"

enum { PV_BACKGROUND_SCRATCH = PV_WINDOW_SAMPLES + PV_SAMPLE_RATE / 10 }; /* floats */

typedef struct pv_background pv_background;

pv_background *pv_background_take(pv_memory *memory);

/* Work in place on up to a window of whole ticks. Most recordings have neither, and are left as they are.
 * Return the frequency under which rumble was cut, or 0. */
float pv_remove_background(pv_background *work, float *samples, int count, float *scratch);

#endif
