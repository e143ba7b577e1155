/* A text as a graph of words. Each arc is one pronunciation: a chain of phones from the root of its context. */
#ifndef PV_ENCODER_WORDS_SCRIPT_H
#define PV_ENCODER_WORDS_SCRIPT_H

#include "encoder/words/spoken.h"
#include "hmm/word_graph.h"

typedef struct {
    pv_word_graph graph;
    const pv_arc *arcs;
    const bool *unread; /* by context */
} pv_script;

/* Its graph has no trees if the text has no word to follow, or if memory failed. */
pv_script pv_script_take(pv_memory *memory, const pv_dictionary *dictionary, const char *text);

/* The arc whose last phone a node is, or NULL. */
static inline const pv_arc *pv_arc_ending_at(const pv_script *script, int node, int context) {
    const pv_word_graph *graph = &script->graph;
    const int at = graph->first_word[node];
    if (at == graph->first_word[node + 1] || graph->words[at] == PV_PAUSE_WORD) return NULL;
    return &script->arcs[graph->first_arc[context] + graph->words[at] - 1];
}

#endif
