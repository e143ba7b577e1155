/* Follows the sender's text through the sound. It says which phones to favour, and how sure each word is.
 *
 * Where the sound prefers a word's rival, the word guides nothing and is doubted.
 */
#ifndef PV_ENCODER_WORDS_TRANSCRIPT_H
#define PV_ENCODER_WORDS_TRANSCRIPT_H

#include "encoder/words/following.h"

typedef struct pv_transcript pv_transcript;

/* Return NULL if the text has no word to follow, or on a failure. */
pv_transcript *pv_transcript_take(pv_memory *memory, pv_block *block, const pv_network *network, const char *text);
void pv_transcript_start(pv_transcript *transcript);
void pv_transcript_push(pv_transcript *transcript, pv_frame_scores heard);
void pv_transcript_flush(pv_transcript *transcript);

/* Write the words' phone and risk at each of some ticks for which they have one, and return the bias. The ticks have
 * their entropy already, and never go back. */
float pv_transcript_guide(pv_transcript *transcript, pv_frame_scores heard, int16_t *phones, pv_heard_tick *ticks);

#endif
