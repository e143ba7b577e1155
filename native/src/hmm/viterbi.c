#include "hmm/viterbi.h"

#include "dsp/vectors.h"
#include "hmm/pruning.h"

enum { PARENT_BITS = 12, MOST_TOKENS = (1 << PARENT_BITS) / 2 - 1, MAX_ALIVE = 2 * MOST_TOKENS + 1 };

struct pv_trellis {
    uint32_t *kept; /* every token that survived a tick: token << PARENT_BITS | its parent's place in the tick before */
    int *starts;    /* of each tick in `kept` */
    float totals[MAX_ALIVE];
    uint16_t leavers[MAX_ALIVE]; /* those that end a phone */

    /* The offers for the next tick, in the order made. `slots` finds a token's, counting from 1. */
    int *slots, count;
    uint32_t *offered;
    float *offers, best, floor, beam;
};

void pv_network_read(pv_network *network, pv_block *block, pv_memory *memory, const pv_model *model,
                     const pv_prices *prices, int most_ticks) {
    const int nodes = model->ngram_states, columns = model->phones * model->states;
    *network = (pv_network){.model = model, .prices = prices, .columns = columns};
    network->settings = (pv_search_settings){
        pv_block_float(block, "search.bit_cost", 0, 100), pv_block_float(block, "search.phone_cost", -100, 100),
        pv_block_float(block, "search.beam", 0.01f, 1e4f), pv_block_int(block, "search.most_tokens", 1, MOST_TOKENS)};
    network->phones = pv_block_indices(block, "search.phones", nodes, model->phones);
    network->general_nodes = model->languages > 1 ? model->starts[1] : 0;
    network->general_bits = pv_block_float(block, "search.general_bits", 0, 100);
    network->change_bits = pv_block_float(block, "search.change_bits", 0, 100);
    const float *stay = pv_block_floats(block, "stay", columns);
    block->damaged |= model->phones > PV_MAX_HEARD_PHONES;
    for (int c = 0; !block->damaged && c < columns; c++) {
        const float loop = pv_clipf(stay[c], 1e-6f, 1 - 1e-6f);
        network->loops[c] = logf(loop), network->exits[c] = log1pf(-loop);
    }
    struct pv_trellis *trellis = network->trellis = PV_TAKE(memory, 1, struct pv_trellis);
    if (!trellis) return;
    trellis->kept = PV_TAKE(memory, (size_t)most_ticks * (2 * network->settings.most_tokens + 1) + 2, uint32_t);
    trellis->starts = PV_TAKE(memory, most_ticks, int);
    trellis->slots = PV_TAKE(memory, nodes << PV_POSITION_BITS, int);
    trellis->offered = PV_TAKE(memory, nodes * model->states, uint32_t);
    trellis->offers = PV_TAKE(memory, nodes * model->states, float);
}

static float added_bits(const pv_network *network, int node) {
    return node < network->general_nodes ? network->general_bits : 0;
}

float pv_bits_between(const pv_network *network, int source, int target) {
    const int phone = network->phones[target];
    const bool changes = pv_successors(network->model, source)[phone] != target;
    return pv_price(network->prices, network->model->phone_table, source, phone) + added_bits(network, source) +
           (changes ? network->change_bits : 0);
}

static inline void offer(struct pv_trellis *trellis, int token, float total, int parent) {
    if (total < trellis->floor) return;
    int *slot = &trellis->slots[token];
    if (*slot && total <= trellis->offers[*slot - 1]) return;
    if (!*slot) *slot = ++trellis->count;
    trellis->offers[*slot - 1] = total, trellis->offered[*slot - 1] = (uint32_t)token << PARENT_BITS | (uint32_t)parent;
    if (total > trellis->best) trellis->best = total, trellis->floor = pv_larger(trellis->floor, total - trellis->beam);
}

typedef struct {
    float scores[PV_MAX_HEARD_PHONES];    /* of each phone's first state */
    uint8_t hopeful[PV_MAX_HEARD_PHONES]; /* the phones that would reach the floor if they took no bits */
    int count;
} entries;

static void find_hopeful(entries *entering, int phones, float best_total, float floor) {
    int count = 0;
    for (int phone = 0; phone < phones; phone++) {
        entering->hopeful[count] = (uint8_t)phone;
        count += best_total + entering->scores[phone] >= floor;
    }
    entering->count = count;
}

