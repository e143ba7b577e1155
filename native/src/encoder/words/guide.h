/* Biases the phone search toward words: a transcript's, or else a word model's. Where they do not fit the sound, it
 * leaves the scores as they are. */
#ifndef PV_ENCODER_WORDS_GUIDE_H
#define PV_ENCODER_WORDS_GUIDE_H

#include "encoder/recognised.h"

typedef struct pv_word_guide pv_word_guide;

/* The transcript may be NULL. */
pv_word_guide *pv_word_guide_take(pv_memory *memory, pv_block *block, const pv_network *network,
                                  const char *transcript);

/* Begin the recording. */
void pv_word_guide_start(pv_word_guide *guide);

/* Take up to a window of (tick, column) scores. */
void pv_word_guide_push(pv_word_guide *guide, const float *scores, int ticks);
void pv_word_guide_flush(pv_word_guide *guide);

/* For the first of the ticks that are held, write scores in which every phone but the words' is less likely, and set
 * each tick's `word_risk`. */
void pv_word_guide_bias(pv_word_guide *guide, const float *scores, int count, float *biased, pv_heard_tick *ticks);

/* Let go of so many of them. */
void pv_word_guide_drop(pv_word_guide *guide, int count);

#endif
