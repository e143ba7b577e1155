/* Attention with several heads (Vaswani et al. 2017): each head's part of a query q becomes softmax(q K' / 8) V. */
#ifndef PV_NETS_ATTENTION_H
#define PV_NETS_ATTENTION_H

#include "dsp/windows.h"
#include "nets/layers.h"

enum { PV_HEAD = 64 /* its width, in every size of Whisper */, PV_MAX_KEYS = PV_WINDOW_TICKS / 2 };

typedef struct pv_attention pv_attention;

/* `width` is that of all the heads together. */
pv_attention *pv_attention_take(pv_memory *memory, pv_runtime runtime, int width);

/* Replace `count` queries by what they attend to among `rows` keys and values. */
void pv_attend(pv_attention *attention, float *queries, int count, const float *keys, const float *values, int rows);

#endif
