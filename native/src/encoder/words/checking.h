/* Checks a word against the sound by forced alignment: how well it fits, and whether a rival word fits better. */
#ifndef PV_ENCODER_WORDS_CHECKING_H
#define PV_ENCODER_WORDS_CHECKING_H

#include "encoder/words/following.h"
#include "encoder/words/spoken.h"

typedef struct {
    int start, end; /* ticks, among those heard */
    const pv_arc *arc;
} pv_spoken_word;

typedef struct {
    const pv_network *network;
    const pv_dictionary *dictionary;
    const pv_tracker_settings *settings;
    pv_frame_scores heard;
    int start, stop; /* the ticks that are being aligned */
    float entered[PV_MAX_AHEAD_TICKS + 1], totals[PV_MAX_AHEAD_TICKS + 1], other[PV_MAX_AHEAD_TICKS + 1];
} pv_checker;

/* The log likelihood by which the free loop beats the word. */
float pv_mismatch(pv_checker *checker, pv_spoken_word word);

/* The log likelihood by which the best rival, or no word at all, beats it between its neighbours. Those with no arc are
 * absent. The alignment keeps within the ticks from `first` to `end`. */
float pv_rival_lead(pv_checker *checker, pv_spoken_word before, pv_spoken_word word, pv_spoken_word after, int first,
                    int end);

#endif
