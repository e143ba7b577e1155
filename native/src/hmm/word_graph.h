/* Expected words as a search sees them: trees of pronunciations, and an automaton that says what may follow.
 *
 * An n-gram has one tree for all its contexts. A transcript has one for each, and they are in the text's order.
 */
#ifndef PV_HMM_WORD_GRAPH_H
#define PV_HMM_WORD_GRAPH_H

#include "model/block.h"

enum {
    PV_FREE = 0,       /* the node that stands for the free phone loop. The roots follow it. */
    PV_PAUSE_WORD = 0, /* may come between any two words, and leaves the context as it is */
    PV_STEPS_IN_BIT = 4
};

typedef struct {
    int trees, start; /* the second is a context */

    /* By node. A node's children are consecutive, and so are the words that end at it. The pause is a root's first. */
    const uint8_t *phones;
    const uint8_t *least_steps; /* of the words below, paid early to prune sooner (Steinbiss et al. 1994) */
    const int32_t *first_child, *first_word;
    const uint16_t *words;

    /* By context. Its arcs are sorted by word. A word that has none is looked for in the context's back-off. */
    const int32_t *first_arc;
    const uint16_t *backoffs;
    const uint8_t *backoff_steps;
    const uint16_t *arc_words;
    const uint8_t *arc_steps;

    /* Most arcs of an n-gram lead to the same context as the back-off's arc, so only the others have a target. For each
     * 32 arcs, `marks` has a bit for each of those, and then how many came before. If it is NULL, every arc has one. */
    const uint32_t *marks;
    const int32_t *targets;
} pv_word_graph;

/* Read a language's n-gram. */
pv_word_graph pv_word_graph_read(pv_block *block, const char *name, int phones);

/* Return the context after a word, and set what the word costs there. */
int pv_follow(const pv_word_graph *graph, int context, int word, int *steps);

#endif
