/* From spans that follow one another to exactly as many samples as they last.
 *
 * A span's frames are generated when it is pushed, and their sound as it is read. Read until nothing comes before each
 * push or flush. The last tick always waits, since the flush may trim it.
 */
#ifndef PV_DECODER_SPAN_SYNTHESIZER_H
#define PV_DECODER_SPAN_SYNTHESIZER_H

#include "memory.h"
#include "model/model.h"

typedef struct pv_synthesizer pv_synthesizer;

/* Whatever the result, the memory is the caller's to release. */
int pv_synthesizer_take(pv_synthesizer **synthesizer, pv_memory *memory, const pv_model *model);

void pv_synthesizer_push(pv_synthesizer *synthesizer, const pv_span *span, bool standalone);

/* With `fade`, all that was held back fades out: a sound that is cut off would be heard as a plosive. */
void pv_synthesizer_flush(pv_synthesizer *synthesizer, int trim, bool fade);

int pv_synthesizer_read(pv_synthesizer *synthesizer, int16_t *samples, int room);

#endif
