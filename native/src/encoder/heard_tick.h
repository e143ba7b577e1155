/* What the encoder keeps of 10 ms of sound: its features, its phone, and how sure the scorer was. */
#ifndef PV_ENCODER_HEARD_TICK_H
#define PV_ENCODER_HEARD_TICK_H

#include "dsp/analysis.h"

enum {
    PV_MAX_VARIANTS = 5, /* the best phones, and then the same speech in phones that take ever fewer bits */
    PV_LIKELY_PHONES = 6 /* whose posteriors are kept */
};
#define PV_NO_WORD (-1.0f)

/* Ten minutes of these may be held, so each is kept to 120 bytes. */
typedef struct {
    float c0, mcep_step;
    int8_t mcep_steps[PV_MAX_COEFFICIENTS - 1]; /* from c1. Rounding them changes the spectrum by about 0.14 dB. */
    float f0_hz, periodicity, log_power;        /* as in pv_features */

    uint8_t phones[PV_MAX_VARIANTS];
    bool onsets[PV_MAX_VARIANTS]; /* whether the phone begins here */

    /* The largest posteriors by the sound alone, each as its square root in 8 bits. The others count as 0. */
    uint8_t likely_phones[PV_LIKELY_PHONES], roots[PV_LIKELY_PHONES];
    float entropy, clarity; /* of all the posteriors, and the largest of them */
    float word_risk;        /* the probability that a text's word is wrong here, or PV_NO_WORD */
} pv_heard_tick;

void pv_keep_features(pv_heard_tick *tick, const pv_features *features, int coefficients);
void pv_mcep_of(const pv_heard_tick *tick, int coefficients, float *mcep);

void pv_keep_posteriors(pv_heard_tick *tick, const float *posteriors, int phones);
float pv_posterior(const pv_heard_tick *tick, int phone);

#endif
