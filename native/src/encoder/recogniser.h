/* The first half of the encoder: from samples to spans of recognised speech.
 *
 * It analyses and scores block by block. Once it is past a span's end it searches, cuts, and keeps the rest.
 */
#ifndef PV_ENCODER_RECOGNISER_H
#define PV_ENCODER_RECOGNISER_H

#include "encoder/span_quantiser.h"

typedef struct pv_recogniser pv_recogniser;

/* The transcript may be NULL. */
pv_recogniser *pv_recogniser_take(pv_memory *memory, pv_block *block, const pv_model *model, const pv_prices *prices,
                                  pv_runtime runtime, pv_span_quantiser *quantiser, const char *transcript);

/* Begin the recording. A span has at most `longest` ticks. */
void pv_recogniser_start(pv_recogniser *recogniser, int longest);

const pv_network *pv_recogniser_network(const pv_recogniser *recogniser);

/* Take some of the samples, and return how many. Read all the spans that are ready before giving it more. */
size_t pv_recogniser_push(pv_recogniser *recogniser, const int16_t *samples, size_t count);
void pv_recogniser_flush(pv_recogniser *recogniser);

/* Return whether a span is ready. It lasts until the next call. One whose phones hardly fit the bit rate `ceiling`,
 * which may be infinite, comes with more variants. */
bool pv_recogniser_next(pv_recogniser *recogniser, double ceiling, pv_recognised *span);

/* A span that was made for a lower ceiling, with only the variants that it would have had for this one. */
pv_recognised pv_for_ceiling(pv_recogniser *recogniser, pv_recognised span, double ceiling);

#endif
