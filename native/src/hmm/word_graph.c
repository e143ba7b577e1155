#include "hmm/word_graph.h"

enum { MARKED_ARCS = 32 };

static int ones_in(uint32_t bits) {
    bits -= bits >> 1 & 0x55555555;
    bits = (bits & 0x33333333) + (bits >> 2 & 0x33333333);
    return (int)(((bits + (bits >> 4)) & 0x0F0F0F0F) * 0x01010101 >> 24);
}

static const int32_t *read_indices(pv_block *block, const char *scope, const char *name, int count, int low, int high) {
    const int32_t *values = pv_block_array(block, pv_name(scope, name).text, PV_I32, count);
    int outside = 0;
    for (int i = 0; values && i < count; i++) outside |= (values[i] < low) | (values[i] > high);
    block->damaged |= outside;
    return values;
}

static const void *read_array(pv_block *block, const char *scope, const char *name, pv_type type, int count) {
    return pv_block_array(block, pv_name(scope, name).text, type, count);
}

pv_word_graph pv_word_graph_read(pv_block *block, const char *name, int phones) {
    const int nodes = pv_max(3, pv_block_count(block, pv_name(name, "phones").text));
    const int words = pv_block_count(block, pv_name(name, "words").text);
    const int contexts = pv_block_count(block, pv_name(name, "backoffs").text);
    const int arcs = pv_block_count(block, pv_name(name, "arc_words").text);
    const int targets = pv_block_count(block, pv_name(name, "targets").text), groups = arcs / MARKED_ARCS + 1;
    const pv_word_graph graph = {.trees = 1,
                                 .start = pv_block_int(block, pv_name(name, "start").text, 0, contexts - 1),
                                 .phones = read_array(block, name, "phones", PV_U8, nodes),
                                 .least_steps = read_array(block, name, "least_steps", PV_U8, nodes),
                                 .first_child = read_indices(block, name, "first_child", nodes + 1, 2, nodes),
                                 .first_word = read_indices(block, name, "first_word", nodes + 1, 0, words),
                                 .words = read_array(block, name, "words", PV_U16, words),
                                 .first_arc = read_indices(block, name, "first_arc", contexts + 1, 0, arcs),
                                 .backoffs =
                                     pv_block_indices(block, pv_name(name, "backoffs").text, contexts, contexts),
                                 .backoff_steps = read_array(block, name, "backoff_steps", PV_U8, contexts),
                                 .arc_words = read_array(block, name, "arc_words", PV_U16, arcs),
                                 .arc_steps = read_array(block, name, "arc_steps", PV_U8, arcs),
                                 .marks = read_array(block, name, "marks", PV_I32, 2 * groups),
                                 .targets = read_indices(block, name, "targets", targets, 0, contexts - 1)};
    if (block->damaged) return graph;
    int outside = graph.first_child[1] == nodes;
    for (int node = 0; node < nodes; node++) outside |= graph.phones[node] >= phones;
    for (int i = 0; i < groups; i++) outside |= (int64_t)graph.marks[2 * i + 1] + ones_in(graph.marks[2 * i]) > targets;
    block->damaged = outside;
    return graph;
}

/* Return the context's arc for a word, or -1. */
static int arc_of(const pv_word_graph *graph, int context, int word) {
    int low = graph->first_arc[context], size = graph->first_arc[context + 1] - low;
    if (word < size && graph->arc_words[low + word] == word) return low + word; /* a context that has every word */
    for (; size > 1; size -= size / 2) low += graph->arc_words[low + size / 2] <= word ? size / 2 : 0;
    return size > 0 && graph->arc_words[low] == word ? low : -1;
}

/* Return the context to which an arc leads, or -1 if that is the back-off's to say. */
static int target_of(const pv_word_graph *graph, int arc) {
    if (!graph->marks) return graph->targets[arc];
    const uint32_t *group = graph->marks + arc / MARKED_ARCS * 2, bit = UINT32_C(1) << arc % MARKED_ARCS;
    return group[0] & bit ? graph->targets[group[1] + ones_in(group[0] & (bit - 1))] : -1;
}

int pv_follow(const pv_word_graph *graph, int context, int word, int *steps) {
    enum { MOST_ORDERS = 8 }; /* which only a damaged graph reaches */
    bool priced = false;
    *steps = 0;
    for (int order = 0; order < MOST_ORDERS; order++, context = graph->backoffs[context]) {
        const int arc = arc_of(graph, context, word);
        if (!priced) *steps += arc < 0 ? graph->backoff_steps[context] : graph->arc_steps[arc];
        const int target = arc < 0 ? -1 : target_of(graph, arc);
        if (target >= 0) return target;
        priced |= arc >= 0;
    }
    return context;
}
