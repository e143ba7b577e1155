/* Phone recognition: a time-synchronous Viterbi beam search through phone models joined by the model's n-gram.
 *
 * A node is a state of the n-gram, and so ends in one phone. A token names one HMM state of a node. A column, which is
 * phone * states + position, names that state's score. In a world model, a pause may lead into any language.
 */
#ifndef PV_HMM_VITERBI_H
#define PV_HMM_VITERBI_H

#include "memory.h"
#include "payload/prices.h"

enum {
    PV_ANYWHERE = -1,
    PV_POSITION_BITS = 3,     /* a token is node << PV_POSITION_BITS | position */
    PV_MAX_HEARD_PHONES = 128 /* that the encoder can tell apart */
};

typedef struct {
    float bit_cost;   /* lambda: the log likelihood that one bit is worth */
    float phone_cost; /* for each phone begun */
    float beam;
    int most_tokens; /* alive at one tick, to within a bin of the histogram */
} pv_search_settings;

typedef struct {
    const pv_model *model;
    const pv_prices *prices;
    pv_search_settings settings; /* the model's own. No search may keep more tokens. */
    int columns;
    const uint16_t *phones;          /* of each node */
    int general_nodes;               /* those of the general n-gram, which come first */
    float general_bits, change_bits; /* added to each of their arcs, and for a change of language */
    float loops[PV_MAX_HEARD_PHONES << PV_POSITION_BITS]; /* by column: the log probability of staying, */
    float exits[PV_MAX_HEARD_PHONES << PV_POSITION_BITS]; /* and of leaving */
    struct pv_trellis *trellis;
} pv_network;

/* Searches will have at most `most_ticks`. */
void pv_network_read(pv_network *network, pv_block *block, pv_memory *memory, const pv_model *model,
                     const pv_prices *prices, int most_ticks);

static inline int pv_node_of(int token) { return token >> PV_POSITION_BITS; }
static inline int pv_position_of(int token) { return token & ((1 << PV_POSITION_BITS) - 1); }
static inline int pv_phone_of(const pv_network *network, int token) { return network->phones[pv_node_of(token)]; }
static inline int pv_column_of(const pv_network *network, int token) {
    return pv_phone_of(network, token) * network->model->states + pv_position_of(token);
}

/* The bits of the arc from a node to one that may follow it. */
float pv_bits_between(const pv_network *network, int source, int target);

/* Write the best path's token at each tick of (tick, column) log likelihoods. `after` is the token before the first. */
void pv_search(const pv_network *network, const float *scores, int ticks, pv_search_settings settings, int after,
               int *path);

#endif
