/* Where one span ends and the next begins: at a change of level, speaker or language, or else where it is quiet. */
#ifndef PV_ENCODER_SEGMENTATION_H
#define PV_ENCODER_SEGMENTATION_H

#include "encoder/recognised.h"

/* The ticks beyond the longest span that are searched before it is cut: enough that the last span is never a scrap,
 * and then a phone or two in which the best path settles. */
static inline int pv_lookahead(int longest) { return longest / 5 + pv_min(longest / 8, 20); }

/* Return the tick of `ahead` at which the next span ends. `left` is the ticks to the recording's end, or 0 if that is
 * not known. */
int pv_span_end(const pv_network *network, pv_recognised ahead, int longest, int left);

#endif
