/* Words with no text to go by: a search of English's word model, and of one more where the phones are not English.
 *
 * Where no language's words score better than unconstrained phones, the speech is left unguided.
 */
#ifndef PV_ENCODER_WORDS_WORD_MODEL_H
#define PV_ENCODER_WORDS_WORD_MODEL_H

#include "encoder/words/following.h"

typedef struct pv_word_model pv_word_model;

pv_word_model *pv_word_model_take(pv_memory *memory, pv_block *block, const pv_network *network);
void pv_word_model_start(pv_word_model *words);
void pv_word_model_push(pv_word_model *words, pv_frame_scores heard);
void pv_word_model_flush(pv_word_model *words);

/* Write the words' phone at each tick that has one, and return the bias. `first` never goes back. */
float pv_word_model_guide(pv_word_model *words, int first, int count, int16_t *phones);

#endif
