/* The word search over the scorer's output, and the free phone loop against which words are measured. */
#ifndef PV_ENCODER_WORDS_FOLLOWING_H
#define PV_ENCODER_WORDS_FOLLOWING_H

#include "encoder/recognised.h"
#include "hmm/word_search.h"

enum { PV_UNGUIDED = -1 }; /* in place of a tick's phone */

/* Some ticks, as the word search takes them. */
typedef struct {
    int first, count;    /* from the recording's start */
    const float *scores; /* (tick, column) */
    const float *free;   /* the log likelihood of the loop's best path, with each phone's costs spread over its ticks */
    const uint8_t *phones; /* of that path */
} pv_frame_scores;

typedef struct {
    const pv_network *network;
    int token; /* in which its path so far ends */
} pv_phone_loop;

/* Search on through up to a window of ticks. */
void pv_phone_loop_push(pv_phone_loop *loop, const float *scores, int ticks, float *free, uint8_t *phones);

/* How far one source of words is believed. */
typedef struct {
    pv_word_costs costs;
    float free_cost; /* for each tick of speech in the free loop */
    float bias;      /* subtracted, at each tick in a word, from the score of every phone but the word's */
} pv_tracker_settings;

pv_tracker_settings pv_tracker_settings_read(pv_block *block, const char *name);

static inline float pv_free_score(const pv_tracker_settings *settings, pv_frame_scores heard, int t) {
    return heard.free[t] - (heard.phones[t] == PV_PAUSE ? 0 : settings->free_cost);
}

/* Follows one graph of words from tick `start` to tick `stop`. */
typedef struct {
    const pv_network *network;
    const pv_tracker_settings *settings;
    pv_word_search *search;
    const pv_word_graph *graph;
    int start, stop;
    bool ended;
} pv_word_tracker;

pv_word_tracker pv_word_tracker_take(pv_memory *memory, const pv_network *network, const pv_tracker_settings *settings);
void pv_word_tracker_start(pv_word_tracker *tracker, const pv_word_graph *graph, int start);

/* Take tick `t` of those heard. Return what the search gains over a stay in the free loop. */
float pv_word_tracker_push(pv_word_tracker *tracker, pv_frame_scores heard, int t);
void pv_word_tracker_flush(pv_word_tracker *tracker);

/* Find the best path, in ticks from the recording's start. The next call's need not reach back before `first`. */
void pv_word_tracker_path(pv_word_tracker *tracker, int first, pv_word_path *path);

/* Write the path's phone at each of some ticks for which it has one. */
void pv_path_phones(const pv_word_tracker *tracker, const pv_word_path *path, int first, int count, int16_t *phones);

#endif