/* Offer the first state of each phone that may follow a node. */
static void branch(const pv_network *network, float bit_cost, const entries *entering, int node, float total,
                   int parent, bool may_change) {
    const pv_model *model = network->model;
    struct pv_trellis *trellis = network->trellis;
    const uint16_t *frequencies = pv_table_row(model->phone_table, node), *successors = pv_successors(model, node);
    const float *bits = network->prices->bits;
    total -= bit_cost * added_bits(network, node);
    for (int i = 0; i < entering->count; i++) {
        const int phone = entering->hopeful[i];
        const float entered = total + entering->scores[phone] - bit_cost * bits[frequencies[phone]];
        if (entered >= trellis->floor) offer(trellis, successors[phone] << PV_POSITION_BITS, entered, parent);
    }
    total += entering->scores[PV_PAUSE] - bit_cost * (bits[frequencies[PV_PAUSE]] + network->change_bits);
    for (int language = 0; may_change && total >= trellis->floor && language < model->languages; language++)
        offer(trellis, pv_successors(model, model->starts[language])[PV_PAUSE] << PV_POSITION_BITS, total, parent);
}

/* Make the offers that follow from the tokens that are alive. With none alive, speech may begin in any language. */
static void extend(const pv_network *network, const float *scores, pv_search_settings settings, const uint32_t *alive,
                   int count) {
    const pv_model *model = network->model;
    struct pv_trellis *trellis = network->trellis;
    entries entering = {0};
    for (int phone = 0; phone < model->phones; phone++)
        entering.scores[phone] = scores[phone * model->states] - settings.phone_cost;
    const float best_entry = pv_largest(entering.scores, model->phones);
    trellis->count = 0, trellis->best = trellis->floor = -INFINITY, trellis->beam = settings.beam;
    if (!count) find_hopeful(&entering, model->phones, 0, trellis->floor);
    for (int language = 0; !count && language < model->languages; language++)
        branch(network, settings.bit_cost, &entering, model->starts[language], 0, 0, false);

    int leaver_count = 0;
    float best_leaver = -INFINITY;
    for (int i = 0; i < count; i++) {
        const int token = (int)(alive[i] >> PARENT_BITS), column = pv_column_of(network, token);
        offer(trellis, token, trellis->totals[i] + network->loops[column] + scores[column], i);
        trellis->totals[i] += network->exits[column];
        if (pv_position_of(token) < model->states - 1) {
            offer(trellis, token + 1, trellis->totals[i] + scores[column + 1], i);
        } else {
            trellis->leavers[leaver_count++] = (uint16_t)i;
            best_leaver = pv_larger(best_leaver, trellis->totals[i]);
        }
    }
    /* Arcs can only raise the floor, so what it is without them already rules most of them out. */
    trellis->floor =
        pv_pruning_floor(trellis->offers, trellis->count, trellis->best, trellis->floor, settings.most_tokens);
    find_hopeful(&entering, model->phones, best_leaver, trellis->floor);
    for (int k = 0; k < leaver_count; k++) {
        const int i = trellis->leavers[k], node = pv_node_of((int)(alive[i] >> PARENT_BITS));
        if (trellis->totals[i] + best_entry >= trellis->floor)
            branch(network, settings.bit_cost, &entering, node, trellis->totals[i], i, model->languages > 1);
    }
}

/* Write the offers that survive, and return how many they are. `best` is set to the place of the best. */
static int prune(struct pv_trellis *trellis, int most, uint32_t *alive, int *best) {
    const float floor = pv_pruning_floor(trellis->offers, trellis->count, trellis->best, trellis->floor, most);
    int count = 0;
    *best = -1;
    for (int i = 0; i < trellis->count; i++) {
        const bool leads = *best < 0 && trellis->offers[i] == trellis->best;
        if (leads) *best = count;
        trellis->slots[trellis->offered[i] >> PARENT_BITS] = 0;
        alive[count] = trellis->offered[i], trellis->totals[count] = trellis->offers[i] - trellis->best;
        count += ((trellis->offers[i] >= floor) & (count < 2 * most - 1)) | leads; /* ties can crowd the last bin */
    }
    return count;
}

void pv_search(const pv_network *network, const float *scores, int ticks, pv_search_settings settings, int after,
               int *path) {
    struct pv_trellis *trellis = network->trellis;
    int start = 0, count = after != PV_ANYWHERE, best = 0;
    trellis->kept[0] = (uint32_t)pv_max(after, 0) << PARENT_BITS, trellis->totals[0] = 0;
    for (int t = 0; t < ticks; t++, scores += network->columns) {
        extend(network, scores, settings, trellis->kept + start, count);
        trellis->starts[t] = start += count;
        count = prune(trellis, settings.most_tokens, trellis->kept + start, &best);
    }
    for (int t = ticks - 1; t >= 0; t--) {
        const uint32_t kept = trellis->kept[trellis->starts[t] + best];
        path[t] = (int)(kept >> PARENT_BITS), best = (int)(kept & ((1 << PARENT_BITS) - 1));
    }
}
