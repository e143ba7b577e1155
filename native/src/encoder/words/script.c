#include "encoder/words/script.h"

#include "message.h"

enum { PAUSE_STEPS = 3 * PV_STEPS_IN_BIT };

static void add_automaton(pv_word_graph *graph, pv_memory *memory, const pv_arc *arcs, int count) {
    int32_t *first_arc = PV_TAKE(memory, graph->trees + 1, int32_t), *targets = PV_TAKE(memory, count, int32_t);
    uint16_t *words = PV_TAKE(memory, count, uint16_t);
    graph->first_arc = first_arc, graph->targets = targets, graph->arc_words = words;
    graph->arc_steps = PV_TAKE(memory, count, uint8_t);
    graph->backoff_steps = PV_TAKE(memory, graph->trees, uint8_t);
    graph->backoffs = PV_TAKE(memory, graph->trees, uint16_t);
    for (int context = 0, arc = 0; !memory->failed && context < graph->trees; first_arc[++context] = arc)
        for (; arc < count && arcs[arc].source == context; arc++)
            targets[arc] = arcs[arc].target, words[arc] = (uint16_t)(1 + arc - first_arc[context]);
}

/* The nodes are made breadth first. Until its turn comes, each holds what remains of its word. */
static void add_trees(pv_word_graph *graph, pv_memory *memory, const pv_arc *arcs, int count) {
    int nodes = 1 + 2 * graph->trees;
    for (int arc = 0; arc < count; arc++) nodes += (int)arcs[arc].phones.size;
    uint8_t *phones = PV_TAKE(memory, nodes, uint8_t), *least_steps = PV_TAKE(memory, nodes, uint8_t);
    int32_t *first_child = PV_TAKE(memory, nodes + 1, int32_t), *first_word = PV_TAKE(memory, nodes + 1, int32_t);
    uint16_t *words = PV_TAKE(memory, count + graph->trees, uint16_t);
    struct remainder {
        int arc, depth; /* the arc of a pause is -1 */
    } *remainders = PV_TAKE(memory, nodes, struct remainder);
    graph->phones = phones, graph->least_steps = least_steps, graph->words = words;
    graph->first_child = first_child, graph->first_word = first_word;
    if (memory->failed) return;
    int made = first_child[PV_FREE] = 1 + graph->trees, ended = 0;
    for (int node = 1; node <= graph->trees; node++) {
        first_child[node] = made;
        remainders[made++] = (struct remainder){-1, 0};
        for (int arc = graph->first_arc[node - 1]; arc < graph->first_arc[node]; arc++) remainders[made++].arc = arc;
    }
    for (int node = 1 + graph->trees; node < nodes; node++) {
        const int arc = remainders[node].arc, depth = remainders[node].depth;
        first_child[node] = made, first_word[node] = ended;
        phones[node] = arc < 0 ? PV_PAUSE : arcs[arc].phones.data[depth];
        least_steps[node] = arc < 0 ? PAUSE_STEPS : 0;
        if (arc >= 0 && depth + 1 < (int)arcs[arc].phones.size) {
            remainders[made++] = (struct remainder){arc, depth + 1};
        } else {
            words[ended++] = arc < 0 ? PV_PAUSE_WORD : graph->arc_words[arc];
        }
    }
    first_child[nodes] = nodes, first_word[nodes] = ended;
}

static const void *kept(pv_memory *memory, pv_buffer buffer) {
    void *copy = pv_take(memory, buffer.size, 1);
    return copy ? memcpy(copy, buffer.data, buffer.size) : NULL;
}

pv_script pv_script_take(pv_memory *memory, const pv_dictionary *dictionary, const char *text) {
    pv_text_arcs found = {0};
    pv_script script = {0};
    pv_read_english(&found, dictionary, text);
    const int count = (int)(found.arcs.size / sizeof(pv_arc));
    memory->failed |= found.failed;
    if (count && !memory->failed) {
        script = (pv_script){{.trees = (int)found.unread.size}, kept(memory, found.arcs), kept(memory, found.unread)};
        add_automaton(&script.graph, memory, (const pv_arc *)found.arcs.data, count);
        add_trees(&script.graph, memory, (const pv_arc *)found.arcs.data, count);
    }
    pv_text_arcs_free(&found);
    if (memory->failed) script.graph.trees = 0;
    return script;
}
