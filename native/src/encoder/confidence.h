/* How much of a message will be heard right, from the scores that recognition leaves.
 *
 * A tick's risk is P(its phone is wrong) * (1 - P(the transfer vectors of its quality mend it)).
 */
#ifndef PV_ENCODER_CONFIDENCE_H
#define PV_ENCODER_CONFIDENCE_H

#include "encoder/span_quantiser.h"

/* Follows one message, span by span, and keeps only sums and the doubts. */
typedef struct {
    const float *weights; /* of a logistic regression from a one, the sent phone's posterior and entropy */
    float mended_per_doubling, doubtful_risk, doubtful_word_risk, low_confidence;
    const pv_span_quantiser *quantiser;

    int ticks, speech_ticks;
    bool has_speech;          /* that was sent as phones */
    double risk;              /* summed over the ticks of speech */
    pv_buffer unclear, words; /* runs of doubted ticks, outside a text's words and in them */
    pv_buffer doubts;         /* pv_stretch */
} pv_assessment;

pv_assessment pv_assessment_read(pv_block *block, const pv_span_quantiser *quantiser);
void pv_assessment_start(pv_assessment *assessment);
void pv_assessment_free(pv_assessment *assessment);

/* Take the next span, as it was recognised and as it was sent. Return false if there is no memory. */
bool pv_assess(pv_assessment *assessment, pv_recognised recognised, const pv_span *sent);

/* Return the same, and make `doubts` those of the spans so far, which end at `seconds`. */
bool pv_find_doubts(pv_assessment *assessment, float seconds);

static inline float pv_confidence(const pv_assessment *self) {
    return self->has_speech && self->speech_ticks ? pv_clipf((float)(1 - self->risk / self->speech_ticks), 0, 1) : 0;
}

#endif
