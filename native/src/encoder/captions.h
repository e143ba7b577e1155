/* A message's caption, word by word, with the tick by which each word has been spoken. */
#ifndef PV_ENCODER_CAPTIONS_H
#define PV_ENCODER_CAPTIONS_H

#include "encoder/recognised.h"

/* It starts as {0}, which is no caption. */
typedef struct {
    pv_bytes text;
    pv_buffer words;
} pv_caption;

/* Time the words at an even pace over the phones that are spoken. Return false if there is no memory. */
bool pv_spread_caption(pv_caption *caption, pv_recognised recording);

/* The bytes of the words that have been spoken by a tick. */
size_t pv_caption_due(const pv_caption *caption, int tick);

/* The first characters of a text, of which there may be fewer. */
pv_bytes pv_first_characters(pv_bytes text, int count);

/* About how much a caption adds to a message. */
double pv_caption_bytes(const pv_text_tables *tables, pv_bytes text);

#endif
