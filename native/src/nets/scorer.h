/* The net that names each tick's HMM state: Whisper's encoder, fine-tuned. vocoder/training/nets/scorer.py defines it.
 *
 * Each 20 ms frame names two ticks. The upper layers see pairs of frames, at half the cost.
 */
#ifndef PV_NETS_SCORER_H
#define PV_NETS_SCORER_H

#include "nets/layers.h"

typedef struct pv_scorer pv_scorer;

pv_scorer *pv_scorer_take(pv_memory *memory, pv_block *block, pv_runtime runtime, int columns);

/* How many floats of scratch it needs. */
int pv_scorer_scratch(const pv_scorer *scorer);

/* Hear up to a window of ticks. For those from `start` to `stop`, write (tick, column) scaled log likelihoods: the
 * posteriors, divided by a power of the states' priors. */
void pv_score(pv_scorer *scorer, const float *samples, int ticks, int start, int stop, float *scores, float *scratch);

#endif
